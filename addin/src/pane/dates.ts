// Dates as serial numbers of the 1900 system, and the exchanges' clocks.

const DAY_MS = 86_400_000;
const UNIX_EPOCH = 25569;
export const MINUTE = 1 / 1440;
export const MONTHS = ["January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December"];
export const WEEKDAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

/** The service ends a plain expiry date at 16:00, so only another close needs saying. */
const USUAL_CLOSE = 16 / 24;
const EXCHANGES: Record<string, { zone: string; city: string; close: number } | undefined> = {
  US: { zone: "America/New_York", city: "New York", close: USUAL_CLOSE },
  Eurex: { zone: "Europe/Berlin", city: "Frankfurt", close: 17.5 / 24 },
  UK: { zone: "Europe/London", city: "London", close: 16.5 / 24 },
};

/** Months count from 1. A day or month out of range rolls over. */
export function serialOf(year: number, month: number, day: number): number {
  return Date.UTC(year, month - 1, day) / DAY_MS + UNIX_EPOCH;
}

export function partsOf(serial: number): { year: number; month: number; day: number; weekday: number; hour: number; minute: number } {
  const at = new Date(Math.round((serial - UNIX_EPOCH) * 86_400) * 1000);
  return { year: at.getUTCFullYear(), month: at.getUTCMonth() + 1, day: at.getUTCDate(), weekday: at.getUTCDay(), hour: at.getUTCHours(), minute: at.getUTCMinutes() };
}

export function isTimed(serial: number): boolean {
  return !Number.isInteger(serial);
}

/** Returns this minute on a calendar's clock, which is the computer's for one that has no exchange. */
export function now(calendar: string): number {
  const format = new Intl.DateTimeFormat("en-US", {
    timeZone: EXCHANGES[calendar]?.zone, hourCycle: "h23", year: "numeric", month: "numeric", day: "numeric", hour: "numeric", minute: "numeric",
  });
  const parts = format.formatToParts(new Date());
  const part = (type: string): number => Number(parts.find((p) => p.type === type)?.value);
  // Midnight would read as a plain date, which means the close.
  return serialOf(part("year"), part("month"), part("day")) + Math.max(60 * part("hour") + part("minute"), 1) * MINUTE;
}

export function cityOf(calendar: string): string | undefined {
  return EXCHANGES[calendar]?.city;
}

/** Returns the moment that a date stands for: a plain one means that day's close. */
export function closeOf(serial: number, calendar: string): number {
  return isTimed(serial) ? serial : serial + (EXCHANGES[calendar]?.close ?? USUAL_CLOSE);
}

/** Returns an expiry as the service must be given it, for a valuation at asof. */
export function expiryFor(expiry: number, asof: number, calendar: string): number {
  return isTimed(asof) && closeOf(0, calendar) !== USUAL_CLOSE ? closeOf(expiry, calendar) : expiry;
}

function twoDigits(n: number): string {
  return String(n).padStart(2, "0");
}

export function timeOf(serial: number): string {
  const { hour, minute } = partsOf(serial);
  return `${twoDigits(hour)}:${twoDigits(minute)}`;
}

/** 2027-03-19, or 2027-03-19 10:30. */
export function iso(serial: number): string {
  const { year, month, day } = partsOf(serial);
  return `${year}-${twoDigits(month)}-${twoDigits(day)}${isTimed(serial) ? ` ${timeOf(serial)}` : ""}`;
}

/** 19 Mar. */
export function dayAndMonth(serial: number): string {
  const { month, day } = partsOf(serial);
  return `${day} ${MONTHS[month - 1]?.slice(0, 3)}`;
}

/** Fri 19 Mar 2027, with the time if there is one. */
export function spelt(serial: number): string {
  const { year, weekday } = partsOf(serial);
  return `${WEEKDAYS[weekday]?.slice(0, 3)} ${dayAndMonth(serial)} ${year}${isTimed(serial) ? ` ${timeOf(serial)}` : ""}`;
}

/** The third Friday, on which monthly options expire. */
export function monthlyExpiry(year: number, month: number): number {
  const fifteenth = serialOf(year, month, 15);
  return fifteenth + ((12 - partsOf(fifteenth).weekday) % 7);
}
