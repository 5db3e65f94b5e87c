// Charts, drawn by uPlot. Each follows the width of its figure and the theme, and its key reads out the values under the pointer.

import uPlot from "uplot";

import { byId, element } from "./dom";

/** The name of a colour in the style sheet. */
export type Colour = "accent" | "second" | "faint" | "text" | "wash";
type Values = (number | null)[];

export interface Line {
  /** A line with no label is left out of the key. */
  label?: string;
  colour: Colour;
  values: Values;
  dashed?: boolean;
  thin?: boolean;
}

/** Upright bars, such as the ranges from bid to ask. */
export interface Bars {
  label: string;
  colour: Colour;
  from: Values;
  to: Values;
  width: number;
}

export interface Picture {
  x: number[];
  lines: Line[];
  bars?: Bars[];
  /** Shades the space between pairs of lines, given by their places: the upper, then the lower. */
  shade?: [number, number][];
  /** Upright dotted lines. */
  rules?: { x: number; label: string }[];
  /** Text beside a point, with or without a dot. */
  notes?: { x: number; y: number; label: string; dot?: boolean }[];
  range?: [number, number];
  showX: (x: number) => string;
  showY: (y: number) => string;
  /** The axes' labels, where plain numbers will not do. */
  tickX?: (x: number) => string;
  tickY?: (y: number) => string;
  /** The steps that the x axis may take. */
  stepsX?: number[];
}

const FONT = '"Segoe UI", system-ui, sans-serif';
const charts = new Map<HTMLElement, { picture?: Picture; plot?: uPlot }>();

const resizing = new ResizeObserver((entries) => {
  for (const place of entries.map((entry) => entry.target as HTMLElement)) {
    // Drawing changes the height, which an observer must not do while it is being told.
    if (charts.get(place)?.plot?.width !== place.clientWidth) requestAnimationFrame(() => draw(place));
  }
});

/** Draws a picture in the element with an id. With no picture, its figure is hidden. */
export function showChart(id: string, picture: Picture | undefined): void {
  const place = byId(id);
  if (!charts.has(place)) resizing.observe(place);
  charts.set(place, { ...charts.get(place), picture });
  place.closest("figure")?.toggleAttribute("hidden", picture === undefined);
  draw(place);
}

export function redrawCharts(): void {
  for (const place of charts.keys()) draw(place);
}

function colourOf(name: Colour | "line" | "back"): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

function draw(place: HTMLElement): void {
  const { picture, plot } = charts.get(place) ?? {};
  plot?.destroy();
  place.replaceChildren();
  charts.set(place, { picture });
  if (picture === undefined || place.clientWidth === 0) return;

  const key = element("div", { className: "key" });
  const axis = (tick: ((value: number) => string) | undefined): uPlot.Axis => ({
    stroke: colourOf("faint"),
    font: `11px ${FONT}`,
    grid: { stroke: colourOf("line"), width: 1 },
    ticks: { show: false },
    values: (_, ticks) => ticks.map(tick ?? ((value) => value.toLocaleString("en-US", { maximumSignificantDigits: 8 }).replace("-", "−"))),
  });
  const [first = 0, last = 1] = [picture.x[0], picture.x[picture.x.length - 1]];
  // Bars at the two ends need room.
  const room = picture.bars === undefined ? 0 : (last - first || first || 1) / 50;
  const options: uPlot.Options = {
    width: place.clientWidth,
    height: Math.round(Math.min(Math.max(0.62 * place.clientWidth, 190), 320)),
    padding: [16, 14, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: { x: { time: false, range: [first - room, last + room] }, y: picture.range === undefined ? {} : { range: picture.range } },
    axes: [
      { ...axis(picture.tickX), size: 24, space: 60, ...(picture.stepsX && { incrs: picture.stepsX }) },
      { ...axis(picture.tickY), size: (_, labels) => 14 + 6.5 * Math.max(3, ...(labels ?? []).map((label) => label.length)) },
    ],
    series: [{}, ...picture.lines.map((line) => ({ stroke: colourOf(line.colour), width: line.dashed || line.thin ? 1.25 : 2, dash: line.dashed ? [8, 6] : undefined, points: { show: false } }))],
    bands: (picture.shade ?? []).map(([upper, lower]) => ({ series: [upper + 1, lower + 1], fill: colourOf("wash") })),
    hooks: {
      drawAxes: [(u) => drawBars(u, picture.bars ?? [])],
      draw: [(u) => annotate(u, picture)],
      setCursor: [(u) => fillKey(key, picture, u.cursor.idx ?? undefined)],
    },
  };
  charts.set(place, { picture, plot: new uPlot(options, [picture.x, ...picture.lines.map((line) => line.values)], place) });
  fillKey(key, picture, undefined);
  place.append(key);
}

function fillKey(key: HTMLElement, picture: Picture, at: number | undefined): void {
  const read = (...series: Values[]): string => {
    const values = series.map((values) => (at === undefined ? null : (values[at] ?? null)));
    return values.flatMap((y) => (y === null ? [] : [picture.showY(y)])).join("–");
  };
  const item = (className: string, colour: Colour, label: string, reading: string): HTMLElement => {
    const swatch = element("i", { className });
    swatch.style.color = `var(--${colour})`;
    return element("span", {}, swatch, label, element("b", {}, reading));
  };
  // The edges of a shaded region are cut off at the frame, so they are not read out.
  const reading = (...series: Values[]): string => (picture.shade === undefined ? read(...series) : "");
  const x = at === undefined ? undefined : picture.x[at];
  key.replaceChildren(
    ...picture.lines.flatMap((line) => (line.label === undefined ? [] : [item(line.dashed ? "dashed" : "", line.colour, line.label, reading(line.values))])),
    ...(picture.bars ?? []).map((bars) => item("bar", bars.colour, bars.label, reading(bars.from, bars.to))),
    element("b", {}, x === undefined ? "" : picture.showX(x)),
  );
}

function drawBars(u: uPlot, all: Bars[]): void {
  const { ctx, bbox } = u;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  for (const { colour, from, to, width } of all) {
    ctx.fillStyle = colourOf(colour);
    const thick = width * uPlot.pxRatio;
    from.forEach((low, i) => {
      const high = to[i] ?? null;
      if (low === null || high === null) return;
      const [top, bottom] = [u.valToPos(high, "y", true), u.valToPos(low, "y", true)];
      const tall = Math.max(bottom - top, thick); // a tight market is still seen
      ctx.fillRect(u.valToPos(u.data[0][i] ?? 0, "x", true) - thick / 2, (top + bottom - tall) / 2, thick, tall);
    });
  }
  ctx.restore();
}

function annotate(u: uPlot, picture: Picture): void {
  const { ctx, bbox } = u;
  const pixel = uPlot.pxRatio;
  const written: [number, number, number][] = [];
  /** Writes text within the frame, unless it would run into earlier text. */
  const write = (text: string, x: number, y: number, colour: Colour): void => {
    const half = ctx.measureText(text).width / 2 + 2 * pixel;
    const middle = Math.min(Math.max(x, bbox.left + half), bbox.left + bbox.width + 12 * pixel - half);
    if (written.some(([at, height, reach]) => Math.abs(at - middle) < half + reach && Math.abs(height - y) < 12 * pixel)) return;
    written.push([middle, y, half]);
    ctx.setLineDash([]);
    Object.assign(ctx, { strokeStyle: colourOf("back"), lineWidth: 3 * pixel, lineJoin: "round", fillStyle: colourOf(colour) });
    ctx.strokeText(text, middle, y);
    ctx.fillText(text, middle, y);
  };
  ctx.save();
  Object.assign(ctx, { font: `${11 * pixel}px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  for (const rule of picture.rules ?? []) {
    const x = u.valToPos(rule.x, "x", true);
    if (x < bbox.left || x > bbox.left + bbox.width) continue;
    Object.assign(ctx, { strokeStyle: colourOf("faint"), lineWidth: pixel });
    ctx.setLineDash([2 * pixel, 3 * pixel]);
    ctx.beginPath();
    ctx.moveTo(x, bbox.top);
    ctx.lineTo(x, bbox.top + bbox.height);
    ctx.stroke();
    write(rule.label, x, bbox.top - 8 * pixel, "faint");
  }
  for (const note of picture.notes ?? []) {
    const [x, y] = [u.valToPos(note.x, "x", true), u.valToPos(note.y, "y", true)];
    if (note.dot) {
      ctx.fillStyle = colourOf("text");
      ctx.beginPath();
      ctx.arc(x, y, 4 * pixel, 0, 2 * Math.PI);
      ctx.fill();
    }
    write(note.label, x, y + (note.dot ? -13 : 10) * pixel, "text");
  }
  ctx.restore();
}
