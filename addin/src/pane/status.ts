// The service's state, and first aid for cells.

import { batcher, recall } from "../bridge";
import { STOPPED, request } from "../service";
import { byId, list, onPress, tell } from "./dom";

interface Health {
  version: string;
  kernel: string;
  certificateExpires?: string;
}

const REFRESH_MS = 2000;
const NOTICE_MS = 60 * 86_400_000;
const ROWS_AT_ONCE = 2000;

async function refresh(): Promise<void> {
  const health = await request<Health>("/v1/health").catch(() => undefined);
  const expires = health?.certificateExpires?.slice(0, 10);
  const expiring = expires !== undefined && Date.parse(expires) < Date.now() + NOTICE_MS;
  const warning = health === undefined ? STOPPED : expiring ? `Snell's certificate expires on ${expires}. Run "snell install" to renew it.` : "";
  if (byId("warning").textContent !== warning) tell(byId("warning"), warning, true);
  list(byId("health"), [
    ["Service", health === undefined ? "stopped" : "running"],
    ["Version", health === undefined ? "" : `${health.version} (${health.kernel})`],
    ["Certificate expires", expires ?? ""],
    ["Calls received", String(batcher.received)],
    ["Calls answered", String(batcher.answered)],
  ]);
}

const EXCEL_ERRORS: Record<string, string> = {
  "#NAME?": "Excel does not know a name in the formula. If it was entered before the add-in had loaded, repair it below.",
  "#SPILL!": "The result needs more cells than are free. Clear those below and to the right, and keep the formula out of a table.",
  "#BUSY!": "The cell is waiting. If the counts below are equal, Snell has answered and Excel is behind: press Ctrl+Alt+F9.",
  "#CALC!": "Excel could not pass the arguments. Add-in functions do not work in a Data Table; give the function a range instead.",
};

async function explain(context: Excel.RequestContext): Promise<string> {
  const cell = context.workbook.getActiveCell();
  const parent = cell.getSpillParentOrNullObject();
  cell.load(["address", "values", "valueTypes", "rowIndex", "columnIndex"]);
  parent.load(["address", "rowIndex", "columnIndex"]);
  await context.sync();
  const anchor = parent.isNullObject ? cell : parent;
  const shown = String(cell.values[0]?.[0]);
  if (cell.valueTypes[0]?.[0] !== Excel.RangeValueType.error) return `${cell.address} has no error.`;
  const message = EXCEL_ERRORS[shown] ?? recall(anchor.address, cell.rowIndex - anchor.rowIndex, cell.columnIndex - anchor.columnIndex);
  return `${cell.address} is ${shown}: ${message ?? "Snell has no message for it. Press Ctrl+Alt+F9 and ask again; if there is still none, the error comes from another cell or function."}`;
}

/** Returns a formula with the bare names of Snell's functions, or undefined if it calls none. */
function rebound(formula: string): string | undefined {
  const names = snellCatalogue.map((entry) => entry.name).join("|");
  // Text in quotes is matched first, so that it is passed over.
  const call = new RegExp(`"[^"]*"|(^|[^\\w.])(?:(?:\\[\\d+\\]|'[^']*'|[\\w.]+)!)?(?:_xldudf_|_xludf\\.|_xll\\.)?(${names})\\(`, "gi");
  let found = false;
  const result = formula.replace(call, (whole, before: string, name: string | undefined) => {
    found ||= name !== undefined;
    return name === undefined ? whole : `${before}${name.toUpperCase()}(`;
  });
  return found && formula.startsWith("=") ? result : undefined;
}

/** Entering a formula again is the only thing that binds it to an add-in that loaded after it. */
async function repair(context: Excel.RequestContext): Promise<string> {
  const sheets = context.workbook.worksheets;
  sheets.load("items");
  await context.sync();
  let repaired = 0;
  for (const sheet of sheets.items) {
    const used = sheet.getUsedRange(true);
    used.load(["rowIndex", "columnIndex", "rowCount", "columnCount"]);
    await context.sync();
    for (let from = 0; from < used.rowCount; from += ROWS_AT_ONCE) {
      const part = sheet.getRangeByIndexes(used.rowIndex + from, used.columnIndex, Math.min(ROWS_AT_ONCE, used.rowCount - from), used.columnCount);
      part.load(["values", "formulas"]);
      await context.sync();
      part.formulas.forEach((row, r) =>
        row.forEach((formula, c) => {
          const bare = part.values[r]?.[c] === "#NAME?" ? rebound(String(formula)) : undefined;
          if (bare !== undefined) {
            part.getCell(r, c).formulas = [[bare]];
            repaired++;
          }
        }),
      );
    }
  }
  await context.sync();
  return repaired === 0 ? "No Snell formula shows #NAME?." : `Entered ${repaired} ${repaired === 1 ? "formula" : "formulas"} again.`;
}

export function startStatus(): void {
  const said = byId("status-said");
  onPress(byId("explain"), said, () => Excel.run(explain));
  onPress(byId("repair"), said, () => Excel.run(repair));
  onPress(byId("autoload"), said, async () => {
    await Office.addin.setStartupBehavior(Office.StartupBehavior.load);
    return "Snell will load with this workbook once it is saved. People who do not have Snell will see an add-in error.";
  });
  void refresh();
  setInterval(() => {
    if (!document.hidden) void refresh();
  }, REFRESH_MS);
}
