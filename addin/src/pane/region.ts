// The exercise region through a contract's life, as a picture and in words.

import { type Grid, numeric } from "../service";
import type { Picture } from "./chart";
import { dayAndMonth, partsOf, spelt } from "./dates";
import { level } from "./format";
import type { Market } from "./market";

/** A row of EXREGION. With no lower edge, no spot will do. */
interface Moment {
  time: number;
  lower: number | undefined;
  upper: number;
  /** Before a dividend a put's region can have a second part, from 0 up to this. */
  orBelow: number | undefined;
}

function momentsOf(table: Grid): Moment[] {
  return table.slice(1).map(([time, lower, upper, orBelow]) => ({ time: numeric(time) ?? 0, lower: numeric(lower), upper: numeric(upper) ?? Infinity, orBelow: numeric(orBelow) }));
}

/** A moment that stands alone, such as a call's last before an ex-date, has no width to shade. */
function standsAlone(moments: Moment[], i: number): boolean {
  const isOpen = (j: number): boolean => moments[j]?.lower !== undefined;
  return isOpen(i) && !isOpen(i - 1) && !isOpen(i + 1);
}

/** Returns the scale's ends. Edges far from the spot would flatten the rest, so they are left off it, unless the region is in two parts. */
function scaleOf(moments: Moment[], spot: number, strike: number): [number, number] {
  const edges = moments.flatMap((m) => [m.lower ?? spot, m.upper]).filter((x) => x > Math.min(spot, strike) / 2 && x < Math.max(spot, strike) * 2);
  if (moments.some((m) => m.orBelow !== undefined)) edges.push(0);
  const [least, most] = [Math.min(spot, strike, ...edges), Math.max(spot, strike, ...edges)];
  const margin = Math.max(most - least, spot / 5) / (least === 0 ? 20 : 5);
  return [Math.max(least - margin, 0), most + margin];
}

export function regionPicture(table: Grid, market: Market, strike: number): Picture | undefined {
  const moments = momentsOf(table);
  const [start = 0, end = 0] = [moments[0]?.time, moments[moments.length - 1]?.time];
  if (end <= start) return undefined;
  const [bottom, top] = scaleOf(moments, market.spot, strike);
  // An edge off the scale is drawn just outside the frame.
  const clipped = (y: number): number => Math.min(Math.max(y, 2 * bottom - top), 2 * top - bottom);
  const edge = (side: "lower" | "upper", alone: boolean): (number | null)[] =>
    moments.map((m, i) => (m.lower === undefined || standsAlone(moments, i) !== alone ? null : clipped(m[side] ?? 0)));
  const lone = moments.filter((_, i) => standsAlone(moments, i));
  const years = end - start > 400;
  return {
    x: moments.map((m) => m.time),
    lines: [
      { label: lone.length < moments.filter((m) => m.lower !== undefined).length ? "Exercise in the shade" : undefined, colour: "accent", values: edge("upper", false) },
      { colour: "accent", values: edge("lower", false) },
      { colour: "accent", values: moments.map((m) => (m.orBelow === undefined ? null : clipped(m.orBelow))) },
      { colour: "accent", values: moments.map((m) => (m.orBelow === undefined ? null : clipped(0))) },
      { label: "Spot", colour: "text", dashed: true, values: moments.map(() => market.spot) },
    ],
    shade: [[0, 1], [2, 3]],
    bars: lone.length === 0 ? undefined : [{ label: "Exercise on the bar", colour: "accent", width: 9, from: edge("lower", true), to: edge("upper", true) }],
    rules: market.dividends.map(([exDate]) => ({ x: exDate, label: `ex ${dayAndMonth(exDate)}` })),
    notes: lone.flatMap(({ time, lower = 0 }) => (lower > bottom && lower < top ? [{ x: time, y: lower, label: level(lower) }] : [])),
    range: [bottom, top],
    showX: (time) => spelt(Math.floor(time)),
    showY: level,
    tickX: (time) => (end - start < 3 ? spelt(time + 1e-7).slice(-5) : years ? `${dayAndMonth(time).slice(-3)} ${partsOf(time).year}` : dayAndMonth(time)),
    stepsX: [1 / 96, 1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 7, 14, 28, 56, 91, 182, 365, 730, 1826, 3652],
  };
}

/** Returns a clause on where today's region ends on the side away from the strike, or "" if it has no end. */
export function farEdge(table: Grid, type: string): string {
  const [today] = momentsOf(table);
  if (today?.lower === undefined) return "";
  if (type === "call") return today.upper < Infinity ? `, up to about ${level(today.upper)}` : "";
  return today.lower > 0 ? `, down to about ${level(today.lower)}${today.orBelow === undefined ? "" : `, and again below ${level(today.orBelow)}`}` : "";
}

/** Says what the chart cannot show well: a call's spots just before each ex-date, and the low part of a put's region. */
export function regionRemarks(table: Grid, market: Market, type: string): string[] {
  if (type === "call") return beforeExDates(table, market);
  const tops = momentsOf(table).flatMap((m) => m.orBelow ?? []);
  return tops.length === 0 ? [] : [`Before an ex-date the region has a second part, from 0 up to ${level(Math.max(...tops))} at most.`];
}

function beforeExDates(table: Grid, market: Market): string[] {
  const moments = momentsOf(table);
  const exDates = [...new Set(market.dividends.map(([exDate]) => exDate))].sort((a, b) => a - b);
  return exDates.flatMap((exDate) => {
    const SECONDS = 5 / 86_400;
    const last = moments.filter((m) => m.time < exDate && m.time > exDate - SECONDS).pop();
    if (last === undefined) return [];
    return [`Before the ex-date of ${spelt(exDate)}: ${last.lower === undefined ? "hold at any spot" : `exercise at or above ${level(last.lower)}`}.`];
  });
}
