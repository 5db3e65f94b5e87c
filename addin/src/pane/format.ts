// Writes figures with as many decimals as their size calls for.

/** Rounds to some decimals, with thousands marked and no minus sign on a zero. */
export function fixed(x: number, decimals: number): string {
  const text = x.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  return text.replace(/^-(?=[0.]+$)/, "").replace("-", "−");
}

/** Returns the decimals that show some significant figures of a size, within limits. */
export function decimalsFor(size: number, figures: number, least = 2, most = 10): number {
  if (size === 0) return least;
  return Math.min(Math.max(figures - 1 - Math.floor(Math.log10(Math.abs(size))), least), most);
}

/**
 * An option's price, or a figure in its units: five figures, but none finer than a
 * ten-millionth of the spot, where the engines' own error begins.
 */
export function price(x: number, spot: number): string {
  const finest = decimalsFor(spot, 7);
  return fixed(x, x === 0 ? finest : decimalsFor(x, 5, 2, finest));
}

/** A level of the underlying: cents on a share, and pips on a currency. */
export function level(x: number): string {
  return fixed(x, x >= 10 ? 2 : decimalsFor(x, 5));
}

/** A total of money or shares. */
export function total(x: number): string {
  return fixed(x, Math.abs(x) >= 10_000 ? 0 : decimalsFor(x, 2, 2, 4));
}

export function signed(x: number): string {
  const text = total(x);
  return x > 0 && /[1-9]/.test(text) ? `+${text}` : text;
}

export function percent(share: number): string {
  return `${fixed(100 * share, 2)}%`;
}

export function counted(n: number, noun: string): string {
  return `${fixed(n, 0)} ${noun}${n === 1 ? "" : "s"}`;
}
