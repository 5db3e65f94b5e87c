// The profit of several legs on one underlying against its spot, today and at their first expiry.

import { type Call, type Grid, evaluate, figure } from "../service";
import type { Picture } from "./chart";
import { level, signed } from "./format";
import { spotsAround } from "./market";

export interface Holding {
  /** Shares, or options times the multiplier. It is negative for a short leg. */
  units: number;
  /** The price of a unit at which the profit is 0. */
  cost: number;
  /** Undefined for the underlying itself. */
  option?: {
    strike: number;
    vol: number;
    /** Returns the call that prices it at some spots, now or at the horizon. */
    priced: (spots: Grid, atHorizon: boolean) => Call;
  };
}

/** The first expiry. The later legs still have time value then. */
export interface Horizon {
  name: string;
  years: number;
  /** The cash dividends that a share earns until then. */
  paid: number;
}

/** Returns the spots at which a profit crosses 0. */
function breakEvens(spots: number[], profits: number[]): number[] {
  return spots.slice(1).flatMap((spot, i) => {
    const [before = 0, after = 0, from = 0] = [profits[i], profits[i + 1], spots[i]];
    return before < 0 !== after < 0 ? [from + ((spot - from) * before) / (before - after)] : [];
  });
}

/** Returns the chart, and a sentence on where the legs break even. */
export async function profitPicture(spot: number, legs: Holding[], horizon: Horizon, signal: AbortSignal): Promise<[Picture, string]> {
  const options = legs.flatMap((leg) => leg.option ?? []);
  const deviation = options.length === 0 ? 0.1 : Math.max(...options.map((option) => option.vol)) * Math.sqrt(horizon.years);
  const spots = spotsAround([spot, ...options.map((option) => option.strike)], deviation);
  const profits = async (atHorizon: boolean): Promise<number[]> => {
    const prices = await evaluate(options.map((option) => option.priced(spots.map((x) => [x]), atHorizon)), signal);
    const worth = ({ option }: Holding, s: number): number =>
      option === undefined ? (spots[s] ?? 0) + (atHorizon ? horizon.paid : 0) : figure(prices[options.indexOf(option)]?.[s]?.[0]);
    return spots.map((_, s) => legs.reduce((all, leg) => all + leg.units * (worth(leg, s) - leg.cost), 0));
  };
  const [today, atExpiry] = await Promise.all([profits(false), profits(true)]);
  const even = options.length === 0 ? [] : breakEvens(spots, atExpiry).map(level);
  const picture: Picture = {
    x: spots,
    lines: [
      { colour: "faint", dashed: true, values: spots.map(() => 0) },
      ...(options.length === 0 ? [] : [{ label: `At expiry, ${horizon.name}`, colour: "second" as const, values: atExpiry }]),
      { label: "Today", colour: "accent", values: today },
    ],
    rules: [{ x: spot, label: `spot ${level(spot)}` }],
    showX: (x) => `at ${level(x)}`,
    showY: signed,
  };
  return [picture, even.length > 0 ? `Breaks even at ${even.join(" and ")} on ${horizon.name}.` : ""];
}
