// The result of a bound's job.

import { getText } from "./api.js";
import { proposeBound } from "./bound-form.js";
import { card, cardWithActions, errorBox, facts, h } from "./dom.js";
import { formatButtons } from "./export.js";
import { words } from "./format.js";
import { BOUNDS } from "./models.js";
import { plots } from "./plots.js";
import { problemOf } from "./problems.js";
import { runFacts } from "./provenance.js";
import { reproduction } from "./reproduce.js";
import { table } from "./tables.js";

export function boundResult(job, result, { signal }) {
  const rows = result.spans.map(({ span, lower }) => [span, lower]);
  const spans = card(
    "By span",
    h("p", { class: "muted" }, "The bound from the spans up to each."),
    h("div", { class: "counts" }, table(["span", "lower bound"], rows)),
  );
  const columns = [
    [spans, checksCard(job, result), provenanceCard(job, result)],
    [plots(job, signal, "stack"), reproduction(job)],
  ];
  const stacks = columns.map((cards) => h("div", { class: "stack" }, cards));
  return [headline(job, result), h("div", { class: "halves" }, stacks)];
}

function headline(job, { lower, upper, disputed }) {
  const { model, span, steps } = job.request;
  const errors = errorBox();
  const problem = problemOf(job.request);
  const symbol = BOUNDS.symbols[model];
  const name = [problem.key, "span", span, steps && `steps-${steps}`].filter(Boolean).join("-");
  const fetchAs = (format) => getText(`${job.links.result}?format=${format}`);
  const bound = (text, note) => h("p", {}, h("strong", {}, text), h("small", {}, note));
  return cardWithActions(
    `${disputed ? "Disputed" : "Proved"}: the growth constant of ${words(problem.title)}`,
    h("div", { class: "row" }, formatButtons(BOUNDS.formats, name, fetchAs, errors)),
    errors,
    h(
      "div",
      { class: "estimates bounds" },
      bound(`${symbol} ≥ ${lower}`, `From the bridges of spans to ${span}, rounded down.`),
      upper && bound(`${symbol} ≤ ${upper}`, `From the series to ${steps} steps, rounded up.`),
    ),
  );
}

function checksCard({ request }, { confirmed }) {
  const ways = confirmed ? "two ways, which agree" : "one way only";
  const text = `The sums of the last span were enclosed in ${ways}.`;
  const state = h("span", { id: "confirmed", class: confirmed && "good" }, text);
  const offer = !confirmed && proposeBound("Confirm…", { ...request, confirm: true });
  const advice = " redoes the last step from the JSON file, in exact arithmetic.";
  return card(
    "Checks",
    h("div", { class: "row" }, state, offer),
    h("p", { class: "muted" }, h("code", {}, "trailmill check FILE"), advice),
  );
}

function provenanceCard(job, result) {
  return card(
    "Provenance",
    facts(runFacts(job, result)),
    h("small", {}, "If a stored bound answered this job, the version and costs are that run's."),
  );
}
