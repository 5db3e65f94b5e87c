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

export function field(id: string): string {
  return byId<HTMLInputElement>(id).value.trim();
}

export function tell(place: HTMLElement, text: string, isProblem = false): void {
  place.textContent = text;
  place.classList.toggle("problem", isProblem);
}

/** Has a button run some work, and shows what came of it. */
export function onPress(button: HTMLButtonElement, place: HTMLElement, work: () => Promise<string>): void {
  let busy = false;
  button.addEventListener("click", () => {
    if (busy) return;
    busy = true;
    work()
      .then(
        (text) => tell(place, text),
        (reason: unknown) => tell(place, messageOf(reason), true),
      )
      .finally(() => (busy = false));
  });
}

/** Fills a description list with names and values. */
export function list(place: HTMLElement, rows: [string, string][]): void {
  place.replaceChildren(...rows.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
}
