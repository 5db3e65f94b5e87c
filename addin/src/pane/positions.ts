// Several legs on one underlying: their Greeks, tonight's advice, and profit against the spot.

import { type Call, type Grid, evaluate, figure } from "../service";
import { closeBook } from "./book";
import { showChart } from "./chart";
import { dayAndMonth, iso, partsOf } from "./dates";
import { byId, fillTable, list, tell } from "./dom";
import { closeOf, monthlyExpiry, now } from "./exchange";
import * as form from "./form";
import { price, signed, total } from "./format";
import { type Market, datedArguments, readExpiry, readMarket, yearsTo } from "./market";
import type { Contract } from "./price";
import { type Holding, profitPicture } from "./profit";

interface Leg {
  name: string;
  /** Shares, or options times the multiplier. It is negative for a short leg. */
  units: number;
  /** What a unit cost. Left blank, it is today's value. */
  cost: number | undefined;
  /** Undefined for the underlying itself. */
  option?: Contract;
}

/** The figures of one unit of a leg. */
interface Valued extends Leg {
  cost: number;
  value: number;
  /** Delta, gamma, theta and vega. */
  greeks: number[];
  /** What exercising tonight gains, if it is advised. */
  gain?: number;
}

const GREEKS = ["Delta", "Gamma", "Theta", "Vega"];

function rows(): HTMLElement[] {
  return [...byId("legs").querySelectorAll<HTMLElement>(".leg")];
}

/** Names each field by its leg, for messages and screen readers. */
function numberLegs(): void {
  rows().forEach((row, i) => {
    for (const control of row.querySelectorAll<HTMLElement>("[data-name]")) control.setAttribute("aria-label", `${control.dataset.name} of leg ${i + 1}`);
  });
}

function appendLeg(values: Record<string, string>): void {
  const row = byId<HTMLTemplateElement>("leg").content.firstElementChild?.cloneNode(true) as HTMLElement;
  for (const [name, value] of Object.entries(values)) form.fieldOf(row, name).value = value;
  row.querySelector("button")?.addEventListener("click", () => {
    row.remove();
    isExample = false;
    updatePositions();
  });
  byId("legs").append(row);
}

/** Whether the legs are still those that the pane opened with. */
let isExample = true;

/** Adds the calculator's contract as a long leg. */
export function addLeg({ type, family, strike, expiry, vol, quote }: Contract): void {
  closeBook();
  if (isExample) byId("legs").replaceChildren();
  isExample = false;
  const kind = family === "EURO" ? `European ${type}` : type;
  const typed = (x: number): string => String(Number(x.toPrecision(8)));
  appendLeg({ quantity: "1", type: kind, strike: typed(strike), expiry: iso(expiry), vol: typed(100 * vol) + (vol < 0.01 ? "%" : ""), cost: quote === undefined ? "" : typed(quote) });
}

function readLeg(row: HTMLElement, market: Market, multiplier: number): Leg {
  const field = (name: string): form.Field => form.fieldOf(row, name);
  const kind = field("type").value;
  const quantity = form.amount(field("quantity"));
  const cost = form.isBlank(field("cost")) ? undefined : form.amount(field("cost"));
  if (cost !== undefined && cost < 0) throw new form.Mistake(field("cost"), "must be 0 or more; a short leg has a negative quantity.");
  const count = `${quantity < 0 ? "−" : "+"}${Math.abs(quantity)}`;
  if (kind === "underlying") {
    form.echo(field("expiry"), "");
    return { name: `${count} ${market.future ? "futures" : "shares"}`, units: quantity * (market.future ? multiplier : 1), cost };
  }
  const option = {
    type: kind.endsWith("call") ? "call" : "put",
    family: kind.startsWith("European") ? "EURO" : "AMER",
    strike: form.positive(field("strike")),
    expiry: readExpiry(field("expiry"), market),
    vol: form.vol(field("vol")),
  };
  return { name: `${count} × ${option.strike} ${option.type} of ${dayAndMonth(option.expiry)}`, units: quantity * multiplier, cost, option };
}

function callOn(market: Market, option: Contract, fn: string, spot: number | Grid, asof = market.asof): Call {
  return { fn: option.family + fn, args: [option.type, spot, option.strike, option.expiry, market.rate, market.yield, option.vol, ...datedArguments(market, option.expiry, asof)] };
}

async function value(market: Market, legs: Leg[], signal: AbortSignal): Promise<Valued[]> {
  const greeks = (option: Contract): Call => {
    const { fn, args } = callOn(market, option, "GREEKS", market.spot);
    return { fn, args: [...args, "price,delta,gamma,theta,vega,exercise,exercisegain", ...(option.family === "AMER" ? [market.calendar] : [])] };
  };
  const results = await evaluate(legs.flatMap(({ option }) => (option === undefined ? [] : [greeks(option)])), signal);
  return legs.map((leg) => {
    const row = leg.option === undefined ? [market.spot, 1, 0, 0, 0] : (results.shift()?.[0] ?? []);
    const worth = figure(row[0]);
    const advised = row[5] === true && leg.option?.family === "AMER";
    return { ...leg, cost: leg.cost ?? worth, value: worth, greeks: row.slice(1, 5).map(figure), gain: advised ? figure(row[6]) : undefined };
  });
}

function sum(legs: Valued[], ofUnit: (leg: Valued) => number): number {
  return legs.reduce((all, leg) => all + leg.units * ofUnit(leg), 0);
}

function showFigures(market: Market, legs: Valued[]): void {
  const figures = (some: Valued[]): string[] => [signed(sum(some, (leg) => leg.value - leg.cost)), ...GREEKS.map((_, g) => total(sum(some, (leg) => leg.greeks[g] ?? 0)))];
  // A future costs nothing to hold, so it has a profit but no value.
  const worth = sum(legs, (leg) => (market.future && leg.option === undefined ? 0 : leg.value));
  const [profit = "", ...greeks] = figures(legs);
  list(byId("positions-headline"), [["Value", total(worth)], ["Profit so far", profit]]);
  list(byId("positions-figures"), [market.future ? "Delta, in units" : "Delta, in shares", "Gamma", "Theta, a day", "Vega, a point"].map((name, g) => [name, greeks[g] ?? ""]));
  fillTable(byId("leg-figures"), ["Leg", "Price", "Profit", ...GREEKS], legs.map((leg) => [leg.name, price(leg.value, market.spot), ...figures([leg])]));

  const tonight = legs.flatMap(({ name, units, gain }) => {
    if (gain === undefined || units === 0) return [];
    const stake = total(Math.abs(units * gain));
    return [units > 0 ? `Exercise ${name} tonight: holding on would lose ${stake}.` : `Expect assignment on ${name} tonight: its holders gain ${stake}.`];
  });
  byId("positions-said").className = tonight.length > 0 ? "advice exercise" : "advice";
  tell(byId("positions-said"), tonight.join(" ") || "Nothing to exercise tonight, and no assignment is likely.");
}

async function drawProfit(market: Market, legs: Valued[], signal: AbortSignal): Promise<void> {
  const ends = legs.flatMap(({ option }) => (option === undefined ? [] : [closeOf(option.expiry, market.calendar)]));
  const end = ends.length === 0 ? market.asof : Math.min(...ends);
  const paid = market.dividends.reduce((all, [exDate, cash]) => all + (exDate > market.asof && exDate <= end ? cash : 0), 0);
  const holdings = legs.map(({ units, cost, option }): Holding => {
    if (option === undefined) return { units, cost };
    const ending = { ...option, expiry: closeOf(option.expiry, market.calendar) };
    const priced = (spots: Grid, atHorizon: boolean): Call => (atHorizon ? callOn(market, ending, "PRICE", spots, end) : callOn(market, option, "PRICE", spots));
    return { units, cost, option: { ...option, priced } };
  });
  const [picture, even] = await profitPicture(market.spot, holdings, { name: dayAndMonth(end), years: yearsTo(end, market), paid }, signal);
  if (signal.aborted) return;
  showChart("profit-chart", picture);
  tell(byId("break-even"), even);
}

async function calculate(signal: AbortSignal): Promise<void> {
  for (const id of ["holding", "market"]) form.unmark(byId(id));
  numberLegs();
  for (const row of rows()) {
    for (const name of ["strike", "expiry", "vol"]) form.fieldOf(row, name).disabled = form.fieldOf(row, "type").value === "underlying";
  }
  if (rows().length === 0) throw new Error("Add a leg.");
  const market = readMarket();
  const multiplier = form.positive(form.fieldOf(byId("holding"), "multiplier"));
  const legs = await value(market, rows().map((row) => readLeg(row, market, multiplier)), signal);
  if (signal.aborted) return;
  showFigures(market, legs);
  await drawProfit(market, legs, signal);
}

function fail(reason: unknown): void {
  for (const id of ["positions-headline", "positions-figures", "leg-figures"]) byId(id).replaceChildren();
  showChart("profit-chart", undefined);
  byId("positions-said").className = "advice";
  tell(byId("positions-said"), form.blame(byId("typed-legs"), reason), true);
}

export const updatePositions = form.latest(calculate, fail);

export function startPositions(): void {
  const { year, month } = partsOf(now("US"));
  const expiry = iso(monthlyExpiry(year, month + 2, "US"));
  appendLeg({ quantity: "1", type: "put", strike: "100", expiry, vol: "25" });
  appendLeg({ quantity: "-1", type: "put", strike: "90", expiry, vol: "28" });
  byId("holding").addEventListener("input", () => {
    isExample = false;
    updatePositions();
  });
  byId("add-leg").addEventListener("click", () => {
    const last = rows().pop();
    const like = (name: string): [string, string] => [name, last === undefined ? "" : form.fieldOf(last, name).value];
    appendLeg({ quantity: "1", ...Object.fromEntries(["strike", "expiry", "vol"].map(like)) });
    isExample = false;
    updatePositions();
    rows().pop()?.querySelector("input")?.focus();
  });
}
