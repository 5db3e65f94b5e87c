// What the user says of a chain or of positions, where the table does not: the parameters of fill.

import { iso, now } from "./dates";
import * as form from "./form";

/** Reads a form whose fields have the parameters' names. A blank field is left to the table. */
export function readFacts(place: HTMLElement): URLSearchParams {
  form.unmark(place);
  const query = new URLSearchParams();
  const moment = now(form.findField(place, "calendar")?.value || "US");
  let today = Math.floor(moment);
  const readers: Record<string, ((field: form.Field) => string) | undefined> = {
    spot: (field) => (field.value.trim().toLowerCase() === "implied" ? "implied" : String(form.positive(field))),
    rate: (field) => String(form.rate(field)),
    yield: (field) => (field.value.trim().toLowerCase() === "implied" ? "implied" : String(form.rate(field))),
    vol: (field) => String(form.vol(field)),
    asof: (field) => {
      const asof = field.value.trim().toLowerCase() === "now" ? moment : form.date(field, today);
      today = Math.floor(asof);
      return iso(asof);
    },
    expiry: (field) => iso(form.date(field, today)),
    dividends: (field) => `{${form.dividends(field, today).map(([exDate, cash]) => `${iso(exDate)},${cash}`).join(";")}}`,
    events: (field) => `{${form.dates(field, today).map(iso).join(";")}}`,
  };
  for (const field of place.querySelectorAll<form.Field>("[name]")) {
    form.echo(field, "");
    if (form.isBlank(field)) continue;
    if (field.name === "column") for (const line of field.value.split(/[\n;]/).filter((text) => text.trim() !== "")) query.append("column", line.trim());
    else query.set(field.name, readers[field.name]?.(field) ?? field.value.trim());
  }
  return query;
}
