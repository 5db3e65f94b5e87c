// What the pane reads from a sheet and writes to it, through Microsoft's real Excel API.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { cells, look, marked, says, type } from "./page.js";
import { startRig } from "./rig.js";

let rig;
before(async () => (rig = await startRig()));
after(() => rig.stop());

const withSheet = (cells, selected, more) => rig.open({ book: { cells, selected, ...more }, time: "2026-03-02T15:00:00Z" });
const select = (page, address) => page.evaluate((address) => (window.book.selected = address), address);
const sheetOf = (rows) => Object.fromEntries(rows.flatMap((row, r) => row.map((value, c) => ["BCDEFG"[c] + (r + 2), value])));

test("the tabs work by keyboard", async () => {
  const page = await rig.open();
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowLeft");
  assert.ok(await page.locator("#status").isVisible());
  await page.keyboard.press("Tab");
  assert.equal(await page.evaluate(() => document.activeElement.id), "explain");
});

test("a contract and an example are inserted as formulas, never over the user's cells or against a table", async () => {
  const page = await withSheet({ C9: "mine" }, "B2", { tables: ["M1:N40"] });
  await page.locator("#region-chart canvas").waitFor();
  await look(page, "excel-price");
  for (const [address, refusal] of [["B2", "is not empty"], ["O2", "touches a table"]]) {
    await select(page, address);
    await page.click("#insert");
    await says(page, "#inserted", refusal);
  }
  await page.evaluate(() => (window.book.editing = true));
  await page.click("#insert");
  await says(page, "#inserted", "A cell is being edited");
  await page.evaluate(() => (window.book.editing = false));
  assert.deepEqual(await cells(page), { C9: "mine" });

  await select(page, "E2");
  await type(page, "#price", { expiry: "2026-09-18", dividends: "2026-06-18 1.5", price: "9" });
  await says(page, "#headline", "Price9.0000");
  await page.click("#insert");
  await says(page, "#inserted", "Inserted");
  const written = await cells(page);
  // The computer is in London, five hours ahead of the exchange.
  assert.deepEqual([written.E3, written.F3, written.F5, written.F9, written.F10], ["Spot", 100, "=DATE(2026,9,18)", "=INT(NOW()*1440)/1440-5/24", 9]);
  assert.equal(written.F8, "=AMERIV(F2,F10,F3,F4,F5,F6,F7,E22:F22,F9)");
  assert.match(written.F11, /^=TRANSPOSE\(AMERGREEKS\(F2,F3,F4,F5,F6,F7,F8,E22:F22,F9,"price,[a-z,]*,exercisegain","US"\)\)$/);
  assert.deepEqual([written.E20, written.E22, written.F22], ["Gain by exercising", "=DATE(2026,6,18)", 1.5]);

  await select(page, "J1");
  await page.evaluate(() => (location.hash = "AMERPUT"));
  await page.click("#help-AMERPUT button");
  await says(page, "#help-AMERPUT", "Inserted");
  assert.equal((await cells(page)).J1, "=AMERPUT(100, {90;100}, 1, 0.05, 0, 0.2)");
  await page.getByRole("button", { name: "Open the starter workbook" }).click();
  await says(page, "#opened", "window of its own");
  assert.ok((await page.evaluate(() => window.book.created)).startsWith("UEsD")); // a zip archive
  assert.deepEqual(page.faults, []);
});

const MARKUP = '<img src=x onerror="document.title=1">';
const chain = (offset) => sheetOf([
  ["Spot", 100], ["Date", 46038 - offset], [], ["Type", "Strike", "Expiry", "Bid", "Ask", MARKUP],
  ["put", 95, 46129 - offset, 2.1, 2.2], ["call", 105, 46129 - offset, 2.5, 2.6], [MARKUP, 110, 46129 - offset, 1, 1.1],
]);

async function read(page, facts) {
  await page.click("#tab-chain");
  await type(page, "#facts", facts);
  await page.click("#read");
}

test("a chain is recognised and filled beside the user's cells, and its text stays text", async () => {
  const page = await withSheet(chain(0), "B2");
  await read(page, {});
  await says(page, "#chain-said", /no rate.*Fill in Rate/i);
  assert.deepEqual(await marked(page), ["rate"]);
  await type(page, "#facts", { rate: "4" });
  await says(page, "#chain-figures", "Contracts3With a vol2");
  await says(page, "#recognised", "spot: 100, from C2");
  await says(page, "#contracts", "<img");
  assert.equal(await page.locator("img").count(), 0);
  assert.doesNotMatch(await page.innerText("#chain"), /--\w/);
  await look(page, "excel-chain");

  await page.click("#write");
  await says(page, "#chain-said", "Filled H5:");
  const written = await cells(page);
  assert.equal(written.H5, "Snell IV");
  assert.equal(written.H6, "=AMERIV(B6:B7,(E6:E7+F6:F7)/2,$C$2,C6:C7,D6:D7,0.04,0,,$C$3)");
  assert.match(written.I6, /^=AMERGREEKS\(B6:B7,\$C\$2,C6:C7,D6:D7,0\.04,0,H6:H7,,\$C\$3,"price,/);
  for (const [address, value] of Object.entries(chain(0))) assert.equal(written[address], value);
});

test("a chain in a table, in a 1904 workbook, keeps its dates and gets a gap before its spills", async () => {
  const page = await withSheet(chain(1462), "B2:G8", { tables: ["B5:G8"], date1904: true });
  await read(page, { rate: "4" });
  await says(page, "#smile-expiry", "2026-04-17");
  await page.click("#write");
  await says(page, "#chain-said", "Filled I5:");
  assert.deepEqual(await page.evaluate(() => window.book.tables), ["B5:G8"]);
  assert.match((await cells(page)).I6, /"2026-04-17".*"2026-01-16"|D6:D7.*\$C\$3/);
});

test("a sheet of over 5 MB is read in parts, and one part that is too large gets a message", async () => {
  const page = await withSheet({}, "A1");
  const fill = (rows, length) => page.evaluate(([rows, length]) => {
    window.book.cells = { A1: "Type", B1: "Strike", C1: "Days", D1: "Vol", E1: "Remark", Z1: "." };
    for (let r = 2; r < rows + 2; r++) Object.assign(window.book.cells, { [`A${r}`]: "put", [`B${r}`]: 100, [`C${r}`]: r % 5 + 30, [`D${r}`]: 0.2, [`E${r}`]: "x".repeat(length) });
  }, [rows, length]);
  await fill(3000, 2000);
  await read(page, { rate: "4", spot: "100" });
  await says(page, "#chain-figures", "Contracts3,000");
  await fill(200, 30_000);
  await page.click("#read");
  await says(page, "#chain-said", "more than the 5 MB");
});

test("an error is explained under TRANSPOSE, INDEX and IFERROR, and so is a range that Excel never sent", async () => {
  const greeks = 'AMERGREEKS("call",100,100,1,0.05,0,0.2,,,"price,boundary,nextexdate")';
  const page = await withSheet({
    A1: { formula: "=AMERPUT(100,100,1,0.05,0,20)+AMERPUT(100,100,1,0.05,0,0.2)", value: "#VALUE!" },
    B1: { formula: `=TRANSPOSE(${greeks})`, value: 10.45 }, B2: { spill: "B1", value: "#N/A" }, B3: { spill: "B1", value: "#N/A" },
    C1: { formula: `=INDEX(${greeks},1,3)`, value: "#N/A" },
    D1: { formula: "=IFERROR(AMERPUT(100,100,1,0.05,0,20),0)", value: 0 },
    E1: { formula: "=NPREPORT(H1:M1048576)", value: "#CALC!" },
    F1: { formula: "=AMERPUT(1,1,1,0,0,0.2)", value: "#CALC!" },
  }, "A1");
  const [put, row] = [(vol) => [100, 100, 1, 0.05, 0, vol], ["call", 100, 100, 1, 0.05, 0, 0.2, null, null, "price,boundary,nextexdate"]];
  const calls = [["AMERPUT", put(20), "Sheet1!A1"], ["AMERPUT", put(0.2), "Sheet1!A1"], ["AMERGREEKS", row, "Sheet1!B1"], ["AMERGREEKS", row, "Sheet1!C1"], ["AMERPUT", put(20), "Sheet1!D1"]];
  await page.evaluate((calls) => window.excel.start(calls).results, calls);
  await page.click("#tab-status");
  for (const [address, message] of Object.entries({
    A1: /A1 is #VALUE!: vol is 20/, B1: /B1 has no error/, B2: /B2 is #N\/A: exercise today is not optimal[^;]*$/, B3: /B3 is #N\/A: no ex-date/,
    C1: /C1 is #N\/A: one of these: .*no ex-date/, D1: /D1 shows no error, but its formula hides one: vol is 20/,
    F1: /F1 is #CALC!: .*Data Table/, E1: /E1 is #CALC!: Its ranges hold 6,291,456 cells.*5 MB/,
  })) {
    await select(page, address);
    await page.click("#explain");
    await says(page, "#status-said", message);
  }
  await says(page, "#health", /running.*Date system1900Calls received5Calls answered5/);
  await look(page, "excel-status");

  await page.evaluate(() => (window.book.date1904 = true));
  await page.click("#epoch");
  await says(page, "#status-said", "counts dates from 1904");
  assert.equal(await page.evaluate(() => window.book.recalculations), 1);
});

test("formulas stuck at #NAME? are entered again, also where IFERROR hides it", async () => {
  const others = { C1: { formula: "=MYAMERPUT(1)", value: "#NAME?" }, D1: { formula: "=AMERPUT(1)", value: 5 }, E1: { formula: "=IFERROR('AMERPUT(x'!A1,0)", value: 0 } };
  const page = await withSheet({
    A1: { formula: '=[2]!_xldudf_AMERPUT(1,2)+amercall(3)&"AMERPUT("', value: "#NAME?" },
    B1: { formula: '=IFERROR(_xldudf_AMERIV(1),"")', value: "" },
    ...others,
  }, "A1");
  await page.click("#tab-status");
  await page.click("#repair");
  await says(page, "#status-said", "Entered 2 formulas again");
  assert.deepEqual(await cells(page), { A1: '=AMERPUT(1,2)+AMERCALL(3)&"AMERPUT("', B1: '=IFERROR(AMERIV(1),"")', ...others });
});
