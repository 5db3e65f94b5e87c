// The task pane's frame: its tabs, its theme, and whether it is inside Excel.

import { startBook } from "./book";
import { redrawCharts } from "./chart";
import { startChain } from "./chain";
import { byId } from "./dom";
import { showFunction, startHelp } from "./help";
import { startPositions, updatePositions } from "./positions";
import { startPrice, updatePrice } from "./price";
import { startStatus } from "./status";

function tabs(): HTMLButtonElement[] {
  return [...document.querySelectorAll<HTMLButtonElement>("[role=tab]")];
}

function open(id: string): void {
  for (const tab of tabs()) {
    const chosen = tab.id === id;
    tab.setAttribute("aria-selected", String(chosen));
    tab.tabIndex = chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls") ?? "").hidden = !chosen;
  }
  document.querySelector("[role=tabpanel]:not([hidden]) .market-place")?.append(byId("market"));
  update();
}

/** Values what is on the open tab. */
function update(): void {
  if (!byId("price").hidden) updatePrice();
  if (!byId("positions").hidden) updatePositions();
}

function startTabs(): void {
  tabs().forEach((tab, i, all) => {
    tab.addEventListener("click", () => open(tab.id));
    tab.addEventListener("keydown", (event) => {
      const places: Record<string, number> = { ArrowRight: i + 1, ArrowLeft: i - 1, Home: 0, End: -1 };
      const next = all[((places[event.key] ?? NaN) + all.length) % all.length];
      if (next !== undefined) {
        event.preventDefault();
        next.focus();
        open(next.id);
      }
    });
  });
}

/** A function's help link is the page's address with #NAME. */
function followLink(): void {
  const name = location.hash.slice(1).toUpperCase();
  if (snellCatalogue.some((entry) => entry.name === name)) {
    open("tab-help");
    showFunction(name);
  }
}

/** Follows Office's theme where there is one, since that need not be the system's. */
function applyTheme(): void {
  const green = officeBackground()?.slice(-4, -2);
  const dark = green === undefined ? systemDark().matches : parseInt(green, 16) < 128;
  document.documentElement.dataset.theme = dark ? "dark" : "light";
  redrawCharts();
}

/** Reading the theme throws outside Excel, and in an Excel that has none to give. */
function officeBackground(): string | undefined {
  try {
    return Office.context.officeTheme.bodyBackgroundColor;
  } catch {
    return undefined;
  }
}

function systemDark(): MediaQueryList {
  return matchMedia("(prefers-color-scheme: dark)");
}

export function startPane(): void {
  if (document.getElementById("tab-price") === null) return;
  applyTheme();
  systemDark().addEventListener("change", applyTheme);
  startTabs();
  startPrice();
  startPositions();
  startBook();
  startChain();
  startHelp();
  startStatus();
  byId("market").addEventListener("input", update);
  addEventListener("submit", (event) => event.preventDefault());
  update();
  followLink();
  addEventListener("hashchange", followLink);
  if (typeof Office !== "undefined") {
    // Not a callback: an exception in one of those stops Office from starting the cell functions.
    void Office.onReady().then(({ host }) => {
      if (host === Office.HostType.Excel) {
        document.body.classList.add("in-excel");
        applyTheme();
      }
    });
  }
}
