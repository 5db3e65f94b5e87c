// Gathers the calls of many cells into few requests.

import { epochForCells } from "./epoch";
import { type Grid, Refusal, isError, messageOf, request } from "./service";

/** A range that is sent once for each request, however many calls use it. */
interface Shared {
  grid: Grid;
  json: string;
}

interface Call {
  fn: string;
  args: (string | Shared)[];
  settle: (result: Grid | undefined) => void;
  done: boolean;
  /** How many times the service has been too busy for it. */
  refusals: number;
  /** Tells the request that holds the call that it is no longer wanted. */
  leave?: () => void;
}

interface Lane {
  queue: Call[];
  inFlight: number;
  mostInFlight: number;
  mostCalls: number;
  /** Whether a call may join the request that another began. */
  joins: (first: Call, next: Call) => boolean;
}

const SHARED_FROM_CELLS = 8;
/** Half the service's limit on a body, in characters. */
const MOST_CHARACTERS = 32 << 20;
/** The service gives up at 50 s, and desktop Excel has been seen to drop a fetch at 60 s. */
const DEADLINE_MS = 57_000;
/** The waits before a call that found the service busy is sent again: 16 s in all. */
const RETRY_MS = [250, 500, 1000, 2000, 4000, 8000];

/** Work that was not done is never #N/A, which a sheet's IFNA would take for an answer. */
export function failed(message: string): Grid {
  return [[{ error: "#VALUE!", message }]];
}

function foundBusy(result: Grid): boolean {
  return result.some((row) => row.some((cell) => isError(cell) && cell.problem?.kind === "busy"));
}

function sameGrid(a: Grid, b: Grid): boolean {
  return a.length === b.length && a.every((row, r) => row.length === b[r]?.length && row.every((cell, c) => cell === b[r]?.[c]));
}

/** Slow calls on one table of quotes share its fit, so all but the first are quick. */
function onOneTable(first: Call, next: Call): boolean {
  return first.fn === next.fn && typeof first.args[0] === "object" && first.args[0] === next.args[0];
}

export class Batcher {
  received = 0;
  answered = 0;

  // Slow functions have requests of their own, so that no quick cell waits for them.
  private readonly quick: Lane = { queue: [], inFlight: 0, mostInFlight: 3, mostCalls: 2500, joins: () => true };
  private readonly slow: Lane = { queue: [], inFlight: 0, mostInFlight: 2, mostCalls: 200, joins: onOneTable };
  private recent: Shared[] = [];
  private waking = false;
  private batch = 0;
  // A message runs after Excel has handed over its whole batch, and is not throttled in a hidden page as a timer is.
  private readonly alarm = new MessageChannel();

  constructor() {
    this.alarm.port1.onmessage = () => {
      this.waking = false;
      this.batch++;
      this.recent = [];
      this.flush(this.quick);
      this.flush(this.slow);
    };
  }

  /** Queues a call. The promise always resolves: a failure is an error cell, and a cancelled call is undefined. */
  call(fn: string, args: (Grid | null)[], slow: boolean): { result: Promise<Grid | undefined>; cancel: () => void; batch: number } {
    const call: Call = { fn, args: args.map((arg) => this.encode(arg)), settle: () => undefined, done: false, refusals: 0 };
    const result = new Promise<Grid | undefined>((resolve) => (call.settle = resolve));
    this.received++;
    (slow ? this.slow : this.quick).queue.push(call);
    if (!this.waking) {
      this.waking = true;
      this.alarm.port2.postMessage(null);
    }
    const cancel = (): void => {
      if (!call.done) {
        this.finish(call, undefined);
        call.leave?.();
      }
    };
    return { result, cancel, batch: this.batch };
  }

  private encode(grid: Grid | null): string | Shared {
    const cells = grid === null ? 0 : grid.length * (grid[0]?.length ?? 0);
    if (grid === null || cells < SHARED_FROM_CELLS) {
      return JSON.stringify(cells === 1 ? grid?.[0]?.[0] : grid);
    }
    // Comparing is far cheaper than writing the same range out for each of a thousand cells.
    let shared = this.recent.find((known) => sameGrid(known.grid, grid));
    if (shared === undefined) {
      shared = { grid, json: JSON.stringify(grid) };
      this.recent = [shared, ...this.recent.slice(0, 7)];
    }
    return shared;
  }

  private finish(call: Call, result: Grid | undefined): void {
    if (!call.done) {
      call.done = true;
      this.answered++;
      call.settle(result);
    }
  }

  private flush(lane: Lane): void {
    while (lane.inFlight < lane.mostInFlight && lane.queue.length > 0) {
      const { calls, body } = take(lane);
      if (calls.length > 0) {
        lane.inFlight++;
        void this.send(lane, calls, body).finally(() => {
          lane.inFlight--;
          this.flush(lane);
        });
      }
    }
  }

  private async send(lane: Lane, calls: Call[], body: string): Promise<void> {
    const controller = new AbortController();
    let wanted = calls.length;
    for (const call of calls) {
      call.leave = () => {
        if (--wanted === 0) controller.abort();
      };
    }
    const route = `/v1/evaluate?typed&dates=${await epochForCells()}`;
    const deadline = setTimeout(() => controller.abort(), DEADLINE_MS);
    let results: Grid[] = [];
    let failure = failed("The Snell service left this call unanswered; recalculate.");
    try {
      results = (await request<{ results?: Grid[] }>(route, body, controller.signal)).results ?? [];
    } catch (reason) {
      const message = controller.signal.aborted ? 'The Snell service did not answer in time; run "snell doctor", then recalculate.' : messageOf(reason);
      failure = [[{ error: "#VALUE!", message, problem: reason instanceof Refusal ? reason.problems[0] : undefined }]];
    }
    clearTimeout(deadline);

    const refused: Call[] = [];
    calls.forEach((call, i) => {
      const result = results[i] ?? failure;
      call.leave = undefined;
      if (foundBusy(result) && call.refusals < RETRY_MS.length) refused.push(call);
      else this.finish(call, result);
    });
    if (refused.length > 0) await this.retry(lane, refused);
  }

  /** The request keeps its place in the lane while it waits, so that a busy service is sent less. */
  private async retry(lane: Lane, calls: Call[]): Promise<void> {
    const wait = RETRY_MS[calls[0]?.refusals ?? 0];
    for (const call of calls) call.refusals++;
    await new Promise((resolve) => setTimeout(resolve, wait));
    lane.queue = calls.concat(lane.queue);
  }
}

/** Takes the next request's calls off a lane. */
function take(lane: Lane): { calls: Call[]; body: string } {
  const calls: Call[] = [];
  const texts: string[] = [];
  const ranges = new Map<string, number>();
  let size = 0;
  let taken = 0;
  for (const call of lane.queue) {
    const added = call.args.reduce((sum, arg) => sum + (typeof arg === "string" ? arg.length : ranges.has(arg.json) ? 0 : arg.json.length), 0);
    const first = calls[0];
    if (first !== undefined && (calls.length === lane.mostCalls || size + added > MOST_CHARACTERS || !lane.joins(first, call))) break;
    taken++;
    if (call.done) continue;
    const args = call.args.map((arg) => {
      if (typeof arg === "string") return arg;
      if (!ranges.has(arg.json)) ranges.set(arg.json, ranges.size);
      return `{"ref":${ranges.get(arg.json)}}`;
    });
    size += added;
    calls.push(call);
    texts.push(`{"fn":"${call.fn}","args":[${args.join()}]}`);
  }
  lane.queue.splice(0, taken);
  return { calls, body: `{"calls":[${texts.join()}],"ranges":[${[...ranges.keys()].join()}]}` };
}
