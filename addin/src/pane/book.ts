// A dropped file of positions, valued as by snell risk. It takes the place of the typed legs until it is closed.

import { type Call, type Grid, request } from "../service";
import { showChart } from "./chart";
import { dayAndMonth } from "./dates";
import { byId, element, fillTable, list, onPress, tell } from "./dom";
import { Facts } from "./facts";
import { type Upload, download, takeFiles } from "./files";
import * as form from "./form";
import { counted, fixed, percent, total } from "./format";
import { type Holding, profitPicture } from "./profit";
import { type Row, type Table, rowsOf, showSummary, topicOf } from "./table";

let file: Upload | undefined;
let facts: Facts;
/** The positions that have a value. */
let held: Row[] = [];

function sum(rows: Row[], name: string): number {
  return rows.reduce((all, row) => all + (row.number(name) ?? 0), 0);
}

/** The table has no valuation date, but an option's expiry and years give it, to the nearest day. */
function dayOf(table: Table): number | undefined {
  for (const row of rowsOf(table)) {
    const [expiry, years] = [row.date("expiry"), row.number("years")];
    if (expiry !== undefined && years !== null) return Math.round(expiry - 365 * years);
  }
  return undefined;
}

function showTotals(rows: Row[]): void {
  const left = rows.length - held.length;
  const oneUnderlying = new Set(held.map((row) => row.text("underlying"))).size === 1;
  list(byId("book-headline"), [[left > 0 ? `Value, with ${counted(left, "position")} left out` : "Value", total(sum(held, "value"))], ["Positions", fixed(rows.length, 0)]]);
  // Shares of different stocks cannot be added up.
  const sizes: Record<string, string> = oneUnderlying ? { delta: "Delta, in shares", gamma: "Gamma" } : { moneydelta: "Delta, in money", moneygamma: "Gamma, for 1%" };
  list(byId("book-figures"), Object.entries({ ...sizes, theta: "Theta, a day", vega: "Vega, a point" }).map(([name, label]) => [label, total(sum(held, name))]));
  fillTable(
    byId("book-rows"),
    ["Position", "Vol", "Value", "Delta", "Theta", "Vega"],
    rows.map((row) => [
      `${row.show("quantity", (n) => `${n < 0 ? "−" : "+"}${Math.abs(n)} × `)}${row.name}`,
      row.show("vol", percent),
      ...["value", "delta", "theta", "vega"].map((name) => row.show(name, total)),
      row.text("note"),
    ]),
  );
}

function show(table: Table): void {
  const rows = rowsOf(table);
  held = rows.filter((row) => row.number("value") !== null);
  showTotals(rows);
  // The exercises and assignments are listed under the night on which they are due.
  const dues = table.summary.filter((line) => /^(tonight|exercises|\d{4}-\d\d-\d\d)$/.test(topicOf(line)));
  byId("book-due").replaceChildren(...dues.map((line) => element("li", {}, form.sentence(line.message))));
  byId("book-due").classList.toggle("exercise", held.some((row) => row.advised));
  showSummary(table.summary.filter((line) => !dues.includes(line)), facts.place, byId("book-doubts"), byId("book-summary"));

  const select = byId<HTMLSelectElement>("book-underlying");
  const names = [...new Set(held.map((row) => row.text("underlying")))];
  const chosen = names.includes(select.value) ? select.value : held.find((row) => row.number("strike") !== null)?.text("underlying");
  select.replaceChildren(...names.map((name) => element("option", { value: name, selected: name === chosen }, name || "the underlying")));
}

function dividendsInYears(of: string): [number, number][] {
  const today = facts.day;
  if (today === undefined) return [];
  const letters = (ticker: string): string => ticker.replace(/\W/g, "").toUpperCase(); // BRK.B is BRK/B
  const all = form.namedDividends(form.fieldOf(facts.place, "dividends"), { today, calendar: form.fieldOf(facts.place, "calendar").value || "US" });
  return all.filter(({ underlying = of }) => letters(underlying) === letters(of)).map(({ exDate, cash }) => [(exDate - today) / 365, cash]);
}

/** Draws one underlying's profit from today's values. Times are in years, as the table has them. */
async function drawProfit(signal: AbortSignal): Promise<void> {
  const underlying = byId<HTMLSelectElement>("book-underlying").value;
  const rows = held.filter((row) => row.text("underlying") === underlying);
  const [first] = rows.filter((row) => row.number("strike") !== null).sort((a, b) => (a.number("years") ?? 0) - (b.number("years") ?? 0));
  const years = first?.number("years") ?? 0;
  const dividends = dividendsInYears(underlying);
  const legs = rows.map((row): Holding => {
    const [quantity = 0, multiplier = 1, cost = 0, strike, life = 0, rate = 0, carry = 0, vol = 0] =
      ["quantity", "multiplier", "price", "strike", "years", "rate", "yield", "vol"].map((name) => row.number(name) ?? undefined);
    if (strike === undefined) return { units: quantity * multiplier, cost };
    // Only an option that can be exercised early has a gain from it.
    const fn = row.number("exercisegain") === null ? "EUROPRICE" : "AMERPRICE";
    const priced = (spots: Grid, atHorizon: boolean): Call => {
      const gone = atHorizon ? years : 0;
      const toCome = dividends.filter(([time]) => time > gone).map(([time, cash]) => [time - gone, cash]);
      return { fn, args: [row.text("type"), spots, strike, life - gone, rate, carry, vol, toCome.length > 0 ? toCome : null] };
    };
    return { units: quantity * multiplier, cost, option: { strike, vol, priced } };
  });
  const expiry = first?.date("expiry");
  const paid = dividends.reduce((all, [time, cash]) => all + (time > 0 && time <= years ? cash : 0), 0);
  const horizon = { name: expiry === undefined ? (first?.expiry ?? "") : dayAndMonth(expiry), years, paid };
  const [picture, even] = await profitPicture(rows[0]?.number("spot") ?? 1, legs, horizon, signal);
  if (signal.aborted) return;
  showChart("book-chart", picture);
  tell(byId("book-even"), even);
}

const updateProfit = form.latest(drawProfit, (reason) => {
  showChart("book-chart", undefined);
  tell(byId("book-even"), word(reason), true);
});

async function value(signal: AbortSignal): Promise<void> {
  if (file === undefined) return;
  const { name, bytes } = file;
  tell(byId("book-said"), `Valuing ${name}…`);
  const table = await facts.ask((query) => request<Table>(`/v1/risk?json=true&${query}`, bytes, signal), dayOf, signal);
  if (signal.aborted) return;
  show(table);
  for (const id of ["book", "book-download"]) byId(id).hidden = false;
  tell(byId("book-said"), `Valued ${name}.`);
  updateProfit();
}

function word(reason: unknown): string {
  return form.blame(facts.place, reason);
}

function clear(): void {
  for (const id of ["book", "book-download"]) byId(id).hidden = true;
  showChart("book-chart", undefined);
  tell(byId("book-said"), "");
}

function fail(reason: unknown): void {
  clear();
  tell(byId("book-said"), word(reason), true);
}

const update = form.latest(value, fail);

/** Opens a file, or with none goes back to the typed legs. */
function take(upload: Upload | undefined): void {
  file = upload;
  if (upload !== undefined) facts.turnTo(upload.name);
  byId("positions").classList.toggle("has-file", upload !== undefined);
  clear();
  update();
}

export function closeBook(): void {
  take(undefined);
}

export function startBook(): void {
  facts = new Facts(byId("book-facts"));
  facts.watch(() => (byId("book-download").hidden = true), update);
  byId("book-underlying").addEventListener("input", updateProfit);
  byId("book-close").addEventListener("click", closeBook);
  const save = async (): Promise<string> => (file === undefined ? "" : await download(`/v1/risk?${facts.query()}`, file, "-risk"));
  onPress(byId("book-download"), byId("book-said"), save, word);
  takeFiles("positions", "book-file", take, fail);
}
