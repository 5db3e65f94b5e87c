// The service's types, and requests to it. The page comes from the service, so every address is relative.

export interface CellError {
  error: string;
  message: string;
}
export type Cell = number | string | boolean | null | CellError;
export type Grid = Cell[][];

export interface Entry {
  name: string;
  group: string;
  summary: string;
  details: string;
  slow: boolean;
  params: { name: string; help: string; optional: boolean; spills: boolean }[];
  example: { formula: string; result: string };
}

declare global {
  /** The service puts this before the bundle. */
  var snellCatalogue: Entry[];
}

export const STOPPED =
  'The Snell service is not running. Run "snell install" to start it, now and at every login, then recalculate (Ctrl+Alt+F9).';

export function isError(cell: Cell | undefined): cell is CellError {
  return typeof cell === "object" && cell !== null;
}

export function messageOf(reason: unknown): string {
  return reason instanceof Error ? reason.message : String(reason);
}

/** Gets a route, or posts a body to it. It rejects with a message that is fit to show. */
export async function request<Reply>(route: string, body?: string, signal?: AbortSignal): Promise<Reply> {
  const post = body === undefined ? {} : { method: "POST", body, headers: { "Content-Type": "application/json" } };
  let response: Response;
  let reply: unknown;
  try {
    response = await fetch(route, { ...post, signal, cache: "no-store" });
    reply = await response.json();
  } catch {
    throw new Error(STOPPED);
  }
  if (!response.ok) {
    throw new Error((reply as { message?: string }).message ?? `The Snell service answered with status ${response.status}.`);
  }
  return reply as Reply;
}

export async function evaluate(calls: { fn: string; args: (Cell | Grid)[] }[], signal?: AbortSignal): Promise<Grid[]> {
  return (await request<{ results: Grid[] }>("/v1/evaluate", JSON.stringify({ calls }), signal)).results;
}
