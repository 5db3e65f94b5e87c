// Builds and finds elements. Strings always become text nodes, never markup.

import { messageOf } from "../service";

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (found === null) throw new Error(`the page has no element ${id}`);
  return found as Kind;
}

export function tell(place: HTMLElement, text: string, isProblem = false): void {
  place.textContent = text;
  place.classList.toggle("problem", isProblem);
}

/** Has a button run some work, and shows what came of it. */
export function onPress(button: HTMLButtonElement, place: HTMLElement, work: () => Promise<string>, word = messageOf): void {
  let busy = false;
  button.addEventListener("click", () => {
    if (busy) return;
    busy = true;
    Promise.resolve()
      .then(work)
      .then(
        (text) => tell(place, text),
        (reason: unknown) => tell(place, word(reason), true),
      )
      .finally(() => (busy = false));
  });
}

/** Fills a description list with names and values. */
export function list(place: HTMLElement, rows: [string, string][]): void {
  place.replaceChildren(...rows.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))));
}

/** Fills a table. A cell beyond the header's is a note, and goes under its row. With no rows the table is left empty, and so hidden. */
export function fillTable(table: HTMLElement, header: string[], rows: string[][]): void {
  const line = (tag: "th" | "td", cells: string[]): HTMLElement => element("tr", {}, ...cells.slice(0, header.length).map((cell) => element(tag, {}, cell)));
  const note = (text = ""): HTMLElement[] => (text === "" ? [] : [element("tr", { className: "note" }, element("td", { colSpan: header.length }, text))]);
  if (rows.length === 0) table.replaceChildren();
  else table.replaceChildren(element("thead", {}, line("th", header)), ...rows.map((row) => element("tbody", {}, line("td", row), ...note(row[header.length]))));
}
