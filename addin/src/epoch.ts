// The workbook's date system. Excel does not tell a function which it is, and the property
// that would is in preview only, so this asks Excel for the serial number of a known date.

/** DATE(2000,1,1) in each system. */
const SYSTEMS: Record<number, Epoch> = { 36526: 1900, 35064: 1904 };
/** How long cells wait for the first answer. Excel has been seen to hold a request back while they are busy. */
const PATIENCE_MS = 3000;
const RETRY_MS = 5000;
const MOST_TRIES = 12;

export type Epoch = 1900 | 1904;

let found: Epoch | undefined;
/** The system in which cells were last computed. */
let used: Epoch | undefined;
let firstAnswer: Promise<unknown> = Promise.resolve();

/** Returns the system, or undefined if Excel has not said. */
export function knownEpoch(): Epoch | undefined {
  return found;
}

/** Returns the system for cells. If Excel is slow to say, it is 1900, and askEpoch mends a wrong guess. */
export async function epochForCells(): Promise<Epoch> {
  await firstAnswer;
  used = found ?? 1900;
  return used;
}

/**
 * Asks Excel, and recalculates if cells were computed in the other system. Excel counts the
 * question as a change, which may cost the user's undo, so it is never asked on a timer.
 */
export async function askEpoch(context: Excel.RequestContext): Promise<Epoch> {
  const serial = context.workbook.functions.date(2000, 1, 1).load("value");
  await context.sync();
  const epoch = SYSTEMS[serial.value];
  if (epoch === undefined) throw new Error(`Excel gives ${serial.value} for DATE(2000,1,1), which is in neither date system.`);
  found = epoch;
  if (used !== undefined && used !== epoch) {
    context.workbook.application.calculate(Excel.CalculationType.full);
    await context.sync();
    used = epoch;
  }
  return epoch;
}

async function askUntilAnswered(): Promise<void> {
  const { host } = await Office.onReady();
  for (let tries = 0; host === Office.HostType.Excel && tries < MOST_TRIES; tries++) {
    try {
      await Excel.run({ delayForCellEdit: true }, askEpoch);
      return;
    } catch {
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

export function startEpoch(): void {
  const patience = Office.onReady().then(() => new Promise((resolve) => setTimeout(resolve, PATIENCE_MS)));
  firstAnswer = Promise.race([askUntilAnswered(), patience]);
}
