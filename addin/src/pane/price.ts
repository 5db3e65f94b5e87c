// The calculator: prices a contract as the user types, and inserts it as formulas.

import { type Cell, type Grid, evaluate, isError, messageOf } from "../service";
import { drawBoundary } from "./chart";
import { byId, field, list, onPress, tell } from "./dom";
import { type Content, columnName, insert } from "./sheet";

interface Contract {
  type: string;
  spot: number;
  strike: number;
  /** Dates are Excel serials. */
  expiry: number;
  today: number;
  rate: number;
  yield: number;
  vol: number;
  dividends: [number, number][];
}

const FIGURES = [
  ["price", "Price"],
  ["delta", "Delta"],
  ["gamma", "Gamma"],
  ["theta", "Theta, per day"],
  ["vega", "Vega, per point"],
  ["rho", "Rho, per point"],
  ["earlypremium", "Early-exercise premium"],
] as const;
const OUTPUTS = [...FIGURES.map(([name]) => name), "boundary", "exercise"].join();

const DAY_MS = 86_400_000;
const UNIX_EPOCH = 25569;

function today(): number {
  const now = new Date();
  return Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()) / DAY_MS + UNIX_EPOCH;
}

function isoDate(serial: number): string {
  return new Date((serial - UNIX_EPOCH) * DAY_MS).toISOString().slice(0, 10);
}

function toDate(text: string, name: string): number {
  const serial = Date.parse(text) / DAY_MS + UNIX_EPOCH;
  if (!Number.isInteger(serial) || isoDate(serial) !== text) throw new Error(`${name} must be a date, such as ${isoDate(today())}.`);
  return serial;
}

/** Takes a decimal point or comma, but not 1,234, which could be either. */
function toNumber(text: string, name: string): number {
  if (!/^[-+]?(\d+[.,]?\d*|[.,]\d+)$/.test(text) || /^[1-9]\d{0,2},\d{3}$/.test(text)) {
    throw new Error(`${name} must be a number, with no thousands separator.`);
  }
  return Number(text.replace(",", "."));
}

function percent(id: string, name: string, low: number, high: number): number {
  const x = toNumber(field(id).replace(/ *%$/, "") || "0", name);
  if (x <= low || x >= high) throw new Error(`${name} must be above ${low}% and below ${high}%.`);
  return Number((x / 100).toPrecision(15));
}

function read(): Contract {
  const lines = field("dividends").split("\n").filter((line) => line.trim() !== "");
  return {
    type: field("type"),
    spot: toNumber(field("spot"), "Spot"),
    strike: toNumber(field("strike"), "Strike"),
    expiry: toDate(field("expiry"), "Expiry"),
    today: today(),
    rate: percent("rate", "Rate", -100, 100),
    yield: percent("yield", "Yield", -100, 100),
    vol: percent("vol", "Vol", 0, 600),
    dividends: lines.map((line) => {
      const [, date = "", amount = ""] = /^\s*([\d-]*)[\s,;]*(.*?)\s*$/.exec(line) ?? [];
      return [toDate(date, "An ex-date"), toNumber(amount, "A dividend")];
    }),
  };
}

function advice(contract: Contract, boundary: Cell | undefined, exercise: boolean): string {
  if (typeof boundary !== "number") return `Hold: ${isError(boundary) ? boundary.message : ""}.`;
  const side = contract.type === "call" ? "above" : "below";
  if (exercise) return `Exercise today: the spot is at or ${side} ${boundary.toFixed(2)}.`;
  return `Hold: exercise today pays only at or ${side} ${boundary.toFixed(2)}.`;
}

let pending: AbortController | undefined;
let shown: { contract: Contract; region: Grid } | undefined;

async function update(): Promise<void> {
  pending?.abort();
  const { signal } = (pending = new AbortController());
  try {
    const c = read();
    const terms = [c.strike, c.expiry, c.rate, c.yield, c.vol, c.dividends.length > 0 ? c.dividends : null, c.today];
    const [[row = []] = [], region = []] = await evaluate(
      [
        { fn: "AMERGREEKS", args: [c.type, c.spot, ...terms, OUTPUTS] },
        { fn: "EXREGION", args: [c.type, ...terms, c.dividends.length > 0 ? 61 : 241] },
      ],
      signal,
    );
    if (signal.aborted) return;
    if (isError(row[0])) throw new Error(row[0].message);
    list(byId("figures"), FIGURES.map(([name, label], i) => [label, Number(row[i]).toFixed(name === "gamma" ? 6 : 4).replace(/^-(?=[0.]+$)/, "")]));
    const exercise = row[FIGURES.length + 1] === true;
    tell(byId("advice"), advice(c, row[FIGURES.length], exercise));
    byId("advice").classList.toggle("exercise", exercise);
    shown = { contract: c, region };
  } catch (reason) {
    if (signal.aborted) return;
    // Figures for an earlier input must not stay beside a later one.
    byId("figures").replaceChildren();
    byId("advice").classList.remove("exercise");
    tell(byId("advice"), messageOf(reason), true);
    shown = undefined;
  }
  showPrice();
}

/** Draws the chart, which needs its tab to be visible. */
export function showPrice(): void {
  drawBoundary(byId("chart"), shown && { region: shown.region, today: shown.contract.today, spot: shown.contract.spot });
}

/** Lays a contract out as two columns: labelled inputs, then formulas that refer to them. */
function block(c: Contract, top: number, left: number): { cells: Content[][]; formats: string[][] } {
  const at = (row: number, column = 1): string => `${columnName(left + column)}${top + row + 1}`;
  const [date, share, figure] = ["yyyy-mm-dd", "0.00%", "0.0000"];
  const inputs: [string, Content, string][] = [
    ["Type", c.type, "General"],
    ["Spot", c.spot, "General"],
    ["Strike", c.strike, "General"],
    ["Expiry", c.expiry, date],
    ["Rate", c.rate, share],
    ["Yield", c.yield, share],
    ["Vol", c.vol, share],
    ["As of", "=TODAY()", date],
  ];
  const labels = [...FIGURES.map(([, label]) => label), "Critical spot", "Exercise today"];
  const first = inputs.length + labels.length;
  const dividends = c.dividends.length > 0 ? `${at(first + 1, 0)}:${at(first + c.dividends.length)}` : "";
  const formula = `=TRANSPOSE(AMERGREEKS(${[0, 1, 2, 3, 4, 5, 6].map((row) => at(row)).join()},${dividends},${at(7)},"${OUTPUTS}"))`;
  const rows: [Content, Content, string, string?][] = [...inputs, ...labels.map((label, i): [string, string, string] => [label, i === 0 ? formula : "", figure])];
  if (dividends !== "") rows.push(["Ex-date", "Dividend", "General"]);
  for (const [exDate, amount] of c.dividends) rows.push([exDate, amount, "General", date]);
  return { cells: rows.map((row) => [row[0], row[1]]), formats: rows.map((row) => [row[3] ?? "General", row[2]]) };
}

export function startPrice(): void {
  byId<HTMLInputElement>("expiry").value = isoDate(today() + 182);
  byId("contract").addEventListener("input", () => void update());
  byId("contract").addEventListener("submit", (event) => event.preventDefault());
  addEventListener("resize", showPrice);
  onPress(byId("insert"), byId("inserted"), async () => {
    const contract = read();
    return await insert((row, column) => block(contract, row, column));
  });
  void update();
}
