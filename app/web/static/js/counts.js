// The result of an enumeration.

import { LATTICE_GAMMA } from "./analysis-form.js";
import { getText, post } from "./api.js";
import { actionButton } from "./controls.js";
import { card, cardWithActions, errorBox, facts, h, table } from "./dom.js";
import { bfile, copyButton, downloadButton } from "./export.js";
import { bytes, duration, localTime } from "./format.js";
import { reproduction } from "./reproduce.js";

const FORMATS = [
  ["b-file", "bfile", "txt"],
  ["CSV", "csv", "csv"],
  ["JSON", "json", "json"],
];

const CHECKS = {
  irreducible_parts_vanish: "Irreducible parts vanish where they have too few vertical bonds",
  capped_and_plain_strips_agree: "Capped and plain strips agree where they overlap",
  rotation_symmetry: "C(h,v) = C(v,h) wherever both are known",
  counts_are_4_mod_8: "Counts are 4 modulo 8, as the lattice's symmetry demands",
};

export function countsResult(job, result) {
  const about = [checksCard(result), provenanceCard(job, result), reproduction(job)];
  return h(
    "div",
    { class: "result" },
    analyseCard(job),
    h("div", { class: "stack" }, countsCard(job, result), componentsCard(result)),
    h("div", { class: "stack" }, about),
  );
}

function countsCard(job, { model, steps, modulus, counts }) {
  const errors = errorBox();
  const name = `${model}-${steps}${modulus ? `-mod-${modulus}` : ""}`;
  const downloads = FORMATS.map(([label, format, suffix]) =>
    downloadButton(label, errors, `${name}.${suffix}`, () =>
      getText(`${job.links.result}?format=${format}`),
    ),
  );
  return cardWithActions(
    modulus ? "Residues" : "Exact counts",
    [copyButton("Copy counts", errors, bfile(counts)), downloads],
    errors,
    digitsTable(["n", modulus ? `${model} mod ${modulus}` : model], [...counts.entries()]),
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
  return card("Components", sections);
}

function digitsTable(headings, rows) {
  const cells = rows.map((row) => row.map((text) => h("span", { class: "digits" }, text)));
  return h("div", { class: "counts" }, table(headings, cells));
}

function analyseCard(job) {
  if (job.request.modulus) {
    const reason =
      "Residues say nothing about growth. Count without a modulus to analyse a series.";
    return card("Analysis", h("p", { class: "muted" }, reason));
  }
  const errors = errorBox();
  async function analyse() {
    const request = { job: job.id, gamma: LATTICE_GAMMA, label: job.label };
    location.hash = `#/jobs/${(await post("/v1/analyses", request)).id}`;
  }
  return card(
    "Analysis",
    h("p", {}, `Estimate λ, γ, A and Δ from these counts, with λ biased at γ = ${LATTICE_GAMMA}.`),
    h(
      "div",
      { class: "row" },
      actionButton("Analyse", errors, analyse, { class: "primary" }),
      h("a", { href: `#/analyse/${job.id}` }, "Choose options"),
    ),
    errors,
  );
}

function checksCard({ checks }) {
  const items = checks.map((name) =>
    h("li", { title: name }, CHECKS[name] ?? name.replaceAll("_", " ")),
  );
  return card("Checks passed", h("ul", { class: "checks" }, items));
}

function provenanceCard(job, { provenance, width }) {
  return card(
    "Provenance",
    facts({
      Version: `trailmill ${provenance.version}`,
      Width: width,
      "CPU time": duration(provenance.cpu_seconds),
      "Peak memory": bytes(provenance.peak_memory_bytes),
      Finished: localTime(job.finished_at),
    }),
    h("small", {}, "If a stored series answered this job, the version and costs are that run's."),
  );
}
