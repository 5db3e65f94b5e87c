// The task pane in an ordinary browser with no internet, against the real service.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";

import { evaluate, look, marked, says, type } from "./page.js";
import { startRig } from "./rig.js";

let rig;
before(async () => (rig = await startRig()));
after(() => rig.stop());

// Monday 2026-03-02, 10:00 in New York.
const open = (options) => rig.open({ inExcel: false, time: "2026-03-02T15:00:00Z", ...options });
const A_YEAR = { asof: "today", expiry: "365d", strike: "100", vol: "20", rate: "5" };

test("the calculator prices as the user types, and turns a price into a vol", async () => {
  const page = await open();
  await type(page, "#price", A_YEAR);
  await says(page, "#headline", "Price6.0904Vol20.00%");
  await says(page, "#advice", /Hold\. It is not in the money\. The critical spot is 8\d\.\d\d/);
  await page.locator("#region-chart canvas").waitFor();
  assert.ok(await page.locator("#insert").isHidden());
  await look(page, "price");

  await type(page, "#price", { type: "call", style: "EURO", price: "$10.4506" }); // Black-Scholes at 20%
  await says(page, "#headline", "Price10.451Implied vol20.00%");
  assert.equal(await page.inputValue("#contract [name=vol]"), "20.00");
  // Black's formula for a future: 100·e^−0.05·(2N(0.1) − 1) = 7.5771. Its rho is −T times that.
  await type(page, "#price", { underlying: "future", vol: "20%" });
  await says(page, "#headline", "Price7.5771");
  await says(page, "#figures", "Rho, a point−0.0758");
});

test("an option that expires today has its hours left, on the exchange's clock", async () => {
  const page = await open();
  await type(page, "#price", { expiry: "today", strike: "100", vol: "20", rate: "0" });
  // At the money it is S·σ·√(T/2π), with T six hours: 0.2088.
  await says(page, "#headline", "Price0.2088");
  await says(page, "#contract", "6.0 hours");
  await type(page, "#price", { calendar: "Eurex" }); // it is 16:00 there, and the close is at 17:30
  await says(page, "#headline", "Price0.1044");
  await type(page, "#price", { calendar: "US", asof: "16:30" });
  await says(page, "#advice", "Expiry has passed");
  assert.deepEqual(await marked(page), ["expiry"]);
  // The day after Thanksgiving ends at 13:00, so 11:30 leaves the same hour and a half as at Eurex.
  await type(page, "#price", { asof: "2026-11-27 11:30" });
  await says(page, "#headline", "Price0.1044");
  await says(page, "#advice", "Expires today. At this spot it ends worthless.");
  // From Eurex's close at 17:30 to 17:30 the next day is a whole day: 0.4176.
  await type(page, "#price", { calendar: "Eurex", asof: "today", expiry: "tomorrow 17:30" });
  await says(page, "#headline", "Price0.4176");
});

test("dates with no year, and monthly expiries, follow the exchange's days", async () => {
  const page = await open();
  await type(page, "#price", { asof: "27 Feb", expiry: "june", dividends: "20 Mar 1; 2026-01-05 2" });
  await says(page, "#market", "Fri 27 Feb 2026, at the close");
  await says(page, "#market", "1 on Fri 20 Mar 2026 · 2 on Mon 5 Jan 2026, which has passed");
  await says(page, "#contract", "Thu 18 Jun 2026, 111 days"); // the third Friday is Juneteenth
  await type(page, "#price", { expiry: "19 Jun" });
  await says(page, "#contract", "112 days: not a trading day");
  await type(page, "#price", { expiry: "june", calendar: "UK" });
  await says(page, "#contract", /Fri 19 Jun 2026, 112 days(?!:)/);
});

test("a region with a far edge, or in two parts, is told so", async () => {
  const page = await open();
  await type(page, "#price", { ...A_YEAR, vol: "10", rate: "-1", yield: "-2" });
  // With both below 0, a put is not exercised under K·r/q = 50, and its edge rises from there with time to run.
  await says(page, "#advice", /exercise at or below it, down to about 5\d\.\d\d\./);
  await type(page, "#price", { rate: "5", yield: "-10", dividends: "183d 3" });
  // Below the dividend of 3 the stock is gone by the ex-date, and waiting for that pays unless S < K(1 − e^(−r·t)) = 2.476.
  await says(page, "#advice", /down to about \d+\.\d+, and again below 2\.4[67]\d*\./);
  await says(page, "#eves", /second part, from 0 up to 2\.4[67]/);
  await look(page, "two-parts");
});

test("the wrong field is marked and named, and no old figure stays beside it", async () => {
  const page = await open();
  for (const [name, wrong, right, message] of [
    ["spot", "abc", "70,5", "Spot must be a number"],
    ["vol", "0.25", "25", "Vol is in percent: type 25 for 25%"],
    ["dividends", "19 Mar", "", 'Dividends has the line "19 Mar"'],
    ["dividends", "19 Mar 175", "", "Dividends has 175, which is not below Spot"],
    ["price", "20", "35", /^No implied vol: price 20 is below the exercise value/],
    ["strike", "1" + "0".repeat(60), "105", "Strike: strike is"], // the service's refusal, by its type
  ]) {
    await type(page, "#price", { [name]: wrong });
    await says(page, "#advice", message);
    assert.deepEqual(await marked(page), [name]);
    assert.equal(await page.locator("#headline dd, #figures dd, #price canvas").count(), 0);
    await type(page, "#price", { [name]: right });
    await page.locator("#headline dd").first().waitFor();
    assert.deepEqual(await marked(page), []);
  }
});

test("tonight's advice has the money at stake, and a call's region shows each ex-date", async () => {
  const page = await open();
  await type(page, "#price", { ...A_YEAR, type: "call", strike: "50", rate: "0", expiry: "10 Mar", dividends: "tomorrow 2" });
  // So deep in the money, and with no interest, holding loses just the dividend.
  await says(page, "#advice", "Exercise tonight. Holding on would lose 2.0000 a share, or 200.00 on a contract of 100.");
  await type(page, "#price", { strike: "95", rate: "4", expiry: "Sep 2026", dividends: "20 Mar 0.3\n18 Jun 2.5\n11 Sep 1.5" });
  await says(page, "#eves", /20 Mar 2026: hold at any spot.*18 Jun 2026: exercise at or above 1\d\d\.\d\d.*11 Sep 2026: exercise at or above/);
  await look(page, "dividend-call");
  await type(page, "#price", { type: "put", strike: "110" });
  await page.locator("#eves").waitFor({ state: "hidden" });
  await look(page, "dividend-put");
});

test("legs add up, and break even where their payoffs say", async () => {
  const page = await open();
  await type(page, "#price", A_YEAR);
  await says(page, "#headline", "6.0904");
  await page.click("#add-position");
  await page.click("#tab-positions");
  await says(page, "#positions-headline", "Value609.04Profit so far0.00");
  await type(page, ".leg:nth-child(1)", { quantity: "2", cost: "5" });
  await page.click("#add-leg");
  await type(page, ".leg:nth-child(2)", { type: "underlying", quantity: "100", cost: "98" });
  // 200 puts at 6.0904 and a delta of −0.4111, and 100 shares. The cost is 1,000 and 9,800.
  await says(page, "#positions-headline", "Value11,218Profit so far+418.07");
  await says(page, "#positions-figures", /Delta, in shares17\.7[89]/);
  // At expiry the profit is 9,200 − 100·S below the strike, and 100·S − 10,800 above it.
  await says(page, "#break-even", "Breaks even at 92.00 and 108.00 on 2 Mar.");
  await look(page, "positions");

  await page.click("#add-leg");
  await type(page, ".leg:nth-child(3)", { type: "put", quantity: "-1", strike: "150", expiry: "2026-02-02" });
  await says(page, "#positions-said", "Expiry of leg 3 has passed");
  await type(page, ".leg:nth-child(3)", { expiry: "Jun 2026" });
  // A night's interest on the strike: 150 × 5% / 365, on 100 shares.
  await says(page, "#positions-said", /Expect assignment on −1 × 150 put of 18 Jun tonight: its holders gain 2\.0[56]/);
});

/** A chain priced by the service on a known smile, quoted to the cent, with no rate in it. */
async function chainFile(page) {
  const contracts = ["2026-04-17", "2026-06-18"].flatMap((expiry) => ["call", "put"].flatMap((kind) => Array.from({ length: 25 }, (_, i) => [kind, 70 + 2.5 * i, expiry])));
  const vol = (strike) => 0.22 - 0.25 * Math.log(strike / 100) + 0.8 * Math.log(strike / 100) ** 2;
  const prices = await evaluate(page, ...contracts.map(([kind, strike, expiry]) => ["AMERPRICE", kind, 100, strike, expiry, 0.04, 0, vol(strike), [["2026-03-03", 1]], "2026-03-02"]));
  const rows = contracts.map((contract, i) => ["XYZ", "2026-03-02", 100, ...contract, Math.max(prices[i][0][0] - 0.03, 0).toFixed(2), (prices[i][0][0] + 0.03).toFixed(2)]);
  return ["Underlying,Date,Spot,Type,Strike,Expiry,Bid,Ask", ...rows].join("\n");
}

async function drop(page, tab, name, text) {
  const dataTransfer = await page.evaluateHandle(([name, text]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], name));
    return transfer;
  }, [name, text]);
  await page.dispatchEvent(tab, "drop", { dataTransfer });
}

test("a dropped chain shows its smile and tonight's list, and is downloaded filled", async () => {
  const page = await open();
  await page.click("#tab-chain");
  await drop(page, "#chain", "xyz.csv", await chainFile(page));
  await says(page, "#chain-said", /no rate.*Fill in Rate\./i);
  assert.deepEqual(await marked(page), ["rate"]);
  await type(page, "#facts", { rate: "4", dividends: "3 Mar 1.00", events: "23 Apr" });
  await says(page, "#chain-figures", "Contracts100");
  await says(page, "#tonight", /XYZ 2026-04-17 70 call0\.\d{4}/);
  await says(page, "#contracts", /100 put\d\.\d+2(1\.9|2\.0)\d%2(1\.9|2\.0)\d%/);
  await page.locator("#smile-chart canvas").waitFor();
  assert.doesNotMatch(await page.innerText("#chain"), /--\w/);
  await look(page, "chain");

  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  assert.equal(download.suggestedFilename(), "xyz-snell.xlsx");
  assert.equal(readFileSync(await download.path()).toString("latin1", 0, 2), "PK");

  await drop(page, "#chain", "notes.txt", "nothing here");
  // One file's dividends must not be applied to the next.
  await page.waitForFunction(() => document.querySelector("#facts [name=dividends]").value === "");
  assert.equal(await page.inputValue("#facts [name=rate]"), "4");
  await says(page, "#chain-said.problem", /no strike.*"nothing here".*Fill in Columns/i);
  assert.deepEqual(await marked(page), ["column"]);
  assert.ok(await page.locator("#marks").isHidden());
});

test("a date with no year counts from the chain's own day", async () => {
  const page = await open({ time: "2026-12-21T15:00:00Z" });
  await page.click("#tab-chain");
  await type(page, "#facts", { rate: "4", dividends: "3 Mar 1.00" });
  await drop(page, "#chain", "xyz.csv", await chainFile(page));
  await says(page, "#facts", "1 on Tue 3 Mar 2026");
  await says(page, "#tonight", /XYZ 2026-04-17 70 call0\.6[0-5]/); // the dividend, less 0.345 of interest on 70 and the few cents of the 70 put
});

test("dropped positions are valued, drawn and downloaded", async () => {
  const page = await open();
  await page.click("#tab-positions");
  await drop(page, "#positions", "mine.csv", [
    "Underlying,Type,Strike,Expiry,Quantity,Price,Spot,Date,Style",
    "XYZ,put,100,2027-03-02,2,6.0904,100,2026-03-02,american", // at a vol of 20%
    "XYZ,stock,,,100,100,100,2026-03-02,",
    "XYZ,put,150,2026-06-18,-1,50,100,2026-03-02,american",
    "ABC,put,100,2027-03-02,1,5.5735,100,2026-03-02,european", // Black-Scholes at 20%
  ].join("\n"));
  await says(page, "#book-said", /no rate.*Fill in Rate\./i);
  assert.ok(await page.locator("#legs").isHidden());
  await type(page, "#book-facts", { rate: "5" });
  await says(page, "#book-headline", "Value6,775.43Positions4"); // 1,218.08 + 10,000 − 5,000 + 557.35
  await says(page, "#book-rows", /\+2 × XYZ 2027-03-02 100 put20\.00%1,218\.08−82\.2/);
  await says(page, "#book-due", /expect assignment.*150 put/);
  await page.locator("#book-chart canvas").waitFor();
  await look(page, "book");
  await page.selectOption("#book-underlying", "ABC");
  await says(page, "#book-even", "Breaks even at 94.43 on 2 Mar.");
  await type(page, "#book-facts", { dividends: "XYZ 20 Mar 1\n19 Jun 1" });
  await says(page, "#book-said", "Dividends must have a ticker on every line, or on none.");
  await type(page, "#book-facts", { dividends: "XYZ 20 Mar 1" });
  await says(page, "#book-summary", "1 applied to XYZ");
  await says(page, "#book-rows", /ABC 2027-03-02 100 put20\.00%/);
  assert.doesNotMatch(await page.innerText("#positions"), /--\w/);

  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#book-download")]);
  assert.equal(download.suggestedFilename(), "mine-risk.xlsx");
  assert.equal(readFileSync(await download.path()).toString("latin1", 0, 2), "PK");
  await page.click("#book-close");
  await says(page, "#positions-headline:visible", "Value");
  assert.ok(await page.locator("#book").isHidden());
});

test("every function's help link opens its help, and search knows the usual names", async () => {
  const page = await open();
  const { functions } = await page.evaluate(async () => (await fetch("/functions.json")).json());
  for (const { name, helpUrl, description } of functions) {
    await page.evaluate((url) => location.assign(url), helpUrl);
    await says(page, `#help-${name}[open]`, description);
  }
  await page.evaluate(() => document.querySelectorAll("#functions details").forEach((entry) => (entry.open = false)));
  for (const [words, name] of Object.entries({ "Black-Scholes": "EUROPRICE", binomial: "AMERTREE", futures: "AMERPRICE", Asian: "LSMVALUE", "bermudan OPTION": "BERMPRICE" })) {
    await page.fill("#search", words);
    const found = await page.locator("#functions details:visible b").allTextContents();
    assert.ok(found.includes(name) && !found.includes("HISTVOL"), `${words} finds ${found}`);
  }
  await page.fill("#search", "");
  assert.match(await page.innerText("#help-AMERPUT summary"), /AMERPUT\(spot, strike, expiry, rate, yield, vol, \[dividends\], \[asof\]\)/);
  await page.click("#help-AMERPUT summary");
  await page.evaluate(() => scrollTo(0, 0));
  await look(page, "help");
});
