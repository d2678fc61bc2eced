// The result of an enumeration.

import { analysisLink } from "./analysis-form.js";
import { getText } from "./api.js";
import { actionButton } from "./controls.js";
import { proposeCount } from "./count-form.js";
import { card, cardWithActions, errorBox, facts, h } from "./dom.js";
import { bfile, copyButton, downloadButton } from "./export.js";
import { bytes, duration, localTime, plural, title, words } from "./format.js";
import { CHECKS, OBSERVABLES } from "./models.js";
import { problemOf } from "./problems.js";
import { reproduction } from "./reproduce.js";
import { submitJob } from "./submitting.js";
import { table } from "./tables.js";

const FORMATS = [
  ["b-file", "bfile", "txt"],
  ["CSV", "csv", "csv"],
  ["JSON", "json", "json"],
];

export function countsResult(job, result, { signal }) {
  const about = [checksCard(job, result), provenanceCard(job, result), reproduction(job)];
  const columns = h(
    "div",
    { class: result.observable && !isTriangle(result) ? "result wide" : "result" },
    analyseCard(job, signal),
    h("div", { class: "stack" }, countsCard(job, result), componentsCard(result)),
    h("div", { class: "stack" }, about),
  );
  return [columns, triangleCard(result)];
}

function countsCard(job, result) {
  const { model, observable, steps, modulus, counts } = result;
  const errors = errorBox();
  const name = [problemOf(result).key, observable, String(steps), modulus && `mod-${modulus}`]
    .filter(Boolean)
    .join("-");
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
  const warning = job.disputed ? `# DISPUTED: ${job.disputed}\n` : "";
  const downloads = FORMATS.map(([label, format, suffix]) =>
    downloadButton(label, errors, `${name}.${suffix}`, () =>
      getText(`${job.links.result}?format=${format}`),
    ),
  );
  return cardWithActions(
    modulus ? "Residues" : "Exact counts",
    [copyButton("Copy counts", errors, warning + bfile(counts)), downloads],
    errors,
    h("p", { class: "muted" }, meanings.join(" ")),
    residueWarning(result),
    digitsTable(["n", ...headings], rows),
    observable && h("small", {}, `The b-file holds ${words(observable)}; CSV and JSON hold both.`),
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

function analyseCard(job, signal) {
  if (job.request.modulus) {
    const reason =
      "Residues say nothing about growth. Count without a modulus to analyse a series.";
    return card("Analysis", h("p", { class: "muted" }, reason));
  }
  if (job.disputed) {
    return card("Analysis", h("p", { class: "muted" }, "A disputed series cannot be analysed."));
  }
  const errors = errorBox();
  const problem = problemOf(job.request);
  const gamma = problem.closed ? undefined : problem.gamma;
  const bias = gamma ? `, with λ biased at γ = ${gamma}` : "";
  const analyse = () => submitJob("/v1/analyses", { job: job.id, gamma, label: job.label }, signal);
  return card(
    "Analysis",
    h("p", {}, `Estimate λ, γ, A and Δ from these counts${bias}.`),
    h(
      "div",
      { class: "row" },
      actionButton("Analyse", errors, analyse, { class: "primary" }),
      analysisLink("Choose options", job.id),
    ),
    errors,
  );
}

function checksCard(job, { checks, steps, confirmed_steps: confirmed }) {
  const items = checks.map((name) => h("li", { title: name }, CHECKS[name] ?? title(name)));
  let state = `Confirmed by a recount to ${plural(confirmed, "step")}.`;
  if (confirmed === null) state = "Not yet confirmed by a recount.";
  if (job.disputed) state = "A recount disagrees.";
  const offer = confirmed !== steps && proposeCount("Confirm…", { ...job.request, confirm: true });
  return card(
    "Checks passed",
    h("ul", { class: "checks" }, items),
    h("div", { class: "row" }, h("span", { id: "confirmed" }, state), offer),
  );
}

function provenanceCard(job, { provenance, commit, width }) {
  return card(
    "Provenance",
    facts({
      Version: `trailmill ${provenance.version}`,
      Commit: commit?.replace(/(?<=^\w{12})\w+/, ""),
      Width: width,
      "CPU time": duration(provenance.cpu_seconds),
      "Peak memory": bytes(provenance.peak_memory_bytes),
      Finished: localTime(job.finished_at),
    }),
    h("small", {}, "If a stored series answered this job, the version and costs are that run's."),
  );
}
