// "Fill this chain": the service reads the selection by the rules of snell fill, and says what to write.

import { request } from "../service";
import { byId, element, field, onPress } from "./dom";
import { columnName, mustBeEmpty } from "./sheet";

interface Reading {
  contracts: number;
  summary: string[];
  /** The cells that the writes and their spills take up. */
  area: string;
  writes: { address: string; formulas?: string[][]; format?: string; header?: boolean }[];
}

const MOST_CELLS = 2_000_000;

let planned: { sheet: string; reading: Reading } | undefined;

function forget(): void {
  planned = undefined;
  byId("recognised").replaceChildren();
  byId("write").hidden = true;
}

async function read(context: Excel.RequestContext): Promise<string> {
  forget();
  const sheet = context.workbook.worksheets.getActiveWorksheet();
  const [selection, used] = [context.workbook.getSelectedRange(), sheet.getUsedRange(true)];
  sheet.load("name");
  selection.load("cellCount");
  used.load(["columnIndex", "columnCount"]);
  await context.sync();
  // One cell stands for the whole sheet, and whole columns for the part of them in use.
  const range = selection.cellCount === 1 ? used : selection.getIntersection(used);
  range.load(["cellCount", "rowIndex", "columnIndex"]);
  await context.sync();
  if (range.cellCount > MOST_CELLS) throw new Error("The selection is too large for the pane; use snell fill on the saved workbook.");
  range.load("values");
  await context.sync();

  const query = new URLSearchParams({ origin: `${columnName(range.columnIndex)}${range.rowIndex + 1}`, target: columnName(used.columnIndex + used.columnCount) });
  for (const name of ["spot", "asof", "expiry", "rate", "yield"]) {
    const text = field(`chain-${name}`);
    if (text !== "") query.set(name, name === "rate" || name === "yield" ? text.replace(/ *%?$/, "%") : text);
  }
  const reading = await request<Reading>(`/v1/chain?${query.toString()}`, JSON.stringify(range.values)).catch((reason: Error) => {
    throw new Error(reason.message.replace(/; pass --.*?, or name its column.*?HEADER\./, "; give it below."));
  });
  byId("recognised").replaceChildren(...reading.summary.map((line) => element("li", {}, line.replace(/from --\w+/, "typed here"))));
  byId("write").hidden = reading.writes.length === 0;
  planned = { sheet: sheet.name, reading };
  return `Found ${reading.contracts} contracts. The formulas will go in ${reading.area}.`;
}

async function write(context: Excel.RequestContext): Promise<string> {
  if (planned === undefined) throw new Error("Read the chain first.");
  const { area, writes } = planned.reading;
  const sheet = context.workbook.worksheets.getItem(planned.sheet);
  await mustBeEmpty(context, sheet.getRange(area));
  for (const { address, formulas, format, header } of writes) {
    const range = sheet.getRange(address);
    if (format !== undefined) range.numberFormat = [[format]];
    if (formulas !== undefined) range.formulas = formulas;
    if (header === true) {
      range.format.font.bold = true;
      range.format.autofitColumns();
    }
  }
  await context.sync();
  forget();
  return `Filled ${area}.`;
}

export function startChain(): void {
  byId("facts").addEventListener("input", forget);
  onPress(byId("read"), byId("chain-said"), () => Excel.run(read));
  onPress(byId("write"), byId("chain-said"), () => Excel.run(write));
}
