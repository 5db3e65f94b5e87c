// The chart of the exercise region through a contract's life, with today's spot on it.

import uPlot from "uplot";

import type { Grid } from "../service";

export interface Boundary {
  /** The table of EXREGION, with dates. */
  region: Grid;
  today: number;
  spot: number;
}

let plot: uPlot | undefined;

export function drawBoundary(place: HTMLElement, boundary: Boundary | undefined): void {
  plot?.destroy();
  plot = undefined;
  const rows = boundary?.region.slice(1) ?? [];
  const figure = place.parentElement;
  if (figure !== null) figure.hidden = rows.length < 2;
  if (boundary === undefined || rows.length < 2 || place.clientWidth === 0) return;

  const { today, spot } = boundary;
  const days = rows.map(([time]) => Number(time) - today);
  // Edges far from the spot would flatten the rest, so they are left off the scale.
  const near = rows.flatMap((row) => row.slice(1)).filter((x): x is number => typeof x === "number" && x > spot / 4 && x < spot * 4);
  const [least, most] = [Math.min(spot, ...near), Math.max(spot, ...near)];
  const margin = Math.max(most - least, spot / 20) / 4;
  const [bottom, top] = [Math.max(least - margin, 0), most + margin];
  const lower = rows.map(([, low]) => (typeof low === "number" ? Math.min(Math.max(low, bottom - margin), top + margin) : null));
  const upper = rows.map(([, low, high]) => (typeof low !== "number" ? null : Math.min(Math.max(typeof high === "number" ? high : Infinity, bottom - margin), top + margin)));

  const colour = (name: string): string => getComputedStyle(place).getPropertyValue(name);
  const axis: uPlot.Axis = { stroke: colour("--faint"), font: "11px system-ui, sans-serif", grid: { stroke: colour("--line"), width: 1 }, ticks: { show: false } };
  // A moment that stands alone, such as a call's eve of an ex-date, has no line to show it.
  const alone = lower.flatMap((y, i) => (y !== null && (lower[i - 1] ?? null) === null && (lower[i + 1] ?? null) === null ? [i] : []));
  const edge: uPlot.Series = { stroke: colour("--accent"), width: 2, points: { show: false } };
  plot = new uPlot(
    {
      width: place.clientWidth,
      height: 170,
      padding: [8, 12, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false }, y: { range: [bottom, top] } },
      axes: [{ ...axis, size: 24 }, { ...axis, size: 44 }],
      series: [
        {},
        edge,
        { ...edge, points: { show: true, size: 8, fill: colour("--accent"), filter: () => alone } },
        { stroke: colour("--text"), points: { show: true, size: 9, fill: colour("--text") } },
      ],
      bands: [{ series: [1, 2], fill: colour("--wash") }],
    },
    [days, upper, lower, days.map((_, i) => (i === 0 ? spot : null))],
    place,
  );
}
