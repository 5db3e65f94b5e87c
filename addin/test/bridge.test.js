// Cell functions, from Microsoft's runtime through the bridge to the real service and back.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { startRig } from "./rig.js";

// The runtime's numbers for errors.
const NOT_AVAILABLE = 1;
const INVALID_VALUE = 7;
// A put worth 6.0904, to the four places at which it is usually quoted.
const PUT = ["AMERPUT", [100, 100, 1, 0.05, 0, 0.2]];
// About 10 s of work, on distinct trees.
const LONG = (seed) => ["AMERTREE", ["put", 100, Array.from({ length: 80 }, (_, i) => [seed + i]), 1, 0.05, 0, 0.2, 20000]];

let rig, page, requests;
before(async () => {
  rig = await startRig();
  page = await rig.open();
  await page.locator("#figures dd").first().waitFor();
  page.on("request", (request) => request.url().includes("/v1/evaluate?typed&dates") && requests?.push(request));
});
after(() => rig.stop());

const calculate = (...calls) => page.evaluate((calls) => window.excel.start(calls).results, calls);
const near = (got, want, tolerance = 5e-5) => assert.ok(Math.abs(got - want) <= tolerance, `${got} is not ${want}`);

test("a value, and a grid from a row against a column", async () => {
  const [call, put, grid] = await calculate(["AMERCALL", PUT[1]], PUT, ["AMERPUT", [100, [[90], [100]], [[0, 1]], 0.05, 0, 0.2]]);
  near(call.value[0][0], 10.4506); // Black-Scholes, since there is no dividend
  near(put.value[0][0], 6.0904);
  assert.deepEqual(grid.value.map((row) => row.map((x) => x.toFixed(2))), [["0.00", "2.47"], ["0.00", "6.09"]]);
});

test("a bad cell, an error cell and an unused row inside a spill", async () => {
  const vols = [[0.2], [20], [{ type: "CustomFunctionError", code: "#N/A" }], [null], [0]];
  const [{ value }] = await calculate(["AMERPUT", [100, 100, 1, 0.05, 0, vols]]);
  near(value[0][0], 6.0904);
  assert.equal(value[1][0].code, "#VALUE!");
  assert.match(value[1][0].message, /vol is 20.*0\.2/);
  assert.equal(value[2][0].code, "#N/A");
  assert.deepEqual(value.slice(3), [[""], [""]]);
});

test("a call that fails whole shows its message", async () => {
  const [bad, none] = await calculate(["AMERPUT", [100, 100, 365, 0.05, 0, 0.2]], ["AMERIV", ["put", 1, 50, 100, 1, 0.05, 0]]);
  assert.equal(bad.code, INVALID_VALUE);
  assert.match(bad.message, /expiry is 365/);
  assert.equal(none.code, NOT_AVAILABLE);
  assert.match(none.message, /below the exercise value/);
});

test("a range that many cells use is sent once", async () => {
  requests = [];
  const dividends = Array.from({ length: 8 }, (_, i) => [2 + i, 1.2345]);
  const results = await calculate(...Array.from({ length: 50 }, (_, i) => ["AMERPUT", [100, 100 + i, 1, 0.05, 0, 0.2, dividends]]));
  near(results[0].value[0][0], 6.0904);
  assert.equal(requests.length, 1);
  assert.equal(requests[0].postData().match(/\[2,1\.2345\]/g).length, 1);
});

test("slow cells on one table share a request, and no quick cell is in it", async () => {
  requests = [];
  const quotes = [["type", "spot", "strike", "years", "market"], ...[3.6, 5.5, 8, 10.9, 14.3].map((price, i) => ["put", 100, 90 + 5 * i, 1, price])];
  const results = await calculate(PUT, ...Array.from({ length: 100 }, (_, i) => ["NPPRICE", [quotes, "put", 100, 100 + i / 20, 1]]));
  near(results[1].value[0][0], 8, 0.05); // the quote at that strike, to the tick in which the quotes are rounded
  assert.deepEqual(requests.map((request) => request.postDataJSON().calls.length), [1, 100]);
});

// Each strike is deep in the money, so that the right answer for each cell is known: its exercise value.
const manyCells = (count) => page.evaluate(async (count) => {
  const results = await window.excel.start(Array.from({ length: count }, (_, i) => ["AMERPUT", [100, 200 + i, 1, 0.05, 0, 0.2]])).results;
  return results.filter((result, i) => result.value?.[0][0] === 100 + i).length;
}, count);

test("10,000 cells take a handful of requests", async () => {
  requests = [];
  assert.equal(await manyCells(10_000), 10_000);
  assert.ok(requests.length <= 6, `${requests.length} requests`);
});

test("100,000 cells are all answered", async () => {
  requests = undefined;
  assert.equal(await manyCells(100_000), 100_000);
});

test("the heap stays flat over 100 recalculations", async (t) => {
  const session = await page.context().newCDPSession(page);
  const heapAfter = async (recalculations) => {
    await page.evaluate(async (recalculations) => {
      // Ten run at once, since the runtime answers only twice a second. Each has 500 quick cells, some in error, and a slow one with a large range.
      const closes = Array.from({ length: 2000 }, (_, i) => [100 + Math.sin(i)]);
      const cells = Array.from({ length: 500 }, (_, i) => ["AMERPUT", [100, 50 + i, 1, 0.05, 0, i % 10 ? 0.2 : 20], `Sheet1!A${i + 1}`]);
      const recalculate = () => window.excel.start([...cells, ["EGARCHVOL", [closes], "Sheet1!B1"]]).results;
      for (let done = 0; done < recalculations; done += 10) await Promise.all(Array.from({ length: 10 }, recalculate));
      // The runtime holds its last results until Excel has acknowledged them, which is before it sends the next.
      for (let i = 0; i < 2; i++) await window.excel.start([cells[1]]).results;
    }, recalculations);
    await session.send("HeapProfiler.collectGarbage");
    return (await session.send("Runtime.getHeapUsage")).usedSize;
  };
  const [before, after] = [await heapAfter(20), await heapAfter(100)];
  t.diagnostic(`heap ${(before / 1e6).toFixed(2)} MB, then ${(after / 1e6).toFixed(2)} MB`);
  // Even the runtime's bare record of a cancelable call, 100 bytes, would come to 5 MB.
  assert.ok(after - before < 1e6, `the heap grew from ${before} to ${after} bytes`);
});

test("a busy service is asked again, whether it refuses the request or one call", async () => {
  const problem = { kind: "busy", message: "busy" };
  const refusals = [{ status: 503, json: { message: "busy", problems: [problem] } }, { json: { results: [[[{ error: "#VALUE!", message: "busy", problem }]]] } }];
  const refuse = (route) => (refusals.length > 0 ? route.fulfill(refusals.shift()) : route.continue());
  await page.route("**/v1/evaluate*", refuse);
  near((await calculate(PUT))[0].value[0][0], 6.0904);
  assert.deepEqual(refusals, []);
  await page.unroute("**/v1/evaluate*", refuse);
});

test("a dividend whose ex-date is blank is an error, whether the blank arrives as null or as 0", async () => {
  const call = (exDate, expiry, asof) => ["AMERCALL", [100, 100, expiry, 0.05, 0, 0.2, [[exDate, 2]], asof]];
  for (const result of await calculate(call(null, 1), call(0, 1), call(null, 46300, 46100), call(0, 46300, 46100))) {
    assert.equal(result.code, INVALID_VALUE, JSON.stringify(result));
    assert.match(result.message, /ex-date/);
  }
});

test("a date comes back with its format, and is taken again as an argument", async () => {
  const [{ value }] = await calculate(["HOLIDAYS", ["2026-04-01", "2026-04-30"]]);
  assert.deepEqual(value, [[{ type: "FormattedNumber", basicValue: 46115, numberFormat: "yyyy-mm-dd" }]]); // Good Friday
  const typed = (cell) => ({ value: JSON.stringify(cell) });
  const [put, failed] = await calculate(
    ["AMERPUT", [100, 100, typed({ type: "Double", basicValue: 46480 }), 0.05, typed({ type: "Empty" }), 0.2, null, typed(value[0][0])]],
    ["AMERPUT", [typed({ type: "Error", basicValue: "#N/A" }), 100, 1, 0.05, 0, 0.2]],
  );
  near(put.value[0][0], 6.0904);
  assert.equal(failed.code, NOT_AVAILABLE);
});

test("a preview skips a slow function, but not a quick one", async () => {
  // This office.js predates previews, so the functions are called as a later one would call them.
  const preview = ([name, args]) => page.evaluate(([name, args]) => window.CustomFunctions._association.mappings[name](...args, { isInValuePreview: true }), [name, args]);
  requests = [];
  assert.match((await preview(["LSMVALUE", ["put", 36, 40, 1, 0.06, 0, 0.2]]))[0][0], /once the formula is entered/);
  assert.equal(requests.length, 0);
  near((await preview(PUT))[0][0], 6.0904);
  requests = undefined;
});

test("cancelling a cell abandons its request", async () => {
  const [sent, failed] = ["request", "requestfailed"].map((event) => page.waitForEvent(event, (r) => r.postData()?.includes("AMERTREE")));
  const ids = await page.evaluate((call) => window.excel.start([call]).ids, LONG(50));
  await sent;
  await page.evaluate((ids) => window.excel.cancel(ids), ids);
  assert.match((await failed).failure().errorText, /ABORTED/);
  near((await calculate(PUT))[0].value[0][0], 6.0904);
});

test("a service killed in mid-batch leaves no cell busy, and cells work after its restart", async () => {
  const sent = page.waitForRequest((request) => request.postData()?.includes("AMERTREE"));
  const interrupted = calculate(LONG(60), LONG(70));
  await sent;
  await rig.kill();
  for (const result of [...(await interrupted), ...(await calculate(PUT))]) {
    assert.equal(result.code, INVALID_VALUE); // IFNA would take #N/A for an answer
    assert.match(result.message, /not running.*snell install/);
  }
  await page.locator("#warning", { hasText: "not running" }).waitFor();
  await rig.start();
  near((await calculate(PUT))[0].value[0][0], 6.0904);
  await page.locator("#warning").waitFor({ state: "hidden" });

  const [received, answered] = (await page.locator("#health dd").allTextContents()).slice(-2);
  assert.ok(received > 110_000);
  assert.ok(received - answered <= 1, `${answered} of ${received}`); // the last may have come since the pane looked
  assert.deepEqual(page.faults, []);
});

// In the 1904 system 44653 is 2026-04-03, Good Friday, and 45018 is a year later.
const IN_1904 = [["AMERPUT", [100, 100, 45018, 0.05, 0, 0.2, null, "2026-04-03"]], ["HOLIDAYS", [44650, 44660]]];

test("a 1904 workbook has its own dates, in and out, and an Excel that takes no formats gets plain numbers", async () => {
  page = await rig.open({ book: { date1904: true }, excel: { requirements: { customfunctionsruntime: 1.3 } } });
  const [put, holidays] = await calculate(...IN_1904);
  near(put.value[0][0], 6.0904);
  assert.deepEqual(holidays.value, [[44653]]);
  assert.equal(await page.evaluate(() => window.book.recalculations), 0);
});

test("if Excel is slow to tell its date system, the pane says so, and the cells are computed again", async () => {
  page = await rig.open({ book: { date1904: true, held: true } });
  near((await calculate(PUT))[0].value[0][0], 6.0904);
  await page.locator("#warning", { hasText: "date system" }).waitFor();
  await page.evaluate(() => window.book.release());
  await page.waitForFunction(() => window.book.recalculations === 1);
  near((await calculate(...IN_1904))[0].value[0][0], 6.0904);
  assert.deepEqual(page.faults, []);
});
