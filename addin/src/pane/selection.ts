// Reads a chain from the sheet, and writes beside it the formulas that the service asks for.

import { askEpoch } from "../epoch";
import { CELLS_AT_ONCE, bands, columnName, mustBeEmpty, touchesTable } from "./sheet";

export interface Selection {
  sheet: string;
  /** The cells, as JSON. */
  grid: string;
  /** The parameters that say where the cells stand, and in which date system. */
  place: { origin: string; dates: string };
  /** The first column that is free for formulas. */
  target: string;
}

/** The answer of /v1/chain. */
export interface Plan {
  /** The cells that the writes and their spills take up. */
  area: string;
  writes: { address: string; formulas?: string[][]; format?: string; header?: boolean }[];
}

const MOST_CELLS = 2_000_000;

export async function readSelection(context: Excel.RequestContext): Promise<Selection> {
  const sheet = context.workbook.worksheets.getActiveWorksheet().load("name");
  const selection = context.workbook.getSelectedRange().load("cellCount");
  const used = sheet.getUsedRange(true).load(["columnIndex", "columnCount"]);
  await context.sync();
  // One cell stands for the whole sheet, and whole columns for the part of them in use.
  const range = selection.cellCount === 1 ? used : selection.getIntersectionOrNullObject(used);
  range.load(["cellCount", "rowIndex", "columnIndex", "rowCount"]);
  await context.sync();
  if (range.isNullObject) throw new Error("The selection is empty. Select the chain, or one cell to read the whole sheet.");
  if (range.cellCount > MOST_CELLS) throw new Error("The selection is too large for the pane; use snell fill on the saved workbook.");
  const values: unknown[][][] = [];
  for await (const band of bands(context, range, ["values"])) values.push(band.values);

  // A table grows over what is written beside it, so an empty column is left between.
  const next = used.columnIndex + used.columnCount;
  const gap = (await touchesTable(context, sheet, range.rowIndex, next, range.rowCount, 1)) ? 1 : 0;
  return {
    sheet: sheet.name,
    grid: JSON.stringify(values.flat()),
    place: { origin: `${columnName(range.columnIndex)}${range.rowIndex + 1}`, dates: String(await askEpoch(context)) },
    target: columnName(next + gap),
  };
}

export async function writePlan(context: Excel.RequestContext, sheetName: string, { area, writes }: Plan): Promise<void> {
  const sheet = context.workbook.worksheets.getItem(sheetName);
  const whole = sheet.getRange(area).load(["rowIndex", "columnIndex", "rowCount", "columnCount"]);
  await mustBeEmpty(context, whole);
  if (await touchesTable(context, sheet, whole.rowIndex, whole.columnIndex, whole.rowCount, whole.columnCount)) {
    throw new Error(`Nothing was written: ${area} touches a table, in which a formula cannot spill. Read the chain again.`);
  }
  // A write of its own costs about as much of a request as this many cells.
  const OVERHEAD = 10;
  let queued = 0;
  for (const { address, formulas = [], format, header } of writes) {
    const range = sheet.getRange(address);
    if (format !== undefined) range.numberFormat = [[format]];
    for (let from = 0; from === 0 || from < formulas.length; from += CELLS_AT_ONCE / 2) {
      const part = formulas.slice(from, from + CELLS_AT_ONCE / 2);
      const columns = part[0]?.length ?? 0;
      if (columns > 0) range.getCell(from, 0).getResizedRange(part.length - 1, columns - 1).formulas = part;
      queued += OVERHEAD + part.length * columns;
      if (queued >= CELLS_AT_ONCE / 2) {
        await context.sync();
        queued = 0;
      }
    }
    if (header === true) {
      range.format.font.bold = true;
      range.format.autofitColumns();
    }
  }
  await context.sync();
}
