// First aid for cells: says why one fails, and enters again the formulas that Excel has not bound.

import { PAYLOAD_BYTES } from "../bridge";
import { recall } from "../failures";
import { counted } from "./format";
import { bands } from "./sheet";

const EXCEL_ERRORS: Record<string, string> = {
  "#NAME?": "Excel does not know a name in the formula. If it was entered before the add-in had loaded, repair it.",
  "#SPILL!": "The result needs more cells than are free. Clear those below and to the right, and keep the formula out of a table.",
  "#BUSY!": "The cell is waiting. If the two counts of calls are equal, Snell has answered and Excel is behind: press Ctrl+Alt+F9.",
  "#CALC!": "Excel could not pass the arguments. Add-in functions do not work in a Data Table; give the function a range instead.",
};
const UNKNOWN = "Snell has no message for it. Press Ctrl+Alt+F9 and ask again; if there is still none, the error comes from another cell or function.";
/** A number at full precision takes about this many bytes. */
const CELL_BYTES = 20;

// Text in quotes is matched first, so that it is passed over. The groups are a prefix that Excel stores, and the name.
const CALL = /"[^"]*"|((?:(?:\[\d+\]|'[^']*'|[\w.]+)!)?(?:_xldudf_|_xludf\.|_xll\.)?)([\w.]+)\(|'[^']*'/gi;

function isOurs(name: string): boolean {
  return snellCatalogue.some((entry) => entry.name === name.toUpperCase());
}

/** Returns the names of the functions that a formula calls, in capitals. */
function calledBy(formula: string): string[] {
  return formula.startsWith("=") ? [...formula.matchAll(CALL)].flatMap(([, , name]) => (name === undefined ? [] : [name.toUpperCase()])) : [];
}

/** Returns the messages that may be behind a place in a formula's spill. */
function messagesAt(address: string, formula: string, row: number, column: number): string[] {
  const called = calledBy(formula);
  const failures = recall(address).filter(({ fn }) => called.includes(fn));
  const turns = called.filter((name) => name === "TRANSPOSE").length;
  const place = turns % 2 === 0 ? `${row},${column}` : `${column},${row}`;
  const placed = failures.flatMap(({ errors }) => errors.get(place) ?? []);
  // Any other function may have moved the cells about, as INDEX does.
  const inPlace = called.every((name) => isOurs(name) || ["TRANSPOSE", "IFERROR", "IFNA", "TODAY", "DATE"].includes(name));
  const errors = inPlace ? placed : failures.flatMap((failure) => [...failure.errors.values()]);
  return [...new Set(errors.map((error) => error.message))];
}

/** Says so if the ranges that a formula refers to are too large for Excel to pass. */
async function oversize(context: Excel.RequestContext, cell: Excel.Range): Promise<string | undefined> {
  try {
    const areas = cell.getDirectPrecedents().areas.load("items/cellCount");
    await context.sync();
    // Excel counts -1 for more than 2^31 cells.
    const cells = areas.items.reduce((sum, area) => sum + (area.cellCount < 0 ? 2 ** 31 : area.cellCount), 0);
    if (cells * CELL_BYTES <= PAYLOAD_BYTES) return undefined;
    return `Its ranges hold ${counted(cells, "cell")}, which may be over the 5 MB that Excel passes to an add-in in one call. Refer to the rows in use, not whole columns, or split the formula.`;
  } catch {
    return undefined; // Excel throws for a formula that refers to no cell
  }
}

export async function explain(context: Excel.RequestContext): Promise<string> {
  const cell = context.workbook.getActiveCell();
  const parent = cell.getSpillParentOrNullObject();
  cell.load(["address", "values", "valueTypes", "formulas", "rowIndex", "columnIndex"]);
  parent.load(["address", "formulas", "rowIndex", "columnIndex"]);
  await context.sync();
  const anchor = parent.isNullObject ? cell : parent;
  const formula = String(anchor.formulas[0]?.[0]);
  const messages = messagesAt(anchor.address, formula, cell.rowIndex - anchor.rowIndex, cell.columnIndex - anchor.columnIndex);
  const said = messages.length > 1 ? `one of these: ${messages.slice(0, 3).join("; or ")}` : messages[0];
  if (cell.valueTypes[0]?.[0] !== Excel.RangeValueType.error) {
    return said === undefined ? `${cell.address} has no error.` : `${cell.address} shows no error, but its formula hides ${messages.length > 1 ? "" : "one: "}${said}`;
  }
  const shown = String(cell.values[0]?.[0]);
  if (said !== undefined && EXCEL_ERRORS[shown] === undefined) return `${cell.address} is ${shown}: ${said}`;
  const neverSent = shown !== "#NAME?" && shown !== "#SPILL!" && calledBy(formula).some(isOurs);
  return `${cell.address} is ${shown}: ${(neverSent ? await oversize(context, anchor) : undefined) ?? EXCEL_ERRORS[shown] ?? UNKNOWN}`;
}

/** Returns a formula with the bare names of Snell's functions. */
function rebound(formula: string): string {
  return formula.replace(CALL, (whole, _prefix, name: string | undefined) => (name !== undefined && isOurs(name) ? `${name.toUpperCase()}(` : whole));
}

/** The functions that can turn #NAME? into something that looks like an answer. */
const HIDES_ERRORS = /^(IFERROR|IS[A-Z]+|ERROR\.TYPE|AGGREGATE|COUNTA?|TYPE|TOCOL|TOROW)$/;

/** Entering a formula again is the only thing that binds it to an add-in that loaded after it. */
export async function repair(context: Excel.RequestContext): Promise<string> {
  const sheets = context.workbook.worksheets.load("items/name");
  await context.sync();
  let repaired = 0;
  for (const sheet of sheets.items) {
    for await (const band of bands(context, sheet.getUsedRange(true), ["values", "formulas"])) {
      band.formulas.forEach((row, r) =>
        row.forEach((content, c) => {
          const formula = String(content);
          const called = calledBy(formula);
          const stuck = band.values[r]?.[c] === "#NAME?" || called.some((name) => HIDES_ERRORS.test(name));
          if (stuck && called.some(isOurs)) {
            band.getCell(r, c).formulas = [[rebound(formula)]];
            repaired++;
          }
        }),
      );
    }
  }
  await context.sync();
  return repaired === 0 ? "No Snell formula shows #NAME?, or could be hiding it." : `Entered ${counted(repaired, "formula")} again.`;
}
