// Shows a valued chain: what was read, tonight's list, and one expiry's smile and contracts.

import { type Picture, showChart } from "./chart";
import { byId, element, fillTable, list, tell } from "./dom";
import { counted, fixed, level, percent, total } from "./format";
import { type Row, type Table, rowsOf, showSummary, topicOf } from "./table";

/** The outputs that are needed beyond those of a tidy table. */
export const MARK_OUTPUTS = "bidiv,askiv,fairvol,forward,exercisegain";

const MOST_LISTED = 200;
const SHARES = 100;

/** The contracts by the name of their smile: underlying, valuation date and expiry. */
let smiles = new Map<string, Row[]>();

function groupSmiles(rows: Row[]): Map<string, Row[]> {
  const live = rows.filter((row) => row.number("strike") !== null && row.number("years") !== null);
  const varies = (name: string): boolean => live.some((row) => row.text(name) !== live[0]?.text(name));
  const [underlyings, days] = [varies("underlying"), varies("date")];
  const market = (row: Row): string => `${underlyings ? `${row.text("underlying")} ` : ""}${days ? `${row.text("date")} to ` : ""}`;
  live.sort((a, b) => market(a).localeCompare(market(b)) || (a.number("years") ?? 0) - (b.number("years") ?? 0) || (a.number("strike") ?? 0) - (b.number("strike") ?? 0));
  const groups = new Map<string, Row[]>();
  for (const row of live) {
    const name = market(row) + row.expiry;
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)?.push(row);
  }
  return groups;
}

/** Each strike is drawn by its option that is out of the money, whose market says most about the vol. */
function smilePicture(rows: Row[]): Picture | undefined {
  const forward = rows.map((row) => row.number("forward")).find((x) => x !== null) ?? rows[0]?.number("spot") ?? 0;
  const chosen = new Map<number, Row>();
  for (const row of rows) {
    const strike = row.number("strike") ?? 0;
    const outOfTheMoney = (row.text("type") === "put") === strike < forward;
    const bothTypes = rows.some((other) => other.number("strike") === strike && other.text("type") !== row.text("type"));
    // A wing with no bid has no vol of its own, and would only stretch the scale.
    const quoted = row.number("bidiv") !== null || (row.number("askiv") === null && row.number("iv") !== null);
    if (quoted && (outOfTheMoney || !bothTypes)) chosen.set(strike, row);
  }
  const drawn = [...chosen.values()];
  if (drawn.length < 2) return undefined;
  const side = (type: string, name: string): (number | null)[] => drawn.map((row) => (row.text("type") === type ? (row.number(name) ?? row.number("iv")) : null));
  const spread = drawn.some((row) => row.number("askiv") !== null) ? ", bid to ask" : "";
  const width = drawn.length > 60 ? 2.5 : 5;
  const vols = drawn.flatMap((row) => ["bidiv", "askiv", "iv", "fairvol"].flatMap((name) => row.number(name) ?? []));
  const [least, most] = [Math.min(...vols), Math.max(...vols)];
  const margin = Math.max((most - least) / 20, 0.002);
  return {
    x: [...chosen.keys()],
    lines: [{ label: "Fitted", colour: "text", thin: true, values: drawn.map((row) => row.number("fairvol")) }],
    bars: [
      { label: `Puts${spread}`, colour: "second", width, from: side("put", "bidiv"), to: side("put", "askiv") },
      { label: "Calls", colour: "accent", width, from: side("call", "bidiv"), to: side("call", "askiv") },
    ],
    rules: [{ x: forward, label: `forward ${level(forward)}` }],
    range: [Math.max(least - margin, 0), most + margin],
    showX: (strike) => `at ${strike}`,
    showY: percent,
    tickY: (vol) => `${Number((100 * vol).toPrecision(6))}%`,
  };
}

export function showSmile(): void {
  const rows = smiles.get(byId<HTMLSelectElement>("smile-expiry").value) ?? [];
  showChart("smile-chart", smilePicture(rows));
  fillTable(
    byId("contracts"),
    ["Contract", "Market", "IV", "Fitted", "Delta", "Theta", "Vega"],
    rows.map((row) => [
      `${row.text("strike")} ${row.text("type")}`,
      row.show("market", (x) => fixed(x, Math.min(Math.max(String(Number(x.toPrecision(10))).split(".")[1]?.length ?? 0, 2), 6))),
      row.show("iv", percent),
      row.show("fairvol", percent),
      row.show("delta", (x) => fixed(x, 3)),
      row.show("theta", row.money),
      row.show("vega", row.money),
      row.text("note"),
    ]),
  );
  // The table opens at the money.
  const nearest = rows.findIndex((row) => (row.number("strike") ?? 0) >= (row.number("spot") ?? 0));
  const [line, frame] = [byId("contracts").querySelectorAll("tbody")[nearest], byId("contracts").parentElement];
  frame?.scrollTo(0, (line?.offsetTop ?? 0) - frame.clientHeight / 2);
}

function showTonight(rows: Row[]): number {
  const advised = rows.filter((row) => row.advised && row.number("years") !== 0).sort((a, b) => (b.number("exercisegain") ?? 0) - (a.number("exercisegain") ?? 0));
  const cut = advised.length > MOST_LISTED ? `; these are the ${MOST_LISTED} largest` : "";
  tell(byId("tonight-said"), advised.length === 0 ? "Nothing in this chain should be exercised early tonight." : `${counted(advised.length, "contract")}, the largest gain over holding first${cut}.`);
  fillTable(
    byId("tonight"),
    ["Contract", "Gain", `On ${SHARES}`],
    advised.slice(0, MOST_LISTED).map((row) => [
      row.name,
      row.show("exercisegain", row.money),
      row.show("exercisegain", (gain) => total(SHARES * gain)),
      // A bid has a vol only if it is above the exercise value.
      row.number("bidiv") === null ? "" : "selling at the bid pays more",
    ]),
  );
  return advised.length;
}

/** Shows a chain, or with none takes the last away. */
export function showMarks(marks: Table | undefined): void {
  byId("marks").hidden = marks === undefined;
  if (marks === undefined) return;
  const rows = rowsOf(marks);
  // Tonight's contracts have a list of their own.
  showSummary(marks.summary.filter((line) => topicOf(line) !== "exercise tonight"), byId("facts"), byId("doubts"), byId("recognised"));

  smiles = groupSmiles(rows);
  const select = byId<HTMLSelectElement>("smile-expiry");
  // The month is the expiry that people look at first.
  const distance = (name: string): number => Math.abs((smiles.get(name)?.[0]?.number("years") ?? 0) - 1 / 12);
  const chosen = smiles.has(select.value) ? select.value : [...smiles.keys()].sort((a, b) => distance(a) - distance(b))[0];
  select.replaceChildren(...[...smiles.keys()].map((name) => element("option", { value: name, selected: name === chosen }, name)));
  showSmile();
  const advised = showTonight(rows);
  list(byId("chain-figures"), [["Contracts", fixed(rows.length, 0)], ["With a vol", fixed(rows.filter((row) => row.number("iv") !== null).length, 0)], ["To exercise", fixed(advised, 0)]]);
}
