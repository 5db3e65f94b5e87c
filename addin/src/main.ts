// The one script of the shared runtime: the cell functions, and the task pane.

import { register } from "./bridge";
import { startPane } from "./pane/pane";

// Functions must be associated at once, not after Office is ready.
if (typeof CustomFunctions !== "undefined") register();

if (typeof document !== "undefined") {
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", startPane);
  else startPane();
}
