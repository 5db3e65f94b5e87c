// The tables with which the service answers for a chain or for positions, and their summaries.

import type { Cell, Problem } from "../service";
import { serialOf } from "./dates";
import { element } from "./dom";
import { word } from "./form";
import { fixed, price } from "./format";

/** The answer of /v1/marks, and of /v1/risk?json. */
export interface Table {
  summary: Problem[];
  columns: string[];
  rows: Cell[][];
}

/** A contract's row. A figure that does not exist is null. */
export class Row {
  constructor(
    private readonly columns: Map<string, number>,
    private readonly cells: Cell[],
  ) {}

  private cell(name: string): Cell | undefined {
    return this.cells[this.columns.get(name) ?? -1];
  }

  number(name: string): number | null {
    const cell = this.cell(name);
    return typeof cell === "number" ? cell : null;
  }

  text(name: string): string {
    const cell = this.cell(name);
    return typeof cell === "object" || cell === undefined ? "" : String(cell);
  }

  /** Returns a date's day. */
  date(name: string): number | undefined {
    const [, year, month, day] = /^(\d{4})-(\d\d)-(\d\d)/.exec(this.text(name)) ?? [];
    return year === undefined ? undefined : serialOf(Number(year), Number(month), Number(day));
  }

  show(name: string, how: (x: number) => string): string {
    const x = this.number(name);
    return x === null ? "" : how(x);
  }

  get advised(): boolean {
    return this.cell("exercise") === true;
  }

  get expiry(): string {
    return this.text("expiry") || this.show("years", (years) => `${fixed(years, 3)} years`);
  }

  /** XYZ 2027-03-19 105 put, or XYZ stock. */
  get name(): string {
    return [this.text("underlying"), this.expiry, this.text("strike"), this.text("type")].filter((part) => part !== "").join(" ");
  }

  /** A price in this row's market. */
  money = (x: number): string => price(x, this.number("spot") ?? 100);
}

export function rowsOf(table: Table): Row[] {
  const columns = new Map(table.columns.map((name, i) => [name, i]));
  return table.rows.map((cells) => new Row(columns, cells));
}

/** Each line of a summary opens with its topic and a colon. */
export function topicOf(line: Problem): string {
  return line.message.split(": ", 1)[0] ?? "";
}

/** Shows a summary's doubts and omissions, in the words of the form that could settle them, apart from its notes. */
export function showSummary(summary: Problem[], facts: HTMLElement, doubts: HTMLElement, notes: HTMLElement): void {
  const isDoubt = (line: Problem): boolean => line.kind !== "note" || topicOf(line) === "left out";
  doubts.replaceChildren(...summary.filter(isDoubt).map((line) => element("li", {}, word(facts, line))));
  notes.replaceChildren(...summary.filter((line) => !isDoubt(line)).map((line) => element("li", {}, line.message)));
}
