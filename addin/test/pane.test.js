// The task pane against the real service. With SCREENSHOTS set to a folder, it saves pictures there.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, test } from "node:test";

import { workbook } from "./host.js";
import { startRig } from "./rig.js";

let rig;
before(async () => (rig = await startRig()));
after(() => rig.stop());

async function look(page, name) {
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 320), `${name} is wider than the pane`);
  assert.deepEqual(page.faults, []);
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

const inDays = (page, days) => page.evaluate((days) => new Date(Date.now() + days * 86_400_000).toLocaleDateString("sv"), days);
const says = (page, id, hasText) => page.locator(id, { hasText }).waitFor();
const cells = (page) => page.evaluate(() => window.book.cells);

async function withSheet(cells, selected, options) {
  const page = await rig.open(options);
  await page.evaluate(workbook, { cells, selected });
  return page;
}

test("in a browser with no internet, the calculator prices as the user types", async () => {
  const page = await rig.open({ inExcel: false });
  for (const [id, text] of Object.entries({ strike: "100", vol: "20", rate: "5", expiry: await inDays(page, 365) })) await page.fill(`#${id}`, text);
  await says(page, "#figures", "6.0904");
  await says(page, "#advice", /Hold.*80\.88/);
  assert.equal(await page.locator("#chart canvas").count(), 1);
  assert.ok(await page.locator("#insert").isHidden());

  await page.fill("#spot", "70,5");
  await says(page, "#advice", "Exercise today");
  await says(page, "#figures", "29.5000");
  await page.fill("#spot", "abc");
  await says(page, "#advice", "Spot must be a number");
  assert.equal(await page.locator("#figures dd").count(), 0);
  await look(page, "browser");
});

test("a call is exercised on the eve of a large dividend, in the dark theme", async () => {
  const page = await rig.open({ colorScheme: "dark" });
  await page.selectOption("#type", "call");
  await page.fill("#strike", "80");
  await page.fill("#dividends", `${await inDays(page, 1)} 4\n${await inDays(page, 92)} 2`);
  await says(page, "#advice", "Exercise today");
  assert.equal(await page.evaluate(() => document.documentElement.dataset.theme), "dark");
  await look(page, "dark");
});

test("every function's help link opens its help, and search narrows the list", async () => {
  const page = await rig.open({ inExcel: false });
  const { functions } = await page.evaluate(async () => (await fetch("/functions.json")).json());
  for (const { name, helpUrl, description } of functions) {
    await page.goto(helpUrl);
    await says(page, `#help-${name}[open]`, description);
  }
  await page.fill("#search", "bermudan OPTION");
  assert.ok((await page.locator("details:visible b").allTextContents()).includes("BERMPRICE"));
  assert.ok(await page.locator("#help-AMERCALL").isHidden());
  await page.goto(functions[4].helpUrl);
  await look(page, "help");
});

test("the tabs work by keyboard", async () => {
  const page = await rig.open();
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowLeft");
  assert.ok(await page.locator("#status").isVisible());
  await page.keyboard.press("Tab");
  assert.equal(await page.evaluate(() => document.activeElement.id), "explain");
});

test("a contract and an example are inserted as formulas, never over the user's cells", async () => {
  const page = await withSheet({ C9: "mine" }, "B2");
  await says(page, "#advice", "Hold");
  await look(page, "price");
  await page.click("#insert");
  await says(page, "#inserted", "is not empty");
  assert.deepEqual(await cells(page), { C9: "mine" });

  await page.evaluate(() => (window.book.selected = "E2"));
  await page.click("#insert");
  await says(page, "#inserted", "Inserted");
  const written = await cells(page);
  assert.deepEqual([written.E3, written.F3, written.F8], ["Spot", 100, 0.25]);
  assert.match(written.F10, /^=TRANSPOSE\(AMERGREEKS\(F2,F3,F4,F5,F6,F7,F8,,F9,"price,/);

  await page.evaluate(() => ((window.book.selected = "J1"), (location.hash = "AMERPUT")));
  await page.click("#help-AMERPUT button");
  await says(page, "#help-AMERPUT", "Inserted");
  assert.equal((await cells(page)).J1, "=AMERPUT(100, {90;100}, 1, 0.05, 0, 0.2)");
  await page.getByRole("button", { name: "Open the starter workbook" }).click();
  await says(page, "#opened", "starter");
  assert.ok((await page.evaluate(() => window.book.created)).startsWith("UEsD")); // a zip archive
});

test("a chain is recognised and filled beside the user's cells, and its text stays text", async () => {
  const markup = '<img src=x onerror="document.title=1">';
  const rows = [["Spot", 100], ["Date", 46038], [], ["Type", "Strike", "Expiry", "Bid", "Ask", markup], ["put", 95, 46129, 2.1, 2.2], ["call", 105, 46129, 2.5, 2.6], [markup, 110, 46129, 1, 1.1]];
  const sheet = Object.fromEntries(rows.flatMap((row, r) => row.map((value, c) => ["BCDEFG"[c] + (r + 2), value])));
  const page = await withSheet(sheet, "B2");
  await page.click("#tab-chain");
  await page.click("#read");
  await says(page, "#chain-said", /found no rate; give it below.*<img src=x/);
  await page.fill("#chain-rate", "4");
  await page.click("#read");
  await says(page, "#chain-said", "Found 3 contracts");
  await says(page, "#recognised", /spot: 100, from C2.*row 8 is left out: type is "<img/);
  assert.equal(await page.locator("img").count(), 0);
  await look(page, "chain");

  await page.click("#write");
  await says(page, "#chain-said", "Filled H5:Q8");
  const written = await cells(page);
  assert.equal(written.H5, "Snell IV");
  assert.equal(written.H6, "=AMERIV(B6:B7,(E6:E7+F6:F7)/2,$C$2,C6:C7,D6:D7,0.04,0,,$C$3)");
  assert.match(written.I6, /^=AMERGREEKS\(B6:B7,\$C\$2,C6:C7,D6:D7,0\.04,0,H6:H7,,\$C\$3,"price,/);
  for (const [address, value] of Object.entries(sheet)) assert.equal(written[address], value);
});

test("the selected cell's error is explained, and formulas stuck at #NAME? are entered again", async () => {
  const stuck = { formula: '=[2]!_xldudf_AMERPUT(1,2)+amercall(3)&"AMERPUT("', value: "#NAME?" };
  const others = { B1: { formula: "=MYAMERPUT(1)", value: "#NAME?" }, C1: { formula: "=AMERPUT(100,100,1,0.05,0,20)", value: "#VALUE!" } };
  const page = await withSheet({ A1: stuck, ...others }, "C1");
  await page.evaluate(() => window.excel.start([["AMERPUT", [100, 100, 1, 0.05, 0, 20], "Sheet1!C1"]]).results);
  await page.click("#tab-status");
  await page.click("#explain");
  await says(page, "#status-said", /Sheet1!C1 is #VALUE!: vol is 20/);
  await says(page, "#health", /running.*Calls received1Calls answered1/);
  await look(page, "status");
  await page.click("#repair");
  await says(page, "#status-said", "Entered 1 formula again");
  assert.deepEqual(await cells(page), { A1: '=AMERPUT(1,2)+AMERCALL(3)&"AMERPUT("', ...others });
});
