// The series of an analysis's result, as a file that gives the same analysis again.

import { bfile } from "./export.js";

/** A b-file, or with observables the CSV of a count. */
export function seriesFile({ terms, first_n: first, step, observed }) {
  if (!observed) return bfile(terms, first, step);
  const { end_to_end: distances, revisits } = observed;
  const rows = Object.values(revisits ?? {});
  const ms = [...Array(Math.max(0, ...rows.map((row) => row.length))).keys()];
  const lines = terms.map((term, index) => {
    const n = first + index * step;
    const row = ms.map((m) => revisits[n]?.[m] ?? 0);
    // The terms may have been weighted, but the counts are the rows' sums.
    const count = revisits ? row.reduce((sum, value) => sum + BigInt(value), 0n) : term;
    return [n, count, ...(distances ? (distances[n] ?? [0]) : []), ...row];
  });
  const names = [...(distances ? ["end_to_end"] : []), ...ms.map((m) => `revisits_${m}`)];
  return [["n", "count", ...names], ...lines].map((line) => `${line.join(",")}\n`).join("");
}
