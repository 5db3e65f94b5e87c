// The calculator: prices a contract as the user types, or solves for its vol.

import { type Call, type Cell, type Grid, evaluate, figure, isError, numeric } from "../service";
import { block } from "./block";
import { type Picture, showChart } from "./chart";
import { iso, partsOf } from "./dates";
import { byId, element, list, onPress, tell } from "./dom";
import { monthlyExpiry, now } from "./exchange";
import * as form from "./form";
import { decimalsFor, fixed, level, percent, price, total } from "./format";
import { type Market, datedArguments, readExpiry, readMarket, spotsAround, yearsTo } from "./market";
import { addLeg } from "./positions";
import { farEdge, regionPicture, regionRemarks } from "./region";
import { insert } from "./sheet";

export interface Contract {
  type: string;
  /** AMER or EURO, with which the names of its functions begin. */
  family: string;
  strike: number;
  expiry: number;
  vol: number;
  /** The market price, if the vol is implied by it. */
  quote?: number;
}

const OUTPUTS = ["price", "delta", "gamma", "theta", "vega", "rho", "yieldrho", "timevalue", "earlypremium", "boundary", "exercise", "exercisegain"] as const;
type Figures = Record<(typeof OUTPUTS)[number], Cell | undefined>;

const SHARES = 100;

/** Which of the vol and the price was typed last. The other follows it. */
let given: "vol" | "price" = "vol";
let shown: { market: Market; contract: Contract } | undefined;

function field(name: string): form.Field {
  return form.fieldOf(byId("contract"), name);
}

async function readContract(market: Market, signal: AbortSignal): Promise<Contract> {
  const terms = { type: field("type").value, family: field("style").value, strike: form.positive(field("strike")), expiry: readExpiry(field("expiry"), market) };
  if (given === "vol") return { ...terms, vol: form.vol(field("vol")) };
  const quote = form.positive(field("price"));
  const args = [terms.type, quote, market.spot, terms.strike, terms.expiry, market.rate, market.yield, ...datedArguments(market, terms.expiry)];
  const vol = (await evaluate([{ fn: `${terms.family}IV`, args }], signal))[0]?.[0]?.[0];
  if (isError(vol) && vol.error === "#N/A") throw new form.Mistake(field("price"), form.sentence(vol.message));
  return { ...terms, quote, vol: figure(vol) };
}

function advise(market: Market, contract: Contract, figures: Figures, today: Grid): [string, string] {
  if (yearsTo(contract.expiry, market) === 0) return ["At expiry", "This is its value at the close. For the hours before, give As of a time, or type now."];
  if (contract.family === "EURO") return ["European", "It cannot be exercised before expiry."];
  const inTheMoney = (contract.type === "call" ? 1 : -1) * (market.spot - contract.strike) > 0;
  if (Math.floor(contract.expiry) === Math.floor(market.asof)) {
    return ["Expires today", inTheMoney ? `At this spot it is exercised, for ${price(Math.abs(market.spot - contract.strike), market.spot)}.` : "At this spot it ends worthless."];
  }
  const boundary = numeric(figures.boundary);
  const side = contract.type === "call" ? "above" : "below";
  const never = isError(figures.boundary) ? form.sentence(figures.boundary.message) : "";
  const where = boundary === undefined ? never : `The critical spot is ${level(boundary)}: exercise at or ${side} it${farEdge(today, contract.type)}.`;
  if (!inTheMoney) return ["Hold", `It is not in the money. ${where}`];
  const gain = Math.abs(figure(figures.exercisegain));
  const stake = market.future ? `${price(gain, market.spot)} a unit` : `${price(gain, market.spot)} a share, or ${total(SHARES * gain)} on a contract of ${SHARES}`;
  return figures.exercise === true ? ["Exercise tonight", `Holding on would lose ${stake}. ${where}`] : ["Hold", `Exercising tonight would lose ${stake}. ${where}`];
}

function showFigures(market: Market, contract: Contract, figures: Figures, today: Grid): void {
  const money = (cell: Cell | undefined): string => price(figure(cell), market.spot);
  // The futures price stays put when the rate moves, so the yield moves with the rate.
  const rho = figure(figures.rho) + (market.future ? figure(figures.yieldrho) : 0);
  const gamma = figure(figures.gamma);
  list(byId("headline"), [["Price", money(figures.price)], [given === "vol" ? "Vol" : "Implied vol", percent(contract.vol)]]);
  list(byId("figures"), [
    ["Delta", fixed(figure(figures.delta), 4)],
    ["Gamma", fixed(gamma, decimalsFor(gamma, 4, 2, decimalsFor(1 / market.spot, 5)))],
    ["Theta, a day", money(figures.theta)],
    ["Vega, a point", money(figures.vega)],
    ["Rho, a point", money(rho)],
    ["Time value", money(figures.timevalue)],
    ...(contract.family === "AMER" ? [["Over European", money(figures.earlypremium)] as [string, string]] : []),
  ]);
  const [verdict, reason] = advise(market, contract, figures, today);
  byId("advice").replaceChildren(element("b", {}, `${verdict}. `), reason);
  byId("advice").className = figures.exercise === true && contract.family === "AMER" ? "advice exercise" : "advice";
  // It is written so that it reads back the same in any country.
  follow(given === "vol" ? money(figures.price).replace(/,/g, "") : fixed(100 * contract.vol, 2) + (contract.vol < 0.01 ? "%" : ""));
}

/** Writes the one of vol and price that was not typed. If the user has just moved there, their typing must replace it. */
function follow(text: string): void {
  const follower = field(given === "vol" ? "price" : "vol") as HTMLInputElement;
  follower.value = text;
  if (follower === document.activeElement) follower.select();
}

function valuePicture(market: Market, contract: Contract, figures: Figures, spots: number[], [own = [], european]: Grid[]): Picture {
  const column = (grid: Grid): (number | null)[] => spots.map((_, i) => numeric(grid[i]?.[0]) ?? null);
  const boundary = numeric(figures.boundary);
  const sign = contract.type === "call" ? 1 : -1;
  return {
    x: spots,
    lines: [
      { label: "Exercise value", colour: "faint", values: spots.map((spot) => Math.max(sign * (spot - contract.strike), 0)) },
      ...(european === undefined ? [] : [{ label: "European", colour: "second" as const, dashed: true, values: column(european) }]),
      { label: "Value", colour: "accent", values: column(own) },
    ],
    rules: boundary === undefined ? [] : [{ x: boundary, label: `critical ${level(boundary)}` }],
    notes: [{ x: market.spot, y: figure(figures.price), label: "", dot: true }],
    showX: (spot) => `at ${level(spot)}`,
    showY: (value) => fixed(value, decimalsFor(market.spot, 5)),
  };
}

async function calculate(signal: AbortSignal): Promise<void> {
  shown = undefined;
  form.unmark(byId("price"));
  const market = readMarket();
  const contract = await readContract(market, signal);
  const { type, family, strike, expiry, vol } = contract;
  const terms = [strike, expiry, market.rate, market.yield, vol, ...datedArguments(market, expiry)];
  const american = family === "AMER";
  const greeks: Call = { fn: `${family}GREEKS`, args: [type, market.spot, ...terms, OUTPUTS.join(), ...(american ? [market.calendar] : [])] };
  // Only a negative rate or yield gives the region a far edge.
  const edges = american && Math.min(market.rate, market.yield) < 0 ? [{ fn: "EXREGION", args: [type, ...terms, 2] }] : [];
  const [[row = []] = [], today = []] = await evaluate([greeks, ...edges], signal);
  if (signal.aborted) return;
  const figures = Object.fromEntries(OUTPUTS.map((name, i) => [name, row[i]])) as Figures;
  figure(figures.price);
  showFigures(market, contract, figures, today);
  shown = { market, contract };

  // The charts cost a hundred prices, so the figures do not wait for them.
  const spots = spotsAround([market.spot, strike], vol * Math.sqrt(yearsTo(expiry, market)));
  const curve = (fn: string): Call => ({ fn, args: [type, spots.map((spot) => [spot]), ...terms] });
  const calls = american ? [curve("AMERPRICE"), curve("EUROPRICE"), { fn: "EXREGION", args: [type, ...terms, 181] }] : [curve("EUROPRICE")];
  const results = await evaluate(calls, signal);
  if (signal.aborted) return;
  const region = results[2] ?? [];
  showChart("value-chart", valuePicture(market, contract, figures, spots, results));
  showChart("region-chart", regionPicture(region, market, strike));
  byId("eves").replaceChildren(...regionRemarks(region, market, type).map((line) => element("li", {}, line)));
}

/** Figures for an earlier input must not stay beside a later one. */
function fail(reason: unknown): void {
  for (const id of ["headline", "figures", "eves"]) byId(id).replaceChildren();
  for (const id of ["value-chart", "region-chart"]) showChart(id, undefined);
  follow("");
  byId("advice").className = "advice";
  tell(byId("advice"), form.blame(byId("price"), reason), true);
}

export const updatePrice = form.latest(calculate, fail);

function current(): { market: Market; contract: Contract } {
  if (shown === undefined) throw new Error("There is no price yet; mend the marked field first.");
  return shown;
}

export function startPrice(): void {
  const { year, month } = partsOf(now("US"));
  field("expiry").value = iso(monthlyExpiry(year, month + 6, "US"));
  byId("contract").addEventListener("input", ({ target }) => {
    if (target === field("vol")) given = "vol";
    if (target === field("price")) given = "price";
    field("vol").classList.toggle("follows", given !== "vol");
    field("price").classList.toggle("follows", given !== "price");
    updatePrice();
  });
  onPress(byId("insert"), byId("inserted"), async () => {
    const { market, contract } = current();
    return await insert((row, column) => block(market, contract, row, column));
  });
  onPress(byId("add-position"), byId("inserted"), () => {
    addLeg(current().contract);
    return Promise.resolve("Added to Positions.");
  });
}
