// Reads amounts and dates as people type them. Each reader returns undefined for text that it
// cannot read. Where countries differ, as over 1,234 and 3/4/27, the locale decides.

import { MINUTE, MONTHS, WEEKDAYS, partsOf, serialOf } from "./dates";
import { monthlyExpiry } from "./exchange";

/** What a date that is not written in full is counted from. */
export interface Reckoning {
  today: number;
  calendar: string;
  /** A date with no year is the first such day from this one on. It is today if left out. */
  earliest?: number;
}

function usesDecimalComma(locale: string): boolean {
  return (1.5).toLocaleString(locale).includes(",");
}

function putsDayFirst(locale: string): boolean {
  const order = new Intl.DateTimeFormat(locale).formatToParts(new Date()).map((part) => part.type);
  return order.indexOf("day") < order.indexOf("month");
}

/** Reads 1234.5, $1,234.50, 1.234,50 €, 1 234,5, 1'234.5, (12), 12 1/2, 95k and the like. */
export function readAmount(text: string, locale: string): number | undefined {
  const bare = text.replace(/[$€£¥₹]/g, "").replace(/−/g, "-").trim().replace(/^\((.*)\)$/, "-$1");
  const [, sign = "", body = ""] = /^([-+]?)\s*(.*)$/.exec(bare) ?? [];
  const size = readFraction(body) ?? readThousands(body) ?? readDecimal(body, locale);
  return size === undefined || sign !== "-" ? size : -size;
}

function readFraction(text: string): number | undefined {
  const [, whole = "0", above, below] = /^(?:(\d+) +)?(\d+)\/(2|4|8|16|32|64)$/.exec(text) ?? [];
  return Number(above) < Number(below) ? Number(whole) + Number(above) / Number(below) : undefined;
}

function readThousands(text: string): number | undefined {
  return /^\d+([.,]\d\d?)? ?k$/i.test(text) ? Math.round(1000 * parseFloat(text.replace(",", "."))) : undefined;
}

function readDecimal(text: string, locale: string): number | undefined {
  if (/^[1-9]\d{0,2},\d{3}$/.test(text) && !usesDecimalComma(locale)) return Number(text.replace(",", ""));
  if (/^(\d+[.,]?\d*|[.,]\d+)$/.test(text)) return Number(text.replace(",", "."));
  const [, whole, group, mark, fraction = "0"] = /^([1-9]\d{0,2}([,.'’\s])\d{3}(?:\2\d{3})*)(?:([.,])(\d*))?$/.exec(text) ?? [];
  return whole === undefined || group === mark ? undefined : Number(`${whole.replace(/\D/g, "")}.${fraction}`);
}

/** Reads 4.5, 4.5% or 450bp as 0.045. marked says whether the unit was typed. */
export function readPercent(text: string): { share: number; marked: boolean } | undefined {
  const [, digits = "", unit] = /^(.*?)\s*(%|bps?)?$/i.exec(text.trim()) ?? [];
  // No rate or vol runs to thousands, so a comma is a decimal mark in any country.
  const x = readAmount(digits, "de");
  if (x === undefined) return undefined;
  const share = x / (unit === undefined || unit === "%" ? 100 : 10_000);
  return { share: Number(share.toPrecision(15)), marked: unit !== undefined };
}

/** Returns the place from 1 of the name that a word of three letters or more begins, or 0. */
function placeIn(names: string[], word: string): number {
  return word.length < 3 ? 0 : 1 + names.findIndex((name) => name.toLowerCase().startsWith(word));
}

/** Reads today, tomorrow, a weekday, or a span such as 30, 30d, 2w, 3m or 1y. */
function readRelative(text: string, today: number): number | undefined {
  const offset = ["yesterday", "today", "tomorrow"].indexOf(text);
  if (offset >= 0) return today + offset - 1;
  const { year, month, day, weekday } = partsOf(today);
  if (placeIn(WEEKDAYS, text) > 0) return today + ((placeIn(WEEKDAYS, text) + 6 - weekday) % 7);

  const [, digits, unit = "d"] = /^(?:today *)?\+? *(\d{1,4}(?:\.\d+)?) *(d|dte|days?|w|wks?|weeks?|m|mo|months?|y|yrs?|years?)?$/.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const days = Number(digits) * (unit.startsWith("w") ? 7 : 1);
  const months = Number(digits) * (unit.startsWith("y") ? 12 : 1);
  if (/^[dw]/.test(unit)) return Number.isInteger(days) ? today + days : undefined;
  // The 31st falls back to the end of a shorter month.
  return Number.isInteger(months) ? Math.min(serialOf(year, month + months, day), serialOf(year, month + months + 1, 0)) : undefined;
}

/** Returns a real date. With no year it is the first such day from the earliest on. */
function checked(year: string | undefined, month: number, day: number, earliest: number): number | undefined {
  const thisYear = partsOf(earliest).year;
  const next = serialOf(thisYear, month, day) < earliest ? thisYear + 1 : thisYear;
  if (year !== undefined && !/^(\d\d|(19|20)\d\d)$/.test(year)) return undefined;
  const serial = serialOf(year === undefined ? next : Number(year.padStart(4, "20")), month, day);
  return partsOf(serial).month === month && partsOf(serial).day === day ? serial : undefined;
}

/** Reads a date with its month in words. A month with no day means its monthly expiry. */
function readWorded(text: string, earliest: number, calendar: string): number | undefined {
  const tokens = text.replace(/(\d)(st|nd|rd|th)\b/g, "$1").match(/[a-z]+|'?\d+/g) ?? [];
  const [word = "", ...others] = tokens.filter((token) => /[a-z]/.test(token) && placeIn(WEEKDAYS, token) === 0 && token !== "of");
  const month = placeIn(MONTHS, word);
  const numbers = tokens.filter((token) => /\d/.test(token));
  if (month === 0 || others.length > 0 || numbers.length > 2) return undefined;
  const yearAt = numbers.findIndex((token) => token.length > 2);
  const year = (yearAt < 0 ? numbers[1] : numbers[yearAt])?.replace("'", "");
  const day = numbers[yearAt === 0 ? 1 : 0];
  if (day !== undefined) return checked(year, month, Number(day), earliest);

  const first = checked(year ?? String(partsOf(earliest).year), month, 1, earliest);
  if (first === undefined) return undefined;
  const expiry = monthlyExpiry(partsOf(first).year, month, calendar);
  return year === undefined && expiry < earliest ? monthlyExpiry(partsOf(first).year + 1, month, calendar) : expiry;
}

function readNumbered(text: string, earliest: number, locale: string): number | undefined {
  const [, year, month, day] = /^(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)$/.exec(text) ?? /^(\d{4}|\d\d)(\d\d)(\d\d)$/.exec(text) ?? [];
  if (year !== undefined) return checked(year, Number(month), Number(day), earliest);
  // 1.5 is a number, so a dotted date needs its second dot.
  const [, a, mark, b, last] = /^(\d\d?)([-/])(\d\d?)(?:\2(\d+))?$/.exec(text) ?? /^(\d\d?)(\.) ?(\d\d?)\. ?(\d+)?$/.exec(text) ?? [];
  if (a === undefined) return undefined;
  const dayFirst = Number(a) > 12 || (Number(b) <= 12 && (mark === "." || putsDayFirst(locale)));
  return checked(last, Number(dayFirst ? b : a), Number(dayFirst ? a : b), earliest);
}

/** Reads a date with an optional time of day, such as 10:30 or 3pm. A time alone is today's. */
export function readDate(typed: string, { today, calendar, earliest = today }: Reckoning, locale: string): number | undefined {
  const text = typed.trim().toLowerCase().replace(/’/g, "'");
  const [, date = text, hour, minute = "0", half] = /^(?:(.*?)(?:[\s,@]+(?:at +)?|(?:t(?=\d\d:))))?(\d\d?)(?=:| *[ap]m)(?::(\d\d)(?::\d\d)?)? *(?:([ap])m)?$/.exec(text) ?? [];
  const timeAlone = hour !== undefined && date === text;
  const day = timeAlone ? today : (readRelative(date, today) ?? readNumbered(date, earliest, locale) ?? readWorded(date, earliest, calendar));
  if (day === undefined || hour === undefined) return day;
  if (Number(hour) > (half === undefined ? 23 : 12) || Number(minute) > 59) return undefined;
  const hours = half === undefined ? Number(hour) : (Number(hour) % 12) + (half === "p" ? 12 : 0);
  return day + Math.max(60 * hours + Number(minute), 1) * MINUTE; // midnight would read as a plain date
}

/** Reads an ex-date and an amount, in either order. */
export function readDividend(line: string, from: Reckoning, locale: string): [number, number] | undefined {
  const text = line.trim();
  const [, before = "", after = ""] = /^(.*?)(?:\s*[;\t:=]\s*|,?\s+|,)([$€£¥₹]?\s?\d*[.,]?\d+\s?[$€£¥₹]?)$/.exec(text) ?? [];
  const [, first = "", rest = ""] = /^([$€£¥₹]?\d*[.,]\d+|[$€£¥₹]\d+)[;,]?\s+(?:on +)?(.*)$/.exec(text) ?? [];
  // "19 Mar 2027" is a date that lacks its amount, not a dividend of 2027 on 19 March.
  if (/^\d+$/.test(after) && readDate(text, from, locale) !== undefined) return undefined;
  for (const [date, amount] of [[before, after], [rest, first]] as const) {
    const exDate = /^\d{1,4}$/.test(date) ? undefined : readDate(date, from, locale);
    const cash = readAmount(amount, "de"); // 1,125 is not a dividend of over a thousand
    if (exDate !== undefined && cash !== undefined) return [Math.floor(exDate), cash];
  }
  return undefined;
}
