// The series of an analysis's result, as a file that gives the same analysis again.

import { bfile } from "./export.js";
import { OBSERVABLES } from "./models.js";

/** A b-file, or with what was observed beside the terms, the CSV of a count. */
export function seriesFile({ terms, first_n: first, step, observed }) {
  if (!observed) return bfile(terms, first, step);
  const ns = terms.map((_, index) => first + index * step);
  const columns = { n: ns, count: terms };
  for (const [name, rows] of Object.entries(observed)) {
    const column = (m) => ns.map((n) => rows[n]?.[m] ?? 0);
    if (OBSERVABLES[name]?.place === "") columns[name] = column(0);
    else {
      const longest = Math.max(...Object.values(rows).map((row) => row.length));
      for (let m = 0; m < longest; m++) columns[`${name}_${m}`] = column(m);
      // The terms may have been weighted, but the counts are the rows' sums.
      columns.count = ns.map((n) => (rows[n] ?? []).reduce((sum, v) => sum + BigInt(v), 0n));
    }
  }
  const lines = ns.map((_, index) => Object.values(columns).map((column) => column[index]));
  return [Object.keys(columns), ...lines].map((line) => `${line.join(",")}\n`).join("");
}
