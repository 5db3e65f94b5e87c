// The Chain tab: values a chain from the sheet or from a file, by the rules of snell fill.

import { request } from "../service";
import { byId, onPress, tell } from "./dom";
import { Facts } from "./facts";
import { type Upload, download, takeFiles } from "./files";
import * as form from "./form";
import { MARK_OUTPUTS, showMarks, showSmile } from "./marks";
import { type Plan, type Selection, readSelection, writePlan } from "./selection";
import { inExcel } from "./sheet";
import { type Table, rowsOf } from "./table";

let source: Upload | Selection | undefined;
let facts: Facts;

function dayOf(marks: Table): number | undefined {
  return rowsOf(marks).find((row) => row.date("date") !== undefined)?.date("date");
}

function offer(button: "write" | "download" | undefined): void {
  byId("write").hidden = button !== "write";
  byId("download").hidden = button !== "download";
}

async function value(signal: AbortSignal): Promise<void> {
  const from = source;
  if (from === undefined) return;
  const [name, body, place] = "grid" in from ? [from.sheet, from.grid, from.place] : [from.name, from.bytes, {}];
  offer(undefined);
  tell(byId("chain-said"), `Valuing ${name}…`);
  const route = `/v1/marks?${new URLSearchParams({ ...place, outputs: MARK_OUTPUTS }).toString()}`;
  const marks = await facts.ask((query) => request<Table>(`${route}&${query}`, body, signal), dayOf, signal);
  if (signal.aborted) return;
  showMarks(marks);
  tell(byId("chain-said"), `Valued ${name}.`);
  offer("grid" in from ? "write" : "download");
}

function word(reason: unknown): string {
  return form.blame(facts.place, reason);
}

function fail(reason: unknown): void {
  showMarks(undefined);
  offer(undefined);
  tell(byId("chain-said"), word(reason), true);
}

const update = form.latest(value, fail);

function take(chain: Upload | Selection): void {
  source = chain;
  facts.turnTo("grid" in chain ? `${chain.sheet}!${chain.place.origin}` : chain.name);
  showMarks(undefined);
  update();
}

async function write(): Promise<string> {
  if (source === undefined || !("grid" in source)) throw new Error("Read the chain first.");
  const { sheet, grid, place, target } = source;
  const plan = await request<Plan>(`/v1/chain?${facts.query({ ...place, target })}`, grid);
  await inExcel((context) => writePlan(context, sheet, plan));
  offer(undefined);
  return `Filled ${plan.area}.`;
}

async function save(): Promise<string> {
  if (source === undefined || "grid" in source) throw new Error("Drop a file first.");
  return await download(`/v1/fill?${facts.query({ format: /\.xlsm$/i.test(source.name) ? "xlsm" : "xlsx" })}`, source, "-snell");
}

export function startChain(): void {
  facts = new Facts(byId("facts"));
  facts.watch(() => offer(undefined), update);
  byId("smile-expiry").addEventListener("input", showSmile);
  byId("read").addEventListener("click", () => void inExcel(readSelection).then(take, fail));
  onPress(byId("write"), byId("chain-said"), write, word);
  onPress(byId("download"), byId("chain-said"), save, word);
  takeFiles("chain", "chain-file", take, fail);
}
