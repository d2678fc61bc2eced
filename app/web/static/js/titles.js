// Jobs and series in words.

import { localTime, plural, title, words } from "./format.js";
import { OPTIONS } from "./models.js";
import { problemOf } from "./problems.js";

export const SYMBOLS = {
  lambda: "λ",
  x_c: "x_c",
  gamma: "γ",
  amplitude: "A",
  delta: "Δ",
  nu: "ν",
  distance_amplitude: "D",
  b1: "b₁",
  d1: "d₁",
  sigma: "σ",
  transition_weight: "t_c",
  crossover_exponent: "φ",
};

const MOST_LISTED_WEIGHTS = 4;

/** What a job computes. */
export function subject({ kind, request }) {
  return { enumeration: seriesTitle, analysis: analysisTitle, bound: boundTitle }[kind](request);
}

function boundTitle(request) {
  const { span, steps, confirm } = request;
  const parts = [
    `Bound for ${words(problemOf(request).title)} from span ${span}`,
    steps && ` and ${plural(steps, "step")}`,
    confirm && ", with a second enclosure",
  ];
  return parts.filter(Boolean).join("");
}

export function seriesTitle(request) {
  const modulus = request.modulus ? ` mod ${request.modulus}` : "";
  const extras = [
    request.observable && words(request.observable),
    request.components && "components",
    request.confirm && "a recount",
  ].filter(Boolean);
  const more = extras.length ? `, with ${extras.join(" and ")}` : "";
  return `${title(problemOf(request).title)} to ${plural(request.steps, "step")}${modulus}${more}`;
}

/** All that decides which numbers are analysed. */
function analysisTitle(request) {
  const { observable, file, reading, options, terms } = request;
  const problem = problemOf(request);
  const counted = problem && words(problem.title + (observable ? ` with ${observable}` : ""));
  const column = (name) => name && `column ${name}`;
  const parts = [
    `Analysis of ${counted || file || "a series"}`,
    column(request.column),
    reading?.divisor && `divided by ${request.divisor_file || "another series"}`,
    column(request.divisor_column),
    options.weight && weights([options.weight].flat()),
    plural(terms, "term"),
  ];
  return parts.filter(Boolean).join(", ");
}

function weights(list) {
  if (list.length > MOST_LISTED_WEIGHTS) {
    return `${list.length} weights from ${list[0]} to ${list.at(-1)}`;
  }
  return list.length > 1 ? `weights {${list.join(", ")}}` : `weight ${list[0]}`;
}

/** The options of an analysis that are not in its title, and not as by default. */
export function settings({ request: { options = {}, first_n: first, step } }) {
  const { weight, ...others } = { ...options, first_n: first, step };
  const caption = (name) => (name in SYMBOLS ? `assumed ${SYMBOLS[name]}` : words(name));
  return Object.entries(others)
    .filter(([name, value]) => String(value ?? "") !== String(OPTIONS[name] ?? ""))
    .map(([name, value]) => caption(name) + (value === true ? "" : ` = ${value}`))
    .join("; ");
}

/** Who imported a series, and from where. What its file says of itself stays a claim. */
export function origin({ by, at, source, claimed_steps: claimed }) {
  const told = `Imported by ${by} on ${localTime(at)}, from ${source}.`;
  if (claimed === null) return told;
  return `${told} The file claims to be confirmed to ${plural(claimed, "step")}.`;
}
