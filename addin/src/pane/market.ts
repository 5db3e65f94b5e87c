// The market that the Price and Positions tabs share. It is one form, which moves to the open tab.

import type { Cell, Grid } from "../service";
import { MINUTE, spelt } from "./dates";
import { byId } from "./dom";
import { beside, clockOf, closeOf, isOpen, now } from "./exchange";
import * as form from "./form";
import { counted } from "./format";

export interface Market {
  spot: number;
  rate: number;
  /** For a future it is the rate. */
  yield: number;
  future: boolean;
  asof: number;
  /** Whether asof was typed as "now" or "today". */
  follows?: "now" | "today";
  calendar: string;
  dividends: [number, number][];
}

export function marketField(name: string): form.Field {
  return form.fieldOf(byId("market"), name);
}

function readAsOf(calendar: string): Pick<Market, "asof" | "follows"> {
  const field = marketField("asof");
  const text = field.value.trim().toLowerCase();
  const moment = now(calendar);
  const follows = text === "" || text === "now" ? "now" : text === "today" ? text : undefined;
  const asof = follows === "now" ? moment : form.valuationDate(field, { today: Math.floor(moment), calendar });
  form.echo(field, `${spelt(asof)}${Number.isInteger(asof) ? ", at the close" : ` ${clockOf(calendar)}`}`);
  return { asof, follows };
}

export function readMarket(): Market {
  const future = marketField("underlying").value === "future";
  for (const name of ["yield", "dividends"]) marketField(name).disabled = future;
  const calendar = marketField("calendar").value;
  const when = readAsOf(calendar);
  const spot = form.positive(marketField("spot"));
  const rate = form.rate(marketField("rate"));
  if (future) return { spot, rate, yield: rate, future, ...when, calendar, dividends: [] };
  const carry = form.isBlank(marketField("yield")) ? 0 : form.rate(marketField("yield"));
  const dividends = form.dividends(marketField("dividends"), { today: Math.floor(when.asof), calendar });
  const [, tooLarge] = dividends.find(([, cash]) => cash >= spot) ?? [];
  if (tooLarge !== undefined) throw new form.Mistake(marketField("dividends"), `has ${tooLarge}, which is not below Spot. Give the cash for one share, in the same units.`);
  return { spot, rate, yield: carry, future, ...when, calendar, dividends };
}

/** Reads an expiry that has not passed. Spans such as 30d count from the valuation date. */
export function readExpiry(field: form.Field, market: Market): number {
  const typed = form.date(field, { today: Math.floor(market.asof), calendar: market.calendar });
  const left = closeOf(typed, market.calendar) - closeOf(market.asof, market.calendar);
  if (left < -MINUTE / 2) throw new form.Mistake(field, `has passed: the option ended on ${spelt(closeOf(typed, market.calendar))}. To value it before then, change As of.`);
  const days = Math.floor(typed) - Math.floor(market.asof);
  const closed = isOpen(typed, market.calendar) ? "" : ": not a trading day";
  form.echo(field, `${spelt(typed)}, ${days > 0 ? counted(days, "day") : `${(24 * Math.max(left, 0)).toFixed(1)} hours`}${closed}`);
  return beside(typed, market.asof, market.calendar);
}

/** Returns the arguments dividends and asof, for a contract with an expiry. */
export function datedArguments(market: Market, expiry: number, asof = market.asof): (Cell | Grid)[] {
  return [market.dividends.length > 0 ? market.dividends : null, beside(asof, expiry, market.calendar)];
}

/** Returns spots for a chart: evenly spaced over some levels and two standard deviations about them, with the levels too. */
export function spotsAround(levels: number[], deviation: number): number[] {
  const STEPS = 80;
  const reach = Math.exp(Math.min(Math.max(2 * deviation, 0.01), 0.7));
  const [low, high] = [Math.min(...levels) / reach, Math.max(...levels) * reach];
  const even = Array.from({ length: STEPS + 1 }, (_, i) => low + ((high - low) * i) / STEPS);
  return [...new Set([...even, ...levels])].sort((a, b) => a - b);
}

export function yearsTo(expiry: number, market: Market): number {
  return Math.max(closeOf(expiry, market.calendar) - closeOf(market.asof, market.calendar), 0) / 365;
}
