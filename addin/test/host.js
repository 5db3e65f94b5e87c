// A scripted Excel for Windows, for Microsoft's real office.js to talk to. It runs in the page before any script.
export function host() {
  const array = (items) => Object.assign(items, { toArray: () => items, dimensions: () => 1 });
  const waiting = new Map();
  const state = { ready: false, next: 1, handler: undefined };
  const requirements = { excelapi: 1.14, customfunctions: 1.9, customfunctionsruntime: 1.4, sharedruntime: 1.1 };
  const constants = {
    GetAppType: 1, GetSolutionRef: "snell", GetAppVersionMajor: 16, GetAppVersionMinor: 1, GetAppUILocale: "en-US",
    GetAppDataLocale: "en-US", GetDocUrl: "", GetAppCapabilities: 1, GetActivationMode: 0, GetControlIntegrationLevel: 0,
    GetSettings: { Read() {}, Write() {} }, GetSupportedMatrix: JSON.stringify(requirements),
  };
  const context = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, () => value]));

  Object.defineProperty(window, "external", {
    value: {
      GetHostInfo: () => "Excel$Win32$16.01$en-US$$$disableLogging$3",
      GetContext: () => context,
      RegisterEvent(id, _target, handler, done) {
        if (id === 33) state.handler = handler;
        done(array([0]));
      },
      Execute(_id, params, done) {
        const request = [params[0]].flat().find((item) => typeof item === "string" && item.includes('"Actions"'));
        const results = [];
        for (const action of request ? JSON.parse(request).Actions : []) {
          if (action.Name === "_GetEnabledFeatures") results.push({ ActionId: action.Id, Value: [] });
          if (action.Name === "_SetOsfControlContainerReadyForCustomFunctions") state.ready = true;
          if (action.Name === "SetInvocationArrayResults") {
            for (const [id, ok, value, code] of action.ArgumentInfo.Arguments[0]) waiting.get(id)?.(ok ? { value } : { message: value, code });
          }
        }
        setTimeout(() => done(array([0, array([200, array([]), JSON.stringify({ Results: results })])])));
      },
    },
  });

  const send = (type, payloads) => state.handler(33, array(payloads.map((payload) => array([1, type, "", JSON.stringify(payload), ""]))));
  window.excel = {
    state,
    /** Starts [name, args, address] calls in one batch, as a recalculation does. Returns their ids and a promise of their results. */
    start(calls) {
      const ids = calls.map(() => state.next++);
      const results = Promise.all(ids.map((id) => new Promise((resolve) => waiting.set(id, resolve))));
      const [cancelable, errorsAllowed] = [1, 4];
      send(1000, calls.map(([name, args, address], i) => {
        // Excel passes every declared argument: a matrix, or null for one that is left out.
        const padded = globalThis.snellCatalogue.find((f) => f.name === name).params.map((_, j) => args[j] ?? null);
        return [ids[i], name, padded.map((arg) => (arg === null || Array.isArray(arg) ? arg : [[arg]])), address ?? "Sheet1!A1", cancelable | errorsAllowed];
      }));
      return { ids, results };
    },
    cancel: (ids) => send(1001, ids.map((id) => ({ invocationId: id }))),
  };
}

// A sheet in memory, in place of Excel.run. It has only what the pane uses, and like Excel refuses a property that was not loaded.
export function workbook({ cells, selected }) {
  const letters = (c) => (c >= 26 ? letters(Math.floor(c / 26) - 1) : "") + String.fromCharCode(65 + (c % 26));
  const parse = (address) => {
    const [, column, row] = /([A-Z]+)(\d+)/.exec(address);
    return [row - 1, [...column].reduce((n, letter) => 26 * n + letter.charCodeAt(0) - 64, 0) - 1];
  };
  const book = (window.book = { cells, selected, formats: {} });
  let pending = [];
  const range = (top, left, rows, columns) => {
    const name = (r, c) => letters(left + c) + (top + r + 1);
    const grid = (read) => Array.from({ length: rows }, (_, r) => Array.from({ length: columns }, (_, c) => read(book.cells[name(r, c)] ?? "")));
    const figures = {
      address: () => `Sheet1!${name(0, 0)}${rows * columns > 1 ? `:${name(rows - 1, columns - 1)}` : ""}`,
      rowIndex: () => top, columnIndex: () => left, rowCount: () => rows, columnCount: () => columns, cellCount: () => rows * columns,
      values: () => grid((cell) => cell.value ?? cell),
      formulas: () => grid((cell) => cell.formula ?? cell),
      valueTypes: () => grid((cell) => (String(cell.value).startsWith("#") ? "Error" : "Double")),
    };
    const loaded = {};
    const self = {
      load: (names) => pending.push(() => [names].flat().forEach((key) => (loaded[key] = figures[key]()))),
      getResizedRange: (down, across) => range(top, left, rows + down, columns + across),
      getCell: (r, c) => range(top + r, left + c, 1, 1),
      getIntersection: () => self,
      getSpillParentOrNullObject: () => ({ isNullObject: true, load() {} }),
      format: { font: {}, autofitColumns() {} },
      set numberFormat(formats) { book.formats[name(0, 0)] = formats[0][0]; },
    };
    for (const key of Object.keys(figures)) {
      Object.defineProperty(self, key, {
        get() {
          if (!(key in loaded)) throw new Error(`${key} was not loaded`);
          return loaded[key];
        },
        set(values) {
          if (values.length !== rows || values.some((row) => row.length !== columns)) throw new Error("the array does not fit the range");
          pending.push(() => values.forEach((row, r) => row.forEach((value, c) => (book.cells[name(r, c)] = value))));
        },
      });
    }
    return self;
  };
  const area = (address) => {
    const [[top, left], [bottom, right] = [top, left]] = address.split(":").map(parse);
    return range(top, left, bottom - top + 1, right - left + 1);
  };
  const sheet = {
    name: "Sheet1", load() {}, getRange: area, getRangeByIndexes: range,
    getUsedRange() {
      const places = Object.keys(book.cells).map(parse);
      const [top, left] = [0, 1].map((axis) => Math.min(...places.map((p) => p[axis])));
      const [bottom, right] = [0, 1].map((axis) => Math.max(...places.map((p) => p[axis])));
      return range(top, left, bottom - top + 1, right - left + 1);
    },
  };
  window.Excel.run = (work) => work({
    sync: async () => void pending.splice(0).forEach((step) => step()),
    workbook: {
      getActiveCell: () => area(book.selected.split(":")[0]),
      getSelectedRange: () => area(book.selected),
      worksheets: { items: [sheet], load() {}, getActiveWorksheet: () => sheet, getItem: () => sheet },
    },
  }).finally(() => (pending = []));
  window.Excel.createWorkbook = async (base64) => void (book.created = base64);
}
