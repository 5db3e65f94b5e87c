// Registers the catalogue's functions with Excel, and converts values both ways. It holds no pricing.

import { Batcher } from "./batcher";
import { type Cell, type CellError, type Grid, isError } from "./service";

type ExcelValue = number | string | boolean | CustomFunctions.Error;

/** Excel has been seen to stay at #BUSY! for ever on a larger result. */
const MOST_CELLS = 1_048_576;
const MOST_REMEMBERED = 5000;

export const batcher = new Batcher();

/** The errors that each formula last gave, by their row and column in its result. Excel's API cannot read a message back. */
const remembered = new Map<string, Map<string, string>>();

function addressKey(address: string): string {
  return address.replace(/^.*\]|['$]/g, "").toLowerCase();
}

/** Returns the message of the error at a place in a formula's result. */
export function recall(address: string, row: number, column: number): string | undefined {
  return remembered.get(addressKey(address))?.get(`${row},${column}`);
}

function toCell(value: unknown): Cell {
  if (typeof value === "number" || typeof value === "string" || typeof value === "boolean") return value;
  if (value === null || value === undefined) return null;
  const { code } = value as { code?: unknown };
  return typeof code === "string" ? { error: code, message: "" } : { error: "#VALUE!", message: "it is a linked data type; refer to one of its fields" };
}

/** An omitted argument is null. Some Excels pass a single cell bare, and others as a matrix. */
function toGrid(arg: unknown): Grid | null {
  if (arg === null || arg === undefined) return null;
  return Array.isArray(arg) ? arg.map((row: unknown) => (Array.isArray(row) ? row.map(toCell) : [toCell(row)])) : [[toCell(arg)]];
}

// CustomFunctions.Error does not exist yet when the script loads, so it is touched only inside calls.
function toError(cell: CellError): CustomFunctions.Error {
  const { notAvailable, invalidValue } = CustomFunctions.ErrorCode;
  return new CustomFunctions.Error(cell.error === "#N/A" ? notAvailable : invalidValue, cell.message);
}

function toExcel(grid: Grid, address: string | undefined): ExcelValue[][] {
  const cells = grid.length * (grid[0]?.length ?? 0);
  if (cells > MOST_CELLS) {
    grid = [[{ error: "#VALUE!", message: `The result has ${cells} cells, but Excel takes at most ${MOST_CELLS}; use smaller ranges.` }]];
  }
  const errors = new Map<string, string>();
  const values = grid.map((row, r) =>
    row.map((cell, c) => {
      if (!isError(cell)) return cell ?? ""; // Excel shows null as 0
      if (errors.size < MOST_REMEMBERED) errors.set(`${r},${c}`, cell.message);
      return toError(cell);
    }),
  );
  if (address !== undefined) {
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    if (errors.size > 0) remembered.set(addressKey(address), errors);
    else remembered.delete(addressKey(address));
  }
  // A lone error is thrown, which every build shows with its message.
  const first = values[0]?.[0];
  // eslint-disable-next-line @typescript-eslint/only-throw-error -- Excel takes its own error type, and no other
  if (values.length === 1 && values[0]?.length === 1 && typeof first === "object") throw first;
  return values;
}

export function register(): void {
  for (const { name, slow } of snellCatalogue) {
    CustomFunctions.associate(name, async (...args: unknown[]) => {
      // The invocation follows the arguments that Excel knows of, which a cached functions.json may make fewer than ours.
      const invocation = args.pop() as CustomFunctions.CancelableInvocation;
      const { result, cancel } = batcher.call(name, args.map(toGrid), slow);
      invocation.onCanceled = cancel;
      return toExcel(await result, invocation.address);
    });
  }
}
