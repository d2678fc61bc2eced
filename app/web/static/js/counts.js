// A series of counts: the result of a job, or one that the server holds.

import { analysisLink } from "./analysis-form.js";
import { getText } from "./api.js";
import { actionButton } from "./controls.js";
import { proposeCount } from "./count-form.js";
import { card, cardWithActions, errorBox, facts, h } from "./dom.js";
import { bfile, copyButton, formatButtons } from "./export.js";
import { plural, title, words } from "./format.js";
import { CHECKS, FORMATS, OBSERVABLES } from "./models.js";
import { problemOf } from "./problems.js";
import { runFacts } from "./provenance.js";
import { reproduction } from "./reproduce.js";
import { submitJob } from "./submitting.js";
import { table } from "./tables.js";
import { origin } from "./titles.js";

export function countsResult(job, result, context) {
  return seriesResult({ request: job.request, path: job.links.result, job }, result, context);
}

/** `source` has the `request` that the series answers, its `path`, and any `job` of it. */
export function seriesResult(source, result, { signal }) {
  const { request, path, job } = source;
  const about = [
    checksCard(request, result),
    provenanceCard(job, result),
    reproduction({ kind: "enumeration", request }),
  ];
  const columns = h(
    "div",
    { class: result.observable && !isTriangle(result) ? "result wide" : "result" },
    analyseCard(source, result, signal),
    h("div", { class: "stack" }, countsCard(path, result), componentsCard(result)),
    h("div", { class: "stack" }, about),
  );
  return [columns, triangleCard(result)];
}

/** A button for each format. `pathOf` gives a format's path. */
export function seriesDownloads(series, pathOf, errors) {
  const { observable, steps, modulus } = series;
  const parts = [problemOf(series).key, observable, String(steps), modulus && `mod-${modulus}`];
  const name = parts.filter(Boolean).join("-");
  return formatButtons(FORMATS, name, (format) => getText(pathOf(format)), errors);
}

/** How far this server's own recount has agreed, whatever an imported file claims. */
export function confirmation({ steps, confirmed = null, imported }) {
  const here = imported ? " on this server" : "";
  if (confirmed === null) return `Not yet confirmed by a recount${here}.`;
  const text = `Confirmed by a recount${here} to ${plural(confirmed, "step")}.`;
  return h("span", { class: confirmed === steps && "good" }, text);
}

function countsCard(path, result) {
  const { model, observable, modulus, counts, disputed, imported } = result;
  const errors = errorBox();
  const columns = { [model]: counts };
  const problem = problemOf(result);
  const start = problem.closed ? "up to translation" : "from one site";
  const meanings = [`The number of ${words(problem.title)} of n steps, ${start}.`];
  if (observable && !isTriangle(result)) {
    columns[observable] = result[observable];
    meanings.push(`${title(observable)}: ${OBSERVABLES[observable].meaning.replace(/^T/, "t")}`);
  }
  const reduced = modulus ? ` mod ${modulus}` : "";
  const headings = Object.keys(columns).map((key) => words(key) + reduced);
  const rows = counts.map((_, n) => [n, ...Object.values(columns).map((column) => column[n])]);
  const comments = [disputed && `DISPUTED: ${disputed}`, imported && origin(imported)];
  const text = comments.map((line) => (line ? `# ${line}\n` : "")).join("") + bfile(counts);
  const pathOf = (format) => `${path}${path.includes("?") ? "&" : "?"}format=${format}`;
  return cardWithActions(
    modulus ? "Residues" : "Exact counts",
    copyButton("Copy counts", errors, text),
    h("div", { class: "row" }, seriesDownloads(result, pathOf, errors)),
    errors,
    h("p", { class: "muted" }, meanings.join(" ")),
    residueWarning(result),
    digitsTable(["n", ...headings], rows),
    observable && h("small", {}, `The b-file holds ${words(observable)}; CSV and JSON hold both.`),
    h("small", {}, "The OEIS file is indexed and scaled as its entry is, which its header says."),
  );
}

function residueWarning({ modulus }) {
  const text = `These are residues modulo ${modulus}, even where they look like exact values.`;
  return modulus && h("p", { class: "warning" }, text);
}

function isTriangle({ observable }) {
  return Boolean(OBSERVABLES[observable]?.place);
}

function triangleCard(result) {
  if (!isTriangle(result)) return null;
  const rows = result[result.observable];
  const { meaning, place } = OBSERVABLES[result.observable];
  const longest = Math.max(...rows.map((row) => row.length));
  const headings = Array.from({ length: longest }, (_, m) => `${place} = ${m}`);
  return card(
    title(result.observable),
    h("p", { class: "muted" }, meaning, " An empty place is 0."),
    residueWarning(result),
    digitsTable(
      ["n", ...headings],
      rows.map((row, n) => [n, ...row]),
    ),
  );
}

function componentsCard({ components }) {
  if (!components) return null;
  const sections = Object.entries(components).map(([name, terms]) => {
    const columns = name === "C" ? ["h", "v", "count"] : ["height", "h", "v", "count"];
    const section = h("details", {}, h("summary", {}, `${name}: ${terms.length} nonzero terms`));
    const rows = () => terms.map((term) => columns.map((column) => term[column]));
    // Thousands of rows, so they are built only if somebody looks.
    section.addEventListener("toggle", () => section.append(digitsTable(columns, rows())), {
      once: true,
    });
    return section;
  });
  const meaning =
    "C counts the paths with h horizontal and v vertical bonds. P, Q, R, S and T count Conway " +
    "and Guttmann's five kinds of irreducible route, by their height too.";
  return card("Components", h("p", { class: "muted" }, meaning), sections);
}

function digitsTable(headings, rows) {
  return h("div", { class: "counts" }, table(headings, rows));
}

function analyseCard({ request, job }, { disputed }, signal) {
  if (request.modulus) {
    const reason =
      "Residues say nothing about growth. Count without a modulus to analyse a series.";
    return card("Analysis", h("p", { class: "muted" }, reason));
  }
  if (disputed) {
    return card("Analysis", h("p", { class: "muted" }, "A disputed series cannot be analysed."));
  }
  const errors = errorBox();
  const problem = problemOf(request);
  const gamma = problem.closed ? undefined : problem.gamma;
  const bias = gamma ? `, with λ biased at γ = ${gamma}` : "";
  const body = job ? { job: job.id, label: job.label } : request;
  const analyse = () => submitJob("/v1/analyses", { ...body, gamma }, signal);
  return card(
    "Analysis",
    h("p", {}, `Estimate λ, γ, A and Δ from these counts${bias}.`),
    h(
      "div",
      { class: "row" },
      actionButton("Analyse", errors, analyse, { class: "primary" }),
      analysisLink("Choose options", job?.id ?? request),
    ),
    errors,
  );
}

function checksCard(request, { checks, steps, confirmed_steps: confirmed, disputed, imported }) {
  const items = checks.map((name) => h("li", { title: name }, CHECKS[name] ?? title(name)));
  const state = disputed
    ? "These counts are disputed."
    : confirmation({ steps, confirmed, imported });
  const offer = confirmed !== steps && proposeCount("Confirm…", { ...request, confirm: true });
  return card(
    "Checks passed",
    h("ul", { class: "checks" }, items),
    h("div", { class: "row" }, h("span", { id: "confirmed" }, state), offer),
  );
}

function provenanceCard(job, result) {
  const { width, imported } = result;
  const note = imported
    ? `The version and costs are the file's word. A fresh count here agreed to ${plural(imported.checked_steps, "step")}.`
    : job && "If a stored series answered this job, the version and costs are that run's.";
  return card("Provenance", facts(runFacts(job, result, { Width: width })), h("small", {}, note));
}
