// A scripted Excel for Windows, for Microsoft's real office.js to talk to. It runs in the page before any script,
// after workbook.js, to which it passes the requests of the Excel API.
export function host({ requirements: overrides }) {
  const array = (items) => Object.assign(items, { toArray: () => items, dimensions: () => 1 });
  const waiting = new Map();
  const state = { ready: false, next: 1, handler: undefined };
  const requirements = { excelapi: 1.14, customfunctions: 1.9, customfunctionsruntime: 1.4, sharedruntime: 1.1, ...overrides };
  const constants = {
    GetAppType: 1, GetSolutionRef: "snell", GetAppVersionMajor: 16, GetAppVersionMinor: 1, GetAppUILocale: "en-US",
    GetAppDataLocale: "en-US", GetDocUrl: "", GetAppCapabilities: 1, GetActivationMode: 0, GetControlIntegrationLevel: 0,
    GetSettings: { Read() {}, Write() {} }, GetSupportedMatrix: JSON.stringify(requirements),
  };
  const context = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, () => value]));

  /** Answers the requests of the custom functions' runtime, and returns undefined for any other. */
  function runtime({ Actions, ObjectPaths }) {
    const NEW_OBJECT = 2; // the runtime's own services; the pane reaches everything from the workbook
    const isOwn = Object.values(ObjectPaths).some((path) => path.ObjectPathType === NEW_OBJECT);
    if (!isOwn && !Actions.some((action) => /^(_GetEnabledFeatures|_SetOsfControl)/.test(action.Name))) return undefined;
    const Results = [];
    for (const action of Actions) {
      if (action.Name === "_GetEnabledFeatures") Results.push({ ActionId: action.Id, Value: [] });
      if (action.Name === "_SetOsfControlContainerReadyForCustomFunctions") state.ready = true;
      if (action.Name !== "SetInvocationArrayResults") continue;
      for (const [id, ok, value, code] of action.ArgumentInfo.Arguments[0]) {
        waiting.get(id)?.(ok ? { value } : { message: value, code });
        waiting.delete(id);
      }
    }
    return { Results };
  }

  Object.defineProperty(window, "external", {
    value: {
      GetHostInfo: () => "Excel$Win32$16.01$en-US$$$disableLogging$3",
      GetContext: () => context,
      RegisterEvent(id, _target, handler, done) {
        if (id === 33) state.handler = handler;
        done(array([0]));
      },
      async Execute(_id, params, done) {
        const text = [params[0]].flat().find((item) => typeof item === "string" && item.includes('"Actions"'));
        const reply = text === undefined ? { Results: [] } : (runtime(JSON.parse(text)) ?? (await window.book.answer(text)));
        setTimeout(() => done(array([0, array([200, array([]), JSON.stringify(reply)])])));
      },
    },
  });

  const send = (type, payloads) => state.handler(33, array(payloads.map((payload) => array([1, type, "", JSON.stringify(payload), ""]))));
  let metadata;
  window.excel = {
    state,
    /** Reads functions.json, as Excel does before it calls anything. */
    async load() {
      metadata = await (await fetch("/functions.json")).json();
    },
    /** Starts [name, args, address] calls in one batch, as a recalculation does. Returns their ids and a promise of their results. */
    start(calls) {
      const ids = calls.map(() => state.next++);
      const results = Promise.all(ids.map((id) => new Promise((resolve) => waiting.set(id, resolve))));
      send(1000, calls.map(([name, args, address], i) => {
        const { parameters, options } = metadata.functions.find((f) => f.id === name);
        const hasDataTypes = args.flat(2).some((cell) => typeof cell?.value === "string");
        const flags = (options.cancelable ? 1 : 0) | (metadata.allowErrorForDataTypeAny ? 4 : 0) | (hasDataTypes && metadata.allowCustomDataForDataTypeAny ? 8 : 0);
        // Excel passes every declared argument: a matrix, or null for one that is left out.
        const padded = parameters.map((_, j) => args[j] ?? null);
        return [ids[i], name, padded.map((arg) => (arg === null || Array.isArray(arg) ? arg : [[arg]])), address ?? "Sheet1!A1", flags];
      }));
      return { ids, results };
    },
    cancel: (ids) => send(1001, ids.map((id) => ({ invocationId: id }))),
  };
}
