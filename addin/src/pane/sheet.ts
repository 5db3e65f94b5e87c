// Reads and writes the sheet, never over the user's cells.

export type Content = string | number;
export interface Block {
  cells: Content[][];
  formats?: string[][];
}

/** Cells in one request. Excel refuses a request or an answer of over 5 MB, and this leaves 100 bytes for each. */
export const CELLS_AT_ONCE = 50_000;

export function columnName(index: number): string {
  return (index >= 26 ? columnName(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
}

/** Runs work in Excel, and rewords the refusals that a user can do something about. */
export async function inExcel<Result>(work: (context: Excel.RequestContext) => Promise<Result>): Promise<Result> {
  try {
    return await Excel.run(work);
  } catch (reason) {
    const { code } = reason as { code?: string };
    if (code === "RequestPayloadSizeLimitExceeded" || code === "ResponsePayloadSizeLimitExceeded") {
      throw new Error("The range holds more than the 5 MB that Excel passes to an add-in at once. Select less, or run snell fill on the saved workbook.");
    }
    if (code === "InvalidOperationInCellEditMode") throw new Error("A cell is being edited. Press Enter or Esc, then try again.");
    throw reason;
  }
}

/** Loads some properties of a range a band of rows at a time, and yields each band. */
export async function* bands(context: Excel.RequestContext, range: Excel.Range, properties: string[]): AsyncGenerator<Excel.Range> {
  range.load(["rowCount", "columnCount"]);
  await context.sync();
  const rows = Math.max(Math.floor(CELLS_AT_ONCE / properties.length / range.columnCount), 1);
  for (let from = 0; from < range.rowCount; from += rows) {
    const band = range.getCell(from, 0).getResizedRange(Math.min(rows, range.rowCount - from) - 1, range.columnCount - 1);
    band.load(properties);
    await context.sync();
    yield band;
  }
}

/** Rejects unless every cell of a range is empty. A cell of a spill has a value but no formula. */
export async function mustBeEmpty(context: Excel.RequestContext, range: Excel.Range): Promise<void> {
  range.load("address");
  for await (const band of bands(context, range, ["values", "formulas"])) {
    const cells: unknown[] = [band.values, band.formulas].flat(2);
    if (cells.some((cell) => cell !== "")) throw new Error(`Nothing was written: ${range.address} is not empty. Choose a place with room below it and to its right.`);
  }
}

/** Reports whether a write there would land in a table, or make one above it or on its left grow. Nothing spills in a table. */
export async function touchesTable(context: Excel.RequestContext, sheet: Excel.Worksheet, top: number, left: number, rows: number, columns: number): Promise<boolean> {
  const [above, before] = [Math.min(top, 1), Math.min(left, 1)];
  const count = sheet.getRangeByIndexes(top - above, left - before, rows + above, columns + before).getTables(false).getCount();
  await context.sync();
  return count.value > 0;
}

/** Writes a block at the selected cell. build is given that cell's row and column, from 0. */
export function insert(build: (row: number, column: number) => Block): Promise<string> {
  return inExcel(async (context) => {
    const corner = context.workbook.getActiveCell();
    corner.load(["rowIndex", "columnIndex"]);
    await context.sync();
    const { cells, formats } = build(corner.rowIndex, corner.columnIndex);
    const [rows, columns] = [cells.length, cells[0]?.length ?? 1];
    const range = corner.getResizedRange(rows - 1, columns - 1);
    await mustBeEmpty(context, range);
    if (await touchesTable(context, corner.worksheet, corner.rowIndex, corner.columnIndex, rows, columns)) {
      throw new Error(`Nothing was written: ${range.address} touches a table, in which a formula cannot spill. Leave an empty row or column between them.`);
    }
    if (formats !== undefined) range.numberFormat = formats;
    range.formulas = cells;
    await context.sync();
    return `Inserted at ${range.address}.`;
  });
}
