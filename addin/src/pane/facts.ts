// What the user says of a chain or of positions, in place of the table: the parameters of fill.

import { iso } from "./dates";
import { now } from "./exchange";
import * as form from "./form";

/**
 * Reads a form whose fields have the parameters' names. A blank field is left to the table.
 * Dates such as 19 Mar count from As of, or else from the table's own day if that is known.
 */
function readFacts(place: HTMLElement, tableDay: number | undefined): URLSearchParams {
  form.unmark(place);
  const query = new URLSearchParams();
  const calendar = form.findField(place, "calendar")?.value || "US";
  const moment = now(calendar);
  let today = tableDay ?? Math.floor(moment);
  const readers: Record<string, ((field: form.Field) => string) | undefined> = {
    spot: (field) => (field.value.trim().toLowerCase() === "implied" ? "implied" : String(form.positive(field))),
    rate: (field) => String(form.rate(field)),
    yield: (field) => (field.value.trim().toLowerCase() === "implied" ? "implied" : String(form.rate(field))),
    vol: (field) => String(form.vol(field)),
    asof: (field) => {
      const asof = field.value.trim().toLowerCase() === "now" ? moment : form.valuationDate(field, { today: Math.floor(moment), calendar });
      today = Math.floor(asof);
      return iso(asof);
    },
    expiry: (field) => iso(form.date(field, { today, calendar })),
    dividends: (field) => {
      const all = form.namedDividends(field, { today, calendar });
      if (all[0]?.underlying === undefined) return `{${all.map(({ exDate, cash }) => `${iso(exDate)},${cash}`).join(";")}}`;
      return `{underlying,ex-date,amount;${all.map(({ underlying, exDate, cash }) => `"${underlying}",${iso(exDate)},${cash}`).join(";")}}`;
    },
    events: (field) => `{${form.dates(field, { today, calendar }).map(iso).join(";")}}`,
  };
  for (const field of place.querySelectorAll<form.Field>("[name]")) {
    form.echo(field, "");
    if (form.isBlank(field)) continue;
    if (field.name === "column") for (const line of field.value.split(/[\n;]/).filter((text) => text.trim() !== "")) query.append("column", line.trim());
    else query.set(field.name, readers[field.name]?.(field) ?? field.value.trim());
  }
  return query;
}

/** A form of facts, with the name and the day of the table that they are about. */
export class Facts {
  private pause: number | undefined;
  private name: string | undefined;
  day: number | undefined;

  constructor(readonly place: HTMLElement) {}

  /** Turns to a table. One table's spot or dividends must not override the next one's own, so only the rate and the calendar stay. */
  turnTo(name: string): void {
    clearTimeout(this.pause); // the table is valued at once, and a second time would undo what is done with it
    if (this.name !== undefined && this.name !== name) {
      for (const field of this.place.querySelectorAll<form.Field>("[name]:not([name=rate], [name=calendar])")) field.value = "";
    }
    this.name = name;
    this.day = undefined;
  }

  query(more: Record<string, string> = {}): string {
    const query = readFacts(this.place, this.day);
    for (const [name, value] of Object.entries(more)) query.set(name, value);
    return query.toString();
  }

  /** Asks for a table. Its day is known only from the answer, so it asks again if that changes how a date was read. */
  async ask<Answer>(get: (query: string) => Promise<Answer>, dayOf: (answer: Answer) => number | undefined, signal: AbortSignal): Promise<Answer> {
    const query = this.query();
    const answer = await get(query);
    if (signal.aborted) return answer;
    this.day = dayOf(answer);
    return this.query() === query ? answer : await get(this.query());
  }

  /** Calls changed at each keystroke, and settled after a pause, since a table can take seconds. */
  watch(changed: () => void, settled: () => void): void {
    const PAUSE_MS = 400;
    this.place.addEventListener("input", () => {
      changed();
      clearTimeout(this.pause);
      this.pause = setTimeout(settled, PAUSE_MS);
    });
  }
}
