// Amounts and dates as people type them. It needs no browser.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import ts from "typescript";

/** Returns a module of the pane, with those that it imports, as an address that Node can import. */
function compiled(name) {
  const source = readFileSync(new URL(`../src/pane/${name}.ts`, import.meta.url), "utf8");
  const { outputText } = ts.transpileModule(source, { compilerOptions: { module: "esnext", target: "es2020" } });
  return `data:text/javascript;base64,${Buffer.from(outputText.replace(/"\.\/(\w+)"/g, (_, inner) => `"${compiled(inner)}"`)).toString("base64")}`;
}
const [{ readAmount, readDate, readDividend, readPercent }, { iso }, format] = await Promise.all(["typing", "dates", "format"].map((name) => import(compiled(name))));

globalThis.snellExchanges = { US: { holidays: [46556] } }; // Friday 2027-06-18
const TODAY = { today: 46377, calendar: "US" }; // Monday 2026-12-21
const each = (cases, read) => assert.deepEqual(Object.fromEntries(Object.keys(cases).map((text) => [text, read(text)])), cases);
const dateIn = (locale) => (text) => {
  const serial = readDate(text, TODAY, locale);
  return serial && iso(serial);
};

test("amounts", () => {
  each({
    "1234.5": 1234.5, "$1,234.50": 1234.5, "1.234,50 €": 1234.5, "1 234,5": 1234.5, "1'234.5": 1234.5, "70,5": 70.5, ".5": 0.5, "5.": 5, "1,234": 1234,
    "1,234,567": 1234567, "0,125": 0.125, "1.085": 1.085, "(12)": -12, "−3": -3, "-$3": -3, "12 1/2": 12.5, "95k": 95000, "$1.15K": 1150,
    "": undefined, "1,23,4": undefined, "1.2.3": undefined, "12 5": undefined, "abc": undefined, "5%": undefined, "3/19": undefined, "1,234,56": undefined,
  }, (text) => readAmount(text, "en-US"));
  assert.equal(readAmount("1,234", "de-DE"), 1.234);
  each({ "4.5": 0.045, "4,125 %": 0.04125, "450bp": 0.045, "-0.5%": -0.005, "%": undefined }, (text) => readPercent(text)?.share);
});

test("dates", () => {
  const march19 = ["2027-03-19", "20270319", "270319", "3/19/27", "19/3/2027", "19.3.2027", "19.03.", "3/19", "19 Mar", "Mar 19", "19MAR27", "19-Mar-27", "March 19th, 2027",
    "Fri 19 Mar 2027", "19 of march", "2027 Mar 19", "Mar 19 '27", "Mar 2027", "Mar '27", "march", "88", "88d", "today+88", "88 DTE"];
  each({
    ...Object.fromEntries(march19.map((text) => [text, "2027-03-19"])),
    today: "2026-12-21", 0: "2026-12-21", tomorrow: "2026-12-22", fri: "2026-12-25", monday: "2026-12-21", "2w": "2027-01-04", "3m": "2027-03-21", "1.5y": "2028-06-21",
    "21 Dec": "2026-12-21", "20 Dec": "2027-12-20", dec: "2027-12-17", "Mar 27": "2027-03-27", "3/4/27": "2027-03-04", "3.4.27": "2027-04-03", sept: "2027-09-17", june: "2027-06-17",
    "10:30": "2026-12-21 10:30", "3pm": "2026-12-21 15:00", "today 9:30": "2026-12-21 09:30", "2027-03-19T09:30:00": "2027-03-19 09:30", "19 Mar at 12:15 am": "2027-03-19 00:15",
    "": undefined, "2027-02-30": undefined, "31 Apr": undefined, "13/13/27": undefined, "1.5": undefined, "19 Mar 202": undefined, "soon": undefined, "25:00": undefined, "19 Mar 2027 1.75": undefined,
  }, dateIn("en-US"));
  each({ "3/4/27": "2027-04-03", "3/19/27": "2027-03-19" }, dateIn("en-GB"));
  assert.equal(iso(readDate("2m", { ...TODAY, today: 46387 }, "en-US")), "2027-02-28"); // from 31 December
  each({ "18 Dec": "2026-12-18", "12/18": "2026-12-18", "4 Jan": "2027-01-04", "2d": "2026-12-23" }, (text) => iso(readDate(text, { ...TODAY, earliest: 46200 }, "en-US")));
});

test("dividends", () => {
  const lines = ["2027-03-19 1.75", "2027-03-19,1.75", "2027-03-19, 1.75", "19.03.2027;1,75", "19.03.2027 1,75", "3/19/2027\t$1.75", "Mar 19, 2027 1.75", "19 Mar 1.75", "1.75 on 19 Mar", "$1.75 3/19"];
  each({
    ...Object.fromEntries(lines.map((line) => [line, [46465, 1.75]])),
    "2027-03-19 2": [46465, 2], "19 Mar 2": [46465, 2], "2027-03-19 1,125": [46465, 1.125],
    "19 Mar 2027": undefined, "2027-03-19": undefined, "1.75": undefined, "0 1.75": undefined, "19 Mar -1": undefined,
  }, (line) => readDividend(line, TODAY, "en-US"));
});

test("decimals fit the size of the price", () => {
  const prices = [[6.090371, 100], [0.0123456789, 1.08], [0.0123456789, 100], [4321.987, 95000], [-1e-12, 100]];
  assert.deepEqual(prices.map(([x, spot]) => format.price(x, spot)), ["6.0904", "0.012346", "0.0123", "4,321.99", "0.0000"]);
});
