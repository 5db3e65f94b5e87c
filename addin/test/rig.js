// Starts the real service and a Chromium that trusts its certificate as a user's system would.
// `go test ./addin` builds the binary and names it in SNELL.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

import { host } from "./host.js";
import { workbook } from "./workbook.js";

const OFFICE = "https://appsforoffice.microsoft.com/lib/1/hosted/";
const officeFiles = fileURLToPath(new URL("../node_modules/@microsoft/office-js/dist", import.meta.url));

async function freePort() {
  if (process.env.SNELL_TEST_PORT) return Number(process.env.SNELL_TEST_PORT);
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Runs in the page, and fixes what `new Date()` gives. */
function fixClock(moment) {
  window.Date = class extends Date {
    constructor(...args) {
      super(...(args.length > 0 ? args : [moment]));
    }
  };
}

export async function startRig() {
  const home = mkdtempSync(join(tmpdir(), "snell-browser-"));
  const port = await freePort();
  const origin = `https://localhost:${port}`;
  let service;
  const rig = {
    origin,
    async start() {
      service = spawn(process.env.SNELL, ["serve", "--http-port", "0", "--https-port", port], { env: { ...process.env, SNELL_HOME: home } });
      const [line] = await once(service.stderr, "data");
      if (!String(line).includes("listening")) throw new Error(String(line));
    },
    async kill() {
      if (service.kill("SIGKILL")) await once(service, "exit");
    },
    /** Opens the add-in's page under the scripted Excel, or with inExcel false as an ordinary browser would. The last page is closed. */
    async open({ inExcel = true, colorScheme = "light", width = 350, locale = "en-US", time, book = {}, excel = {} } = {}) {
      await Promise.all(browser.contexts().map((context) => context.close()));
      const page = await browser.newPage({ viewport: { width, height: 800 }, colorScheme, locale, timezoneId: "Europe/London", deviceScaleFactor: 2 });
      // Playwright's own clock would fix Date.now too, by which office.js paces its answers.
      if (time) await page.addInitScript(fixClock, Date.parse(time));
      page.faults = [];
      page.setDefaultTimeout(Number(process.env.PATIENCE_MS ?? 30_000));
      page.on("pageerror", (error) => page.faults.push(error.message));
      // Nothing leaves this computer: office.js comes from its npm package, and all else is refused.
      await page.route((url) => url.origin !== origin, (route) => {
        const url = route.request().url();
        if (inExcel && url.startsWith(OFFICE)) return route.fulfill({ path: join(officeFiles, url.slice(OFFICE.length).split("?")[0]) }).catch(() => route.abort());
        if (!inExcel) page.faults.push(`asked for ${url}`);
        return route.abort();
      });
      if (inExcel) {
        await page.addInitScript(workbook, book);
        await page.addInitScript(host, excel);
      }
      await page.goto(origin + (inExcel ? "/taskpane.html" : "/"));
      if (inExcel) {
        await page.waitForFunction(() => window.excel.state.ready && document.body.classList.contains("in-excel"));
        await page.evaluate(() => window.excel.load());
      }
      return page;
    },
    async stop() {
      await browser.close();
      await rig.kill();
      rmSync(home, { recursive: true, force: true });
    },
  };
  await rig.start();

  const store = join(home, ".pki", "nssdb");
  mkdirSync(store, { recursive: true });
  execFileSync("certutil", ["-d", `sql:${store}`, "-N", "--empty-password"]);
  execFileSync("certutil", ["-d", `sql:${store}`, "-A", "-t", "C,,", "-n", "Snell", "-i", join(home, "authority.crt")]);
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM,
    env: { ...process.env, HOME: home },
    args: ["--disable-background-networking", "--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost"],
  });
  return rig;
}
