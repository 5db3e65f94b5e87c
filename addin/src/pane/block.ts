// Lays the calculator's contract out for a sheet: labelled inputs, then formulas that refer to them.

import { isTimed, partsOf } from "./dates";
import { beside, now } from "./exchange";
import { decimalsFor } from "./format";
import type { Market } from "./market";
import type { Contract } from "./price";
import { type Block, type Content, columnName } from "./sheet";

/** A label, its content, its format, and the label's own format if it is not text. */
type Row = [Content, Content, string, string?];

const GENERAL = "General";
const SHARE = "0.00%";

const FIGURES = { price: "Price", delta: "Delta", gamma: "Gamma", theta: "Theta, a day", vega: "Vega, a point" };
const ADVICE = { earlypremium: "Over European", boundary: "Critical spot", exercise: "Exercise tonight", exercisegain: "Gain by exercising" };

/** A formula gives the same day in either date system, where a serial number would not. */
function dateFormula(serial: number): string {
  const { year, month, day } = partsOf(serial);
  return `=DATE(${year},${month},${day})${plusTime(serial)}`;
}

function plusTime(serial: number): string {
  const { hour, minute } = partsOf(serial);
  return isTimed(serial) ? `+TIME(${hour},${minute},0)` : "";
}

function dateFormat(serial: number): string {
  return isTimed(serial) ? "yyyy-mm-dd hh:mm" : "yyyy-mm-dd";
}

/** NOW() is cut to the minute, or each answer would change it and start another calculation. */
function asOfFormula(market: Market, moment: number): string {
  if (market.follows === undefined) return dateFormula(moment);
  if (market.follows === "today") return `=TODAY()${plusTime(moment)}`;
  const hours = Math.round(96 * (now(market.calendar) - now())) / 4;
  return `=INT(NOW()*1440)/1440${hours === 0 ? "" : `${hours > 0 ? "+" : ""}${hours}/24`}`;
}

export function block(market: Market, contract: Contract, top: number, left: number): Block {
  const at = (row: number, column = 1): string => `${columnName(left + column)}${top + row + 1}`;
  const [type, spot, strike, expiry, rate, carry, vol, asof, quote] = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((row) => at(row));
  const moment = beside(market.asof, contract.expiry, market.calendar);
  const american = contract.family === "AMER";
  const money = `0.${"0".repeat(decimalsFor(market.spot, 7))}`;
  // On a future, rho is two outputs together, so it has a formula of its own.
  const outputs = Object.entries({ ...FIGURES, ...(!market.future && { rho: "Rho, a point" }), ...(american && ADVICE) });
  const inputs = contract.quote === undefined ? 8 : 9;
  const firstDividend = inputs + outputs.length + 1;
  const dividends = market.dividends.length > 0 ? `${at(firstDividend, 0)}:${at(firstDividend + market.dividends.length - 1)}` : "";
  const greeks = (names: string, rest = ""): string =>
    `${contract.family}GREEKS(${[type, spot, strike, expiry, rate, carry, vol, dividends, asof].join()},"${names}"${rest})`;
  const implied = `=${contract.family}IV(${[type, quote, spot, strike, expiry, rate, carry, dividends, asof].join()})`;
  const spill = `=TRANSPOSE(${greeks(outputs.map(([name]) => name).join(), american ? `,"${market.calendar}"` : "")})`;

  const rows: Row[] = [
    ["Type", contract.type, GENERAL],
    [market.future ? "Future" : "Spot", market.spot, GENERAL],
    ["Strike", contract.strike, GENERAL],
    ["Expiry", dateFormula(contract.expiry), dateFormat(contract.expiry)],
    ["Rate", market.rate, SHARE],
    ["Yield", market.future ? `=${rate}` : market.yield, SHARE],
    contract.quote === undefined ? ["Vol", contract.vol, SHARE] : ["Implied vol", implied, SHARE],
    ["As of", asOfFormula(market, moment), dateFormat(moment)],
  ];
  if (contract.quote !== undefined) rows.push(["Market price", contract.quote, GENERAL]);
  rows.push(...outputs.map(([name, label], i): Row => [label, i === 0 ? spill : "", name === "gamma" ? "0.000000" : money]));
  if (market.future) rows.push(["Rho, a point", `=SUM(${greeks("rho,yieldrho")})`, money]);
  if (dividends !== "") rows.push(["Ex-date", "Dividend", GENERAL]);
  for (const [exDate, amount] of market.dividends) rows.push([dateFormula(exDate), amount, GENERAL, dateFormat(exDate)]);
  return { cells: rows.map((row) => [row[0], row[1]]), formats: rows.map((row) => [row[3] ?? GENERAL, row[2]]) };
}
