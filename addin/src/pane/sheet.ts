// Writes to the sheet, never over the user's cells.

export type Content = string | number;

export function columnName(index: number): string {
  return (index >= 26 ? columnName(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
}

/** Rejects unless every cell of a range is empty. A cell of a spill has a value but no formula. */
export async function mustBeEmpty(context: Excel.RequestContext, range: Excel.Range): Promise<void> {
  range.load(["address", "values", "formulas"]);
  await context.sync();
  const cells: unknown[] = [range.values, range.formulas].flat(2);
  if (cells.some((cell) => cell !== "")) {
    throw new Error(`Nothing was written: ${range.address} is not empty. Select a cell with room below it and to its right.`);
  }
}

/** Writes a block at the selected cell. build is given that cell's row and column, from 0. */
export function insert(build: (row: number, column: number) => { cells: Content[][]; formats?: string[][] }): Promise<string> {
  return Excel.run(async (context) => {
    const corner = context.workbook.getActiveCell();
    corner.load(["rowIndex", "columnIndex"]);
    await context.sync();
    const { cells, formats } = build(corner.rowIndex, corner.columnIndex);
    const range = corner.getResizedRange(cells.length - 1, (cells[0]?.length ?? 1) - 1);
    await mustBeEmpty(context, range);
    if (formats !== undefined) range.numberFormat = formats;
    range.formulas = cells;
    await context.sync();
    return `Inserted at ${range.address}.`;
  });
}
