// The functions, to browse and search, and the example workbooks.

import { type Entry, request, send } from "../service";
import { byId, element, list, onPress } from "./dom";
import { insert } from "./sheet";

function describe(entry: Entry): HTMLDetailsElement {
  const params = element("dl", { className: "params" });
  list(params, entry.params.map((p) => [p.optional ? `[${p.name}]` : p.name, p.help]));
  const [button, said] = [element("button", { className: "excel-only" }, "Insert example"), element("p", { role: "status" })];
  onPress(button, said, () => insert(() => ({ cells: [[entry.example.formula]] })));
  return element(
    "details",
    { id: `help-${entry.name}` },
    element("summary", {}, element("b", {}, entry.name), element("i", {}, entry.signature.slice(entry.name.length)), element("span", {}, entry.summary)),
    element("p", {}, entry.details),
    params,
    element("code", {}, entry.example.formula),
    element("p", { className: "faint" }, `gives ${entry.example.result}`),
    button,
    said,
  );
}

function search(): void {
  const words = byId<HTMLInputElement>("search").value.toLowerCase().split(/[^\p{L}\d]+/u);
  const groups = new Set<string>();
  for (const entry of snellCatalogue) {
    const found = words.every((word) => entry.search.includes(word));
    byId(`help-${entry.name}`).hidden = !found;
    if (found) groups.add(entry.group);
  }
  for (const heading of byId("functions").querySelectorAll("h2")) heading.hidden = !groups.has(heading.textContent);
  byId("no-match").hidden = groups.size > 0;
}

export function showFunction(name: string): void {
  byId<HTMLInputElement>("search").value = "";
  search();
  const details = byId<HTMLDetailsElement>(`help-${name}`);
  details.open = true;
  details.scrollIntoView();
}

function base64(bytes: ArrayBuffer): string {
  return btoa(Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join(""));
}

async function listTemplates(): Promise<void> {
  const { templates } = await request<{ templates: { name: string; summary: string }[] }>("/v1/templates");
  for (const { name, summary } of templates) {
    const route = `/v1/templates/${name}`;
    const button = element("button", { className: "excel-only" }, "Open");
    button.setAttribute("aria-label", `Open the ${name} workbook`);
    onPress(button, byId("opened"), async () => {
      await Excel.createWorkbook(base64(await (await send(route)).arrayBuffer()));
      return `The ${name} workbook opens in a window of its own.`;
    });
    const link = element("a", { className: "browser-only", href: route, download: `snell-${name}.xlsx` }, "Download");
    byId("templates").append(element("li", {}, element("div", {}, element("b", {}, name), element("span", {}, summary)), button, link));
  }
}

export function startHelp(): void {
  let group = "";
  for (const entry of snellCatalogue) {
    if (entry.group !== group) byId("functions").append(element("h2", {}, (group = entry.group)));
    byId("functions").append(describe(entry));
  }
  byId("search").addEventListener("input", search);
  listTemplates().catch(() => undefined); // the status line says that the service is down
}
