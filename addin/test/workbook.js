// A workbook of one sheet, behind Microsoft's real Excel API: office.js builds each batch, refuses what was not loaded,
// and reads the answer; this plays Excel's part in that protocol. It runs in the page, and knows only what the pane uses.
//
// A cell is a value, or {formula, value}. A cell of a spill is {value, spill}, with the address of its formula.
export function workbook({ cells = {}, selected = "A1", tables = [], date1904 = false, held = false }) {
  const PAYLOAD = 5_000_000;
  const book = (window.book = { cells, selected, tables, date1904, formats: {}, recalculations: 0, editing: false });
  // While it is held, Excel answers no request.
  const released = new Promise((resolve) => (held ? (book.release = resolve) : resolve()));

  const letters = (c) => (c >= 26 ? letters(Math.floor(c / 26) - 1) : "") + String.fromCharCode(65 + (c % 26));
  const place = (address) => {
    const [, column, row] = /([A-Z]+)(\d+)/.exec(address);
    return [row - 1, [...column].reduce((n, letter) => 26 * n + letter.charCodeAt(0) - 64, 0) - 1];
  };
  const refuse = (code) => {
    throw Object.assign(new Error(code), { code });
  };
  const between = (top, left, bottom, right) => (bottom < top || right < left ? null : range(top, left, bottom - top + 1, right - left + 1));
  const area = (address) => {
    const [first, last = first] = address.replaceAll("$", "").split(":").map(place);
    return between(...first, ...last);
  };
  const common = (a, b) => between(Math.max(a.RowIndex, b.RowIndex), Math.max(a.ColumnIndex, b.ColumnIndex), Math.min(a.bottom, b.bottom), Math.min(a.right, b.right));

  function range(top, left, rows, columns) {
    if (top < 0 || left < 0 || rows < 1 || columns < 1) refuse("InvalidArgument");
    const name = (r, c) => letters(left + c) + (top + r + 1);
    const grid = (read) => Array.from({ length: rows }, (_, r) => Array.from({ length: columns }, (_, c) => read(book.cells[name(r, c)] ?? "")));
    const put = (store, values) => {
      const single = values.length === 1 && values[0].length === 1;
      if (!single && (values.length !== rows || values.some((row) => row.length !== columns))) refuse("InvalidArgument");
      for (let r = 0; r < rows; r++) for (let c = 0; c < columns; c++) store[name(r, c)] = single ? values[0][0] : values[r][c];
    };
    const self = {
      RowIndex: top, ColumnIndex: left, RowCount: rows, ColumnCount: columns, CellCount: rows * columns, bottom: top + rows - 1, right: left + columns - 1,
      Address: `Sheet1!${name(0, 0)}${rows * columns > 1 ? `:${name(rows - 1, columns - 1)}` : ""}`,
      Format: { Font: { Bold: false }, AutofitColumns() {} },
      get Worksheet() { return sheet; },
      get Values() { return grid((cell) => cell.value ?? cell); },
      get ValueTypes() { return grid((cell) => (String(cell.value).startsWith("#") ? "Error" : "Double")); },
      get Formulas() { return grid((cell) => (cell.spill ? "" : (cell.formula ?? cell))); },
      set Formulas(values) {
        put(book.cells, values);
        // A table grows over what is written just to its right.
        book.tables = book.tables.map((table) => (left > 0 && area(table).right === left - 1 && common(area(table), range(top, left - 1, rows, 1)) ? table.replace(/:[A-Z]+/, `:${letters(self.right)}`) : table));
      },
      set NumberFormat(formats) { put(book.formats, formats); },
      GetCell: (r, c) => range(top + r, left + c, 1, 1),
      GetResizedRange: (down, across) => range(top, left, rows + down, columns + across),
      GetIntersectionOrNullObject: (other) => common(self, other),
      GetSpillParentOrNullObject: () => (book.cells[name(0, 0)]?.spill ? area(book.cells[name(0, 0)].spill) : null),
      GetTables: () => ({ GetCount: () => book.tables.filter((table) => common(self, area(table))).length }),
      GetDirectPrecedents() {
        const found = book.cells[name(0, 0)].formula.match(/[A-Z]+\d+(:[A-Z]+\d+)?/g) ?? refuse("ItemNotFound");
        return { Areas: { Items: [{ CellCount: found.reduce((sum, address) => sum + area(address).CellCount, 0) }] } };
      },
    };
    return self;
  }

  const sheet = {
    Id: "{1}", Name: "Sheet1", GetRange: area, GetRangeByIndexes: range,
    GetUsedRange() {
      const places = Object.keys(book.cells).map(place);
      const extreme = (pick, axis) => places.reduce((best, p) => pick(best, p[axis]), places[0]?.[axis] ?? 0);
      return between(extreme(Math.min, 0), extreme(Math.min, 1), extreme(Math.max, 0), extreme(Math.max, 1));
    },
  };
  const root = {
    GetActiveCell: () => area(book.selected.split(":")[0]),
    GetSelectedRange: () => area(book.selected),
    Worksheets: { Items: [sheet], GetActiveWorksheet: () => sheet, item: () => sheet },
    Functions: { Date: (year, month, day) => ({ Value: Date.UTC(year, month - 1, day) / 86_400_000 + (book.date1904 ? 24107 : 25569) }) },
    Application: { Calculate: () => void book.recalculations++, CreateWorkbook: (base64) => ({ Id: "{2}", Open: () => void (book.created = base64) }) },
  };

  /** Objects that office.js has asked Excel to keep between batches. */
  const kept = [];
  const member = (object, name) => (name in object ? object[name] : refuse(`ApiNotFound: ${name}`));
  const capital = (name) => name[0].toUpperCase() + name.slice(1);

  function query(object, select) {
    if (object?.Items) return { _Items: object.Items.map((item) => ({ Id: item.Id, ...query(item, select.map((name) => name.replace("items/", ""))) })) };
    return object && Object.fromEntries(select.map((name) => [capital(name), member(object, capital(name))]));
  }

  function run({ Actions, ObjectPaths }) {
    const made = new Map();
    const argumentsOf = ({ ArgumentInfo: info }) => (info?.Arguments ?? []).map((arg, i) => (info.ReferencedObjectPathIds?.[i] ? resolve(info.ReferencedObjectPathIds[i]) : arg));
    function resolve(id) {
      const path = ObjectPaths[id];
      const parent = () => resolve(path.ParentObjectPathId);
      const kinds = {
        1: () => root,
        3: () => (parent() === null ? null : member(parent(), path.Name)(...argumentsOf(path))),
        4: () => member(parent(), path.Name),
        5: () => parent().item(...argumentsOf(path)),
        6: () => kept[Number(path.Name)],
        7: () => null,
      };
      if (!made.has(id)) made.set(id, kinds[path.ObjectPathType]());
      return made.get(id);
    }
    const Results = Actions.map((action) => {
      const object = resolve(action.ObjectPathId);
      const identity = () => (object?.Id ? { Id: object.Id } : object?.Address || object?.Value ? { _ReferenceId: String(kept.push(object) - 1) } : {});
      const kinds = {
        1: () => object && identity(),
        2: () => query(object, action.QueryInfo.Select),
        3: () => (action.Name.startsWith("_") ? undefined : member(object, action.Name)(...argumentsOf(action))),
        4: () => void (action.Name in object ? (object[action.Name] = argumentsOf(action)[0]) : member(object, action.Name)),
      };
      return { ActionId: action.Id, Value: kinds[action.ActionType]() };
    });
    return { Results: Results.filter((result) => result.Value !== undefined) };
  }

  book.answer = async (text) => {
    await released;
    try {
      if (book.editing) refuse("InvalidOperationInCellEditMode");
      if (text.length > PAYLOAD) refuse("RequestPayloadSizeLimitExceeded");
      const reply = run(JSON.parse(text));
      return JSON.stringify(reply).length > PAYLOAD ? refuse("ResponsePayloadSizeLimitExceeded") : reply;
    } catch (error) {
      return { Error: { Code: error.code ?? "GeneralException", Message: error.message }, Results: [] };
    }
  };
}
