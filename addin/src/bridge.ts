// Registers the catalogue's functions with Excel, and converts values both ways. It holds no pricing.

import { Batcher, failed } from "./batcher";
import { startEpoch } from "./epoch";
import { remember } from "./failures";
import { type Cell, type CellError, type Grid, isError } from "./service";

type ExcelValue = number | string | boolean | CustomFunctions.Error | { type: string; basicValue: number; numberFormat: string };

/** Excel has been seen to stay at #BUSY! for ever on a larger result. */
const MOST_CELLS = 1_048_576;
/** Excel's limit on the arguments of a call, and on the web on its result too. */
export const PAYLOAD_BYTES = 5_000_000;
const IN_PREVIEW = "Snell computes this once the formula is entered";

export const batcher = new Batcher();

/** A cell arrives as a plain value, an error, or, since results may carry formats, a data type. */
function toCell(value: unknown): Cell {
  if (typeof value === "number" || typeof value === "string" || typeof value === "boolean") return value;
  if (value === null || value === undefined) return null;
  const { type, code, basicValue, primitive } = value as Record<string, unknown>;
  const plain = basicValue ?? primitive;
  if (typeof code === "string") return { error: code, message: "" };
  if (type === "Error" && typeof plain === "string") return { error: plain, message: "" };
  if (type === "Empty") return null;
  if (type === "FormattedNumber" || type === "Double" || type === "String" || type === "Boolean") return toCell(plain);
  return { error: "#VALUE!", message: "it is a linked data type; refer to one of its fields" };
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

/** A number carries a format from runtime 1.4 on. ExcelApi 1.19 renamed its type. */
function toDate(serial: number): ExcelValue {
  const { requirements } = Office.context;
  if (!requirements.isSetSupported("CustomFunctionsRuntime", "1.4")) return serial;
  const type = requirements.isSetSupported("ExcelApi", "1.19") ? "Double" : "FormattedNumber";
  return { type, basicValue: serial, numberFormat: Number.isInteger(serial) ? "yyyy-mm-dd" : "yyyy-mm-dd hh:mm" };
}

/** Returns a result, or an error in place of one that Excel would never show. */
function withinLimits(grid: Grid): Grid {
  const cells = grid.length * (grid[0]?.length ?? 0);
  if (cells > MOST_CELLS) return failed(`The result has ${cells} cells, but Excel takes at most ${MOST_CELLS}; use smaller ranges.`);
  if (Office.context.platform === Office.PlatformType.OfficeOnline && JSON.stringify(grid).length > PAYLOAD_BYTES) {
    return failed(`The result has ${cells} cells, which is over the 5 MB that Excel on the web takes from one call; use smaller ranges.`);
  }
  return grid;
}

function toExcel(grid: Grid): ExcelValue[][] {
  // A lone error is thrown, which every build shows with its message.
  const first = grid[0]?.[0];
  // eslint-disable-next-line @typescript-eslint/only-throw-error -- Excel takes its own error type, and no other
  if (grid.length === 1 && grid[0]?.length === 1 && isError(first)) throw toError(first);
  return grid.map((row) =>
    row.map((cell) => {
      if (cell === null) return ""; // Excel shows null as 0
      if (typeof cell !== "object") return cell;
      return isError(cell) ? toError(cell) : toDate(cell.date);
    }),
  );
}

export function register(): void {
  for (const { name, slow } of snellCatalogue) {
    CustomFunctions.associate(name, async (...args: unknown[]) => {
      // The invocation follows the arguments that Excel knows of, which a cached functions.json may make fewer than ours.
      const invocation = args.pop() as CustomFunctions.Invocation & { onCanceled?: () => void };
      if (slow && Boolean(invocation.isInValuePreview)) return [[IN_PREVIEW]];
      const { result, cancel, batch } = batcher.call(name, args.map(toGrid), slow);
      invocation.onCanceled = cancel;
      const answer = await result;
      // The runtime keeps a cancelable invocation for ever, and the handler would keep the arguments and result with it.
      invocation.onCanceled = undefined;
      const grid = withinLimits(answer ?? failed("The calculation was cancelled."));
      if (answer !== undefined && invocation.address !== undefined) remember(invocation.address, name, batch, grid);
      return toExcel(grid);
    });
  }
  startEpoch();
}
