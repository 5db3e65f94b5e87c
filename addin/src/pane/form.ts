// Reads the pane's fields, and marks the one that is wrong. Messages name a field by its label.

import { type Problem, Refusal, messageOf } from "../service";
import { spelt } from "./dates";
import { type Reckoning, readAmount, readDate, readDividend, readPercent } from "./typing";

export type Field = HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement;

/** A fault in what was typed. A complaint in lower case follows the field's name, and a sentence stands alone. */
export class Mistake extends Error {
  constructor(
    readonly field: Field,
    complaint: string,
  ) {
    super(/^[a-z]/.test(complaint) ? `${nameOf(field)} ${complaint}` : complaint);
  }
}

export function nameOf(field: Field): string {
  return field.getAttribute("aria-label") ?? field.labels?.[0]?.firstChild?.textContent?.replace(/,.*/, "").trim() ?? field.name;
}

/** Returns the field with a name, or undefined. */
export function findField(form: ParentNode, name: string): Field | undefined {
  return [...form.querySelectorAll<Field>("[name]")].find((field) => field.name === name);
}

export function fieldOf(form: ParentNode, name: string): Field {
  const field = findField(form, name);
  if (field === undefined) throw new Error(`the form has no field ${name}`);
  return field;
}

export function isBlank(field: Field): boolean {
  return field.value.trim() === "";
}

/** Shows under a field how its text was read. */
export function echo(field: Field, text: string): void {
  const place = field.parentElement?.querySelector("small");
  if (place) place.textContent = text;
}

export function amount(field: Field): number {
  const x = readAmount(field.value, navigator.language);
  if (x === undefined) throw new Mistake(field, isBlank(field) ? "is needed." : "must be a number, such as 1,234.50.");
  return x;
}

export function positive(field: Field): number {
  const x = amount(field);
  if (x <= 0) throw new Mistake(field, "must be above 0.");
  return x;
}

/** Reads a percentage. One under slip, with no % sign, is more likely a share than a percentage. */
function percentage(field: Field, low: number, high: number, slip: number): number {
  const read = readPercent(field.value);
  if (read === undefined) throw new Mistake(field, isBlank(field) ? "is needed." : "must be a percentage, such as 4.5.");
  const typed = Number((100 * read.share).toPrecision(12));
  if (!read.marked && typed !== 0 && Math.abs(typed) < slip) {
    const meant = Number((100 * typed).toPrecision(12));
    throw new Mistake(field, `is in percent: type ${meant} for ${meant}%, or ${typed}% if you mean that little.`);
  }
  if (typed <= low || typed >= high) throw new Mistake(field, `must be above ${low}% and below ${high}%.`);
  return read.share;
}

export function vol(field: Field): number {
  return percentage(field, 0, 600, 1);
}

export function rate(field: Field): number {
  return percentage(field, -100, 100, 0.1);
}

export function date(field: Field, from: Reckoning): number {
  const serial = readDate(field.value, from, navigator.language);
  echo(field, serial === undefined ? "" : spelt(serial));
  if (serial === undefined) throw new Mistake(field, isBlank(field) ? "is needed." : "must be a date, such as 2027-03-19, 19 Mar, 3/19/27 or 30d.");
  return serial;
}

/** Reads a valuation date, which is as likely past as to come: with no year it is the nearest such day. */
export function valuationDate(field: Field, from: Reckoning): number {
  return date(field, { ...from, earliest: from.today - 182 });
}

/** Reads each line of a field, or each part between semicolons. A first line with no digit is a pasted header. */
function lines<Item>(field: Field, read: (line: string) => Item | undefined, wanted: string): Item[] {
  echo(field, "");
  const all = field.value.split("\n").filter((line) => line.trim() !== "");
  const hasHeader = all.length > 1 && !/\d/.test(all[0] ?? "") && read(all[0] ?? "") === undefined;
  const parts = (line: string): string[] => {
    const split = line.split(";").filter((part) => part.trim() !== "");
    return split.length > 0 && split.every((part) => read(part) !== undefined) ? split : [line];
  };
  return all.slice(hasHeader ? 1 : 0).flatMap(parts).map((line) => {
    const item = read(line);
    if (item === undefined) throw new Mistake(field, `has the line "${line.trim()}", but each must be ${wanted}.`);
    return item;
  });
}

function paidOn(exDate: number, cash: number, from: Reckoning): string {
  return `${cash} on ${spelt(exDate)}${exDate <= from.today ? ", which has passed" : ""}`;
}

export function dividends(field: Field, from: Reckoning): [number, number][] {
  const all = lines(field, (line) => readDividend(line, from, navigator.language), "an ex-date and an amount, such as 2027-03-19 1.75");
  echo(field, all.map(([exDate, cash]) => paidOn(exDate, cash, from)).join(" · "));
  return all;
}

interface NamedDividend {
  underlying: string | undefined;
  exDate: number;
  cash: number;
}

/** Reads dividends that may each follow a ticker in capitals, as a table of several underlyings needs. */
export function namedDividends(field: Field, from: Reckoning): NamedDividend[] {
  const read = (line: string): NamedDividend | undefined => {
    const [, ticker, rest = ""] = /^\s*([A-Z][A-Z\d./-]*)[\s,;:]+(.*)$/.exec(line) ?? [];
    const named = readDividend(rest, from, navigator.language);
    const dividend = named ?? readDividend(line, from, navigator.language);
    return dividend && { underlying: named && ticker, exDate: dividend[0], cash: dividend[1] };
  };
  const all = lines(field, read, "an ex-date and an amount, such as 2027-03-19 1.75, or XYZ 2027-03-19 1.75");
  if (new Set(all.map(({ underlying }) => underlying === undefined)).size > 1) throw new Mistake(field, "must have a ticker on every line, or on none.");
  echo(field, all.map(({ underlying = "", exDate, cash }) => `${underlying} ${paidOn(exDate, cash, from)}`.trim()).join(" · "));
  return all;
}

export function dates(field: Field, from: Reckoning): number[] {
  const all = lines(field, (line) => readDate(line, from, navigator.language), "a date, such as 2027-01-28");
  echo(field, all.map(spelt).join(" · "));
  return all;
}

export function unmark(form: ParentNode): void {
  for (const field of form.querySelectorAll("[aria-invalid]")) field.removeAttribute("aria-invalid");
}

function mark(field: Field): void {
  field.setAttribute("aria-invalid", "true");
  field.closest("details")?.setAttribute("open", "");
}

export function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}${/[.?]$/.test(text) ? "" : "."}`;
}

/** Words one of the service's problems with the name of the form's own field, which it marks if that must change. */
export function word(form: ParentNode, problem: Problem): string {
  const field = problem.field === undefined ? undefined : findField(form, problem.field);
  if (field === undefined || problem.kind === "note") return sentence(problem.message);
  if (problem.kind === "doubt") return `${sentence(problem.message)} To change that, set ${nameOf(field)}.`;
  mark(field);
  if (problem.kind === "missing" || problem.kind === "ambiguous") return `${sentence(problem.message)} Fill in ${nameOf(field)}.`;
  return `${nameOf(field)}: ${problem.message}.`;
}

/** Marks the fields that a failure is about, and returns what to say. */
export function blame(form: ParentNode, reason: unknown): string {
  if (reason instanceof Mistake) mark(reason.field);
  if (!(reason instanceof Refusal)) return messageOf(reason);
  if (reason.problems.length === 0) return sentence(reason.message);
  const sentences = reason.problems.map((problem) => word(form, problem));
  // One value for every row is the wrong cure if the table has the column, under a header that is not known.
  const columns = findField(form, "column");
  const lacking = reason.problems.find(({ kind, field }) => kind === "missing" && ["expiry", "type"].includes(field ?? ""))?.field;
  if (columns !== undefined && lacking !== undefined) sentences.push(`If the table has a column for the ${lacking}, name it under More, in ${nameOf(columns)}: ${lacking}=its header.`);
  return sentences.join(" ");
}

/** Returns a function that starts some work and abandons its last run, so that figures never lag what is typed. */
export function latest(work: (signal: AbortSignal) => Promise<void>, fail: (reason: unknown) => void): () => void {
  let running: AbortController | undefined;
  return () => {
    running?.abort();
    running = new AbortController();
    const { signal } = running;
    work(signal).catch((reason: unknown) => {
      if (!signal.aborted) fail(reason);
    });
  };
}
