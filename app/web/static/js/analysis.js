// The result of an analysis.

import { analysisLink } from "./analysis-form.js";
import { seriesFile } from "./analysis-series.js";
import { getText } from "./api.js";
import { card, cardWithActions, errorBox, facts, h } from "./dom.js";
import { downloadButton } from "./export.js";
import { localTime, percent, significant, title, withError } from "./format.js";
import { OBSERVABLES } from "./models.js";
import { plots } from "./plots.js";
import { readingCard } from "./reading.js";
import { SERIES_FILE, reproduction } from "./reproduce.js";
import { table } from "./tables.js";
import { SYMBOLS } from "./titles.js";

const LENGTH_ROWS = 8;

export function analysisResult(job, result, { signal }) {
  const left = [
    section("Singularities that recur", result.singularities, singularities),
    otherMethods(result),
    provenance(job, result),
  ];
  const right = [
    result.options.predict > 0 && section("Predicted terms", result.predictions, predictions),
    reproduction(job),
  ];
  return [
    headline(job, result),
    readingCard(job),
    result.equation && card("One equation fits every term", exactEquation(result.equation)),
    result.scan && card("Scan of weights, with nothing assumed", scan(result.scan)),
    result.transition &&
      section("Transition", result.transition, (part) => transition(part, result.zeros)),
    result.ladder && section("Fits with λ free and the ladder", result.ladder, ladder),
    Object.keys(result.series.observed ?? {})
      .filter((name) => result[name])
      .map((name) => tableCard(name, result[name])),
    plots(job, signal),
    approximants(result),
    h(
      "div",
      { class: "halves" },
      [left, right].map((cards) => h("div", { class: "stack" }, cards)),
    ),
  ];
}

function headline(job, { estimates, withheld, warnings, caveat, series }) {
  const errors = errorBox();
  const names = Object.keys(SYMBOLS).filter((name) => name in estimates);
  const values = names.map((name) => {
    const found = estimates[name];
    const text = equation(name, found?.value ?? null, found?.error);
    const note = found?.method ?? withheld?.[name];
    return h("p", {}, h("strong", {}, typeset(text)), h("small", {}, note));
  });
  const leading = ["c", h("sub", {}, "n"), " ~ A λ", power("n"), " n", power("γ−1")];
  const form =
    "sigma" in estimates
      ? ["c", h("sub", {}, "n"), " ~ λ", power("n"), " exp(s n", power("σ"), ") n", power("g")]
      : [leading, " (1 + b n", power("−Δ"), " + …)"];
  const distance = "nu" in estimates && [" and ⟨R²⟩ ~ D n", power("2ν")];
  return cardWithActions(
    [form, distance],
    [
      analysisLink("Change options", job.id),
      downloadButton("JSON", errors, `analysis-${job.id}.json`, () => getText(job.links.result)),
      downloadButton("LaTeX", errors, `analysis-${job.id}.tex`, () =>
        getText(`${job.links.result}?format=latex`),
      ),
      downloadButton("Series", errors, SERIES_FILE, () => seriesFile(series)),
    ],
    errors,
    h("div", { class: "estimates" }, values),
    warnings.map((warning) => h("p", { class: "warning" }, `Warning: ${warning}`)),
    h("small", {}, `Brackets hold the error in the last digits. ${caveat}`),
  );
}

function ladder(part) {
  const names = ["lambda", "gamma", "amplitude"].filter((name) => part[name] !== null);
  const best = names.map((name) => equation(name, part[name], part[`${name}_error`])).join(", ");
  const exponents = part.exponents.map((exponent) => significant(exponent, 6)).join(", ");
  // The shortest and the longest fit for each number of corrections.
  const rows = part.fits
    .filter((fit, k, fits) => fits[k - 1]?.corrections !== fits[k + 1]?.corrections)
    .map((fit) => [
      fit.corrections,
      fit.last_n,
      ...names.map((name) => fit[name]?.toPrecision(10) ?? "-"),
      fit.residual?.toExponential(0) ?? "-",
    ]);
  return [
    h("p", {}, h("strong", {}, best), `, if the corrections have exponents ${exponents}`),
    table(["corrections", "last n", ...names.map((name) => SYMBOLS[name]), "residual"], rows),
  ];
}

function exactEquation({ text, recurrence }) {
  const formula = (line) => h("pre", {}, line);
  return [
    h("p", {}, "This is no proof. With θ = x d/dx,"),
    formula(text),
    h("p", {}, `and so, for n ≥ ${recurrence.from_n},`),
    formula(recurrence.text),
  ];
}

function scan(points) {
  const rows = points.map((point) => [
    point.exact_weight,
    estimate(point, "lambda"),
    estimate(point, "gamma"),
    h("small", { class: "prose" }, Object.values(point.withheld)[0]),
  ]);
  return table(["weight", "λ", "γ", "note"], rows);
}

function transition(part, zeros) {
  const every = Math.ceil(zeros.length / LENGTH_ROWS);
  const rows = zeros
    .filter((_, k) => (zeros.length - 1 - k) % every === 0)
    .map(({ n, real, imag }) => {
      const peak = part.peaks.find((each) => each.n === n);
      const numbers = [peak?.weight, peak?.specific_heat].map((x) => x?.toFixed(5) ?? "-");
      return [n, `${real.toFixed(5)} ± ${imag.toFixed(5)} i`, ...numbers];
    });
  rows.push(["∞", estimate(part, "by_zeros"), estimate(part, "by_peaks"), ""]);
  return table(["n", "nearest zero", "peak's weight", "its specific heat"], rows);
}

/** A file's own table is not one of the server's observables. */
function tableCard(name, part) {
  const { place = "m", meaning = "Column m of the file's table." } = OBSERVABLES[name] ?? {};
  const note = h("p", { class: "muted" }, `${meaning} Below are the moments of ${place}.`);
  return section(`${title(name)}, ${place}`, part, () => [note, moments(part)]);
}

function moments({ weight, lengths }) {
  const rows = lengths.map(({ n, mean, variance, peak_weight: peak }) => [
    n,
    significant(mean, 6),
    significant(variance, 6),
    peak?.toFixed(3) ?? "-",
  ]);
  const mean = `mean at weight ${significant(weight, 6)}`;
  return table(["n", mean, "variance", "weight of the largest variance"], rows);
}

function approximants(result) {
  const columns = { x_c: "x_c", gamma: "γ" };
  if (result.options.gamma !== null) {
    Object.assign(columns, { biased_x_c: "biased x_c", biased_lambda: "biased λ" });
  }
  const rows = result.approximants.map((entry) => [
    entry.order,
    `${entry.accepted} of ${entry.total}`,
    ...Object.keys(columns).map((name) => estimate(entry, name)),
  ]);
  const notes = result.approximants
    .filter((entry) => entry.unavailable || entry.exact)
    .map(
      (entry) => `Order ${entry.order}: ${entry.unavailable ?? "one equation fits every term"}.`,
    );
  return card(
    "Differential approximants",
    table(["order", "accepted", ...Object.values(columns).map(typeset)], rows),
    notes.map((note) => h("small", {}, note)),
  );
}

function singularities({ recurring }) {
  const rows = recurring
    .filter((found) => found.imag >= 0)
    .map((found) => [
      withError(found.real, found.error) +
        (found.imag ? ` ± ${withError(found.imag, found.error)} i` : ""),
      estimate(found, "gamma"),
      percent(found.share),
      found.physical ? typeset("x_c") : found.may_be_apparent && "may be apparent",
    ]);
  return table(["x", "γ", "found in", "note"], rows);
}

function otherMethods({ ratios, options, baker_hunter: transform, adler_moshe_privman: amp }) {
  const quote = (part, ...names) =>
    part.unavailable
      ? `Not available: ${part.unavailable}.`
      : names.map((name) => equation(name, part[name], part[`${name}_error`])).join(", ");
  const unused = options.extend && ratios.predicted === 0;
  const byRatios =
    quote(ratios, "lambda", "gamma") + (unused ? "; no predicted ratio was good enough" : "");
  const parts = ["whole", "even", "odd"].map((name) => [
    `Baker–Hunter, ${name}`,
    quote(transform[name] ?? transform, "gamma", "delta"),
  ]);
  return card(
    "Other methods",
    facts({
      [ratios.predicted ? `Ratios, ${ratios.predicted} of them predicted` : "Ratios"]: byRatios,
      ...Object.fromEntries(parts),
      "Adler–Moshe–Privman": quote(amp, "delta"),
    }),
  );
}

function predictions({ note, terms }) {
  const rows = terms.map(({ n, predicted_count: value, error }) => [
    n,
    `≈ ${predicted(value, error)}`,
  ]);
  return [h("p", { class: "warning" }, note), table(["n", "prediction"], rows)];
}

// Never in full, so that a prediction cannot be mistaken for a count. Some overflow a double.
function predicted(value, error) {
  const [, sign, digits] = /^(-?)(.*)$/.exec(value);
  if (!Number(error)) return `${value} if the equation holds`;
  const kept = Math.max(2, digits.length - error.length + 2);
  return `${sign}${scientific(digits, kept)} ± ${scientific(error, 2)}`;
}

function scientific(digits, kept) {
  return `${digits[0]}.${digits.slice(1, kept) || 0}e+${digits.length - 1}`;
}

function provenance(job, { series, options, version }) {
  const source = job.request.job;
  const assumed = Object.keys(SYMBOLS).filter((name) => options[name]);
  const steps = series.step > 1 ? ` in steps of ${series.step}` : "";
  return card(
    "Provenance",
    facts({
      Series: `n = ${series.first_n} to ${series.last_n}${steps}`,
      Counts: source && h("a", { href: `#/jobs/${source}` }, `job ${source}`),
      Assumed: assumed.map((name) => `${SYMBOLS[name]} = ${options[name]}`).join(", ") || "nothing",
      Version: `trailmill ${version}`,
      Finished: localTime(job.finished_at),
    }),
  );
}

function section(title, part, present) {
  const reason = h("p", { class: "muted" }, `Not available: ${part.unavailable}.`);
  return card(title, part.unavailable ? reason : present(part));
}

function equation(name, value, error) {
  return `${SYMBOLS[name]} ${value === null ? "not found" : `= ${withError(value, error)}`}`;
}

function estimate(part, name) {
  return withError(part[name], part[`${name}_error`]);
}

function typeset(text) {
  const [before, after] = text.split("_c");
  return after === undefined ? text : [before, h("sub", {}, "c"), after];
}

function power(text) {
  return h("sup", {}, text);
}
