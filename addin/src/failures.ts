// The messages of the errors that formulas last gave, since Excel's API cannot read one back.

import { type CellError, type Grid, isError } from "./service";

/** The errors of one call, by "row,column" in its result. */
export interface Failure {
  fn: string;
  /** Calls that Excel sent together are of one calculation. */
  batch: number;
  errors: Map<string, CellError>;
}

/** Errors kept in all. Those of the formulas that failed longest ago go first. */
const MOST_ERRORS = 20_000;
const MOST_OF_A_CALL = 5000;

const failures = new Map<string, Failure[]>();
let held = 0;

function keyOf(address: string): string {
  return address.replace(/^.*\]|['$]/g, "").toLowerCase();
}

function take(key: string): Failure[] {
  const taken = failures.get(key) ?? [];
  failures.delete(key);
  for (const { errors } of taken) held -= errors.size;
  return taken;
}

/** Notes a call's result. A formula may hold several calls, so it replaces only this function's earlier ones. */
export function remember(address: string, fn: string, batch: number, result: Grid): void {
  const errors = new Map<string, CellError>();
  result.forEach((row, r) =>
    row.forEach((cell, c) => {
      if (isError(cell) && errors.size < MOST_OF_A_CALL) errors.set(`${r},${c}`, cell);
    }),
  );
  if (errors.size === 0 && failures.size === 0) return;
  const key = keyOf(address);
  const kept = take(key).filter((failure) => failure.fn !== fn || failure.batch === batch);
  if (errors.size > 0) kept.push({ fn, batch, errors });
  if (kept.length > 0) failures.set(key, kept);
  for (const failure of kept) held += failure.errors.size;
  for (const oldest of failures.keys()) {
    if (held <= MOST_ERRORS) break;
    take(oldest);
  }
}

export function recall(address: string): Failure[] {
  return failures.get(keyOf(address)) ?? [];
}
