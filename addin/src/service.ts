// The service's types, and requests to it. The page comes from the service, so every address is relative.

/** What is wrong, in parts. The field is an argument or a parameter, and the message names no flag. */
export interface Problem {
  kind: "missing" | "invalid" | "ambiguous" | "doubt" | "note" | "busy";
  field?: string;
  value?: string;
  message: string;
}

export interface CellError {
  error: string;
  message: string;
  problem?: Problem;
}
export interface CellDate {
  date: number;
}
export type Cell = number | string | boolean | null | CellError | CellDate;
export type Grid = Cell[][];

export interface Entry {
  name: string;
  group: string;
  summary: string;
  details: string;
  slow: boolean;
  signature: string;
  search: string;
  params: { name: string; help: string; optional: boolean; spills: boolean }[];
  example: { formula: string; result: string };
}

declare global {
  /** The service puts this before the bundle. */
  var snellCatalogue: Entry[];
}

export const STOPPED =
  'The Snell service is not running. Run "snell install" to start it, now and at every login, then recalculate (Ctrl+Alt+F9).';

/** A failure whose message is fit to show. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly problems: Problem[] = [],
  ) {
    super(message);
  }
}

export function isError(cell: Cell | undefined): cell is CellError {
  return typeof cell === "object" && cell !== null && "error" in cell;
}

/** Returns a cell's number or date, or undefined if it holds neither. */
export function numeric(cell: Cell | undefined): number | undefined {
  if (typeof cell === "object" && cell !== null && "date" in cell) return cell.date;
  return typeof cell === "number" ? cell : undefined;
}

/** Returns a cell's number, and throws its error if it has none. */
export function figure(cell: Cell | undefined): number {
  if (isError(cell)) throw new Refusal(cell.message, cell.problem && [cell.problem]);
  const x = numeric(cell);
  if (x === undefined) throw new Refusal("The Snell service left a figure out; reload the pane.");
  return x;
}

export function messageOf(reason: unknown): string {
  return reason instanceof Error ? reason.message : String(reason);
}

/** Gets a route, or posts JSON text or a file to it. It rejects with a Refusal. */
export async function send(route: string, body?: string | ArrayBuffer, signal?: AbortSignal): Promise<Response> {
  const type = typeof body === "string" ? "application/json" : "application/octet-stream";
  const post = body === undefined ? {} : { method: "POST", body, headers: { "Content-Type": type } };
  const response = await fetch(route, { ...post, signal, cache: "no-store" }).catch(stopped);
  if (response.ok) return response;
  const { message, problems } = (await response.json().catch(() => ({}))) as { message?: string; problems?: Problem[] };
  throw new Refusal(message ?? `The Snell service answered with status ${response.status}.`, problems);
}

function stopped(): never {
  throw new Refusal(STOPPED);
}

/** Is send for a route that answers with JSON. */
export async function request<Reply>(route: string, body?: string | ArrayBuffer, signal?: AbortSignal): Promise<Reply> {
  return (await (await send(route, body, signal)).json().catch(stopped)) as Reply;
}

export interface Call {
  fn: string;
  args: (Cell | Grid)[];
}

/** Evaluates the pane's own calls, whose dates are always of the 1900 system. */
export async function evaluate(calls: Call[], signal?: AbortSignal): Promise<Grid[]> {
  return (await request<{ results: Grid[] }>("/v1/evaluate?typed", JSON.stringify({ calls }), signal)).results;
}
