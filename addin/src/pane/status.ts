// The service's state, and the buttons for first aid.

import { batcher } from "../bridge";
import { askEpoch, knownEpoch } from "../epoch";
import { STOPPED, request } from "../service";
import { byId, list, onPress, tell } from "./dom";
import { explain, repair } from "./firstaid";
import { inExcel } from "./sheet";

interface Health {
  version: string;
  kernel: string;
  certificateExpires?: string;
}

const REFRESH_MS = 2000;
const NOTICE_MS = 60 * 86_400_000;
const NO_EPOCH = "Excel has not said which date system this workbook uses, so Snell takes it to be the usual 1900. On Status, press Check the date system.";

function warningFor(health: Health | undefined): string {
  if (health === undefined) return STOPPED;
  const expires = health.certificateExpires?.slice(0, 10);
  if (expires !== undefined && Date.parse(expires) < Date.now() + NOTICE_MS) return `Snell's certificate expires on ${expires}. Run "snell install" to renew it.`;
  return batcher.answered > 0 && knownEpoch() === undefined ? NO_EPOCH : "";
}

async function refresh(): Promise<void> {
  const health = await request<Health>("/v1/health").catch(() => undefined);
  const warning = warningFor(health);
  if (byId("warning").textContent !== warning) tell(byId("warning"), warning, true);
  const rows: [string, string][] = [
    ["Service", health === undefined ? "stopped" : "running"],
    ["Version", health === undefined ? "" : `${health.version} (${health.kernel})`],
    ["Certificate expires", health?.certificateExpires?.slice(0, 10) ?? ""],
  ];
  if (document.body.classList.contains("in-excel")) {
    rows.push(["Date system", String(knownEpoch() ?? "not known")], ["Calls received", String(batcher.received)], ["Calls answered", String(batcher.answered)]);
  }
  list(byId("health"), rows.filter(([, value]) => value !== ""));
}

export function startStatus(): void {
  const said = byId("status-said");
  onPress(byId("explain"), said, () => inExcel(explain));
  onPress(byId("repair"), said, () => inExcel(repair));
  onPress(byId("epoch"), said, async () => `This workbook counts dates from ${await inExcel(askEpoch)}, and so do Snell's cells.`);
  onPress(byId("autoload"), said, async () => {
    await Office.addin.setStartupBehavior(Office.StartupBehavior.load);
    return "Snell will load with this workbook once it is saved. People who do not have Snell will see an add-in error.";
  });
  void refresh();
  setInterval(() => {
    if (!document.hidden) void refresh();
  }, REFRESH_MS);
}
