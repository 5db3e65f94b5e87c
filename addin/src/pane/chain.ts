// The Chain tab: values a chain from the sheet or from a file, by the rules of snell fill.

import { request } from "../service";
import { byId, onPress, tell } from "./dom";
import { readFacts } from "./facts";
import { type Upload, download, takeFiles } from "./files";
import * as form from "./form";
import { MARK_OUTPUTS, type Marks, showMarks, showSmile } from "./marks";
import { type Plan, type Selection, readSelection, writePlan } from "./selection";
import { inExcel } from "./sheet";

let source: Upload | Selection | undefined;

function queryWith(more: Record<string, string>): string {
  const query = readFacts(byId("facts"));
  for (const [name, value] of Object.entries(more)) query.set(name, value);
  return query.toString();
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
  const marks = await request<Marks>(`/v1/marks?${queryWith({ ...place, outputs: MARK_OUTPUTS })}`, body, signal);
  if (signal.aborted) return;
  showMarks(marks);
  tell(byId("chain-said"), `Valued ${name}.`);
  offer("grid" in from ? "write" : "download");
}

function word(reason: unknown): string {
  return form.blame(byId("facts"), reason);
}

function fail(reason: unknown): void {
  showMarks(undefined);
  offer(undefined);
  tell(byId("chain-said"), word(reason), true);
}

const update = form.latest(value, fail);

function take(chain: Upload | Selection): void {
  source = chain;
  showMarks(undefined);
  update();
}

async function write(): Promise<string> {
  if (source === undefined || !("grid" in source)) throw new Error("Read the chain first.");
  const { sheet, grid, place, target } = source;
  const plan = await request<Plan>(`/v1/chain?${queryWith({ ...place, target })}`, grid);
  await inExcel((context) => writePlan(context, sheet, plan));
  offer(undefined);
  return `Filled ${plan.area}.`;
}

async function save(): Promise<string> {
  if (source === undefined || "grid" in source) throw new Error("Drop a file first.");
  return await download(`/v1/fill?${queryWith({ format: /\.xlsm$/i.test(source.name) ? "xlsm" : "xlsx" })}`, source, "-snell");
}

export function startChain(): void {
  // A chain can take seconds, so it waits for a pause in the typing.
  const PAUSE_MS = 400;
  let pause: number | undefined;
  byId("facts").addEventListener("input", () => {
    offer(undefined);
    clearTimeout(pause);
    pause = setTimeout(update, PAUSE_MS);
  });
  byId("smile-expiry").addEventListener("input", showSmile);
  byId("read").addEventListener("click", () => void inExcel(readSelection).then(take, fail));
  onPress(byId("write"), byId("chain-said"), write, word);
  onPress(byId("download"), byId("chain-said"), save, word);
  takeFiles("chain", "chain-file", take, fail);
}
