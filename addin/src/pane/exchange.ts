// The exchanges' days and clocks, which the service lists before the bundle.

import { MINUTE, isTimed, partsOf, serialOf } from "./dates";

interface Exchange {
  zone: string;
  /** The usual close, as a share of a day. */
  close: number;
  /** The moments at which its half days end. */
  earlyCloses: number[] | null;
  holidays: number[] | null;
  weekends: boolean;
}

declare global {
  var snellExchanges: Record<string, Exchange | undefined>;
}

/** Beside a moment, the service takes a plain date to end at 16:00, so only another close needs saying. */
const ASSUMED_CLOSE = 16 / 24;

/** Returns this minute on a calendar's clock, or with no calendar on the computer's. */
export function now(calendar?: string): number {
  const format = new Intl.DateTimeFormat("en-US", {
    timeZone: snellExchanges[calendar ?? ""]?.zone, hourCycle: "h23", year: "numeric", month: "numeric", day: "numeric", hour: "numeric", minute: "numeric",
  });
  const parts = format.formatToParts(new Date());
  const part = (type: string): number => Number(parts.find((p) => p.type === type)?.value);
  // Midnight would read as a plain date, which means the close.
  return serialOf(part("year"), part("month"), part("day")) + Math.max(60 * part("hour") + part("minute"), 1) * MINUTE;
}

/** New York, for the zone America/New_York. */
export function clockOf(calendar: string): string {
  return snellExchanges[calendar]?.zone.replace(/.*\//, "").replace("_", " ") ?? "";
}

export function isOpen(serial: number, calendar: string): boolean {
  const exchange = snellExchanges[calendar];
  if (partsOf(serial).weekday % 6 === 0) return exchange?.weekends ?? false;
  return exchange?.holidays?.includes(Math.floor(serial)) !== true;
}

/** Returns the moment that a date stands for: a plain one means that day's close. */
export function closeOf(serial: number, calendar: string): number {
  if (isTimed(serial)) return serial;
  const exchange = snellExchanges[calendar];
  return exchange?.earlyCloses?.find((close) => Math.floor(close) === serial) ?? serial + (exchange?.close ?? ASSUMED_CLOSE);
}

/** Returns a date as the service must be given it beside another. Two plain dates are whole days apart. */
export function beside(serial: number, other: number, calendar: string): number {
  const close = closeOf(serial, calendar);
  return isTimed(other) && Math.abs(close - serial - ASSUMED_CLOSE) > MINUTE / 2 ? close : serial;
}

/** Monthly options expire on the third Friday or, if that is a holiday, on the trading day before. */
export function monthlyExpiry(year: number, month: number, calendar: string): number {
  const fifteenth = serialOf(year, month, 15);
  let day = fifteenth + ((12 - partsOf(fifteenth).weekday) % 7);
  while (!isOpen(day, calendar)) day--;
  return day;
}
