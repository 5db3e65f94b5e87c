// Takes a file that the user drops or picks, and hands one back.

import { send } from "../service";
import { byId, element } from "./dom";

export interface Upload {
  name: string;
  bytes: ArrayBuffer;
}

/** Has a tab take a file that is dropped anywhere on it, or picked with its input. */
export function takeFiles(tab: string, input: string, take: (file: Upload) => void, fail: (reason: unknown) => void): void {
  const [place, picker] = [byId(tab), byId<HTMLInputElement>(input)];
  const read = (file: File | undefined): void => {
    file?.arrayBuffer().then((bytes) => take({ name: file.name, bytes }), () => fail(new Error(`${file.name} cannot be read; drop one file, not a folder.`)));
  };
  picker.addEventListener("change", () => {
    read(picker.files?.[0]);
    picker.value = ""; // so that the same file can be picked again once it has changed
  });
  // Left alone, the browser would leave the page to show the file.
  for (const name of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(name, (event) => {
      if (event.dataTransfer?.types.includes("Files") !== true) return;
      event.preventDefault();
      place.classList.toggle("dropping", name === "dragover");
      if (name === "drop" && !place.hidden) read(event.dataTransfer.files[0]);
    });
  }
}

/** Posts a file to a route, and saves the answer under the file's name with a suffix. */
export async function download(route: string, file: Upload, suffix: string): Promise<string> {
  const response = await send(route, file.bytes);
  const extension = /\.\w+(?="$)/.exec(response.headers.get("Content-Disposition") ?? "")?.[0] ?? "";
  const name = file.name.replace(/\.\w+$/, "") + suffix + extension;
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  const SAVED_BY_MS = 60_000;
  setTimeout(() => URL.revokeObjectURL(href), SAVED_BY_MS);
  return `Saved ${name}.`;
}
