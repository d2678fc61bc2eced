// How a job's series was read, so that a misreading can be seen at a glance.

import { card, h } from "./dom.js";
import { plural } from "./format.js";
import { table } from "./tables.js";

/** Nothing for a job from before readings were kept. */
export function readingCard({ request: { reading } }) {
  if (!reading) return null;
  const parts = reading.divisor
    ? { Read: reading.dividend, "Divided by": reading.divisor, "Ratio of": reading }
    : { Read: reading };
  return card(
    "What was read",
    Object.entries(parts).map(([verb, part]) => h("div", { class: "reading" }, shown(verb, part))),
  );
}

function shown(verb, part) {
  const steps = part.step > 1 ? ` in steps of ${part.step}` : "";
  const column = part.column ? `, from column ${part.column}` : "";
  const range = `n = ${part.first_n} to ${part.last_n}${steps}`;
  // The server shortens very long terms, and a part of a number is worse than none.
  const first = part.first_terms.filter(({ value }) => !value.endsWith("…"));
  const skipped = part.skipped.map(({ line, reason, text }) =>
    h("small", {}, `Skipped line ${line} (${reason}): `, h("code", {}, text)),
  );
  return [
    h("p", {}, `${verb} ${plural(part.terms, "term")}, ${range}${column}`),
    first.length > 0 &&
      table(["n", ...first.map(({ n }) => n)], [["term", ...first.map(({ value }) => value)]]),
    part.notes.map((note) => h("p", { class: "note" }, note)),
    skipped,
    part.more_skipped > 0 && h("small", {}, `Skipped ${part.more_skipped} more.`),
  ];
}
