// Dates as serial numbers of the 1900 system.

const DAY_MS = 86_400_000;
const UNIX_EPOCH = 25569;
export const MINUTE = 1 / 1440;
export const MONTHS = ["January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December"];
export const WEEKDAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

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
