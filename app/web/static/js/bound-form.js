// Submit a proof of bounds on a growth constant, with its predicted cost shown first.

import { post } from "./api.js";
import { actionForm, choice, field } from "./controls.js";
import { card, h } from "./dom.js";
import { drafted, keepDraft, spendDraft } from "./drafts.js";
import { describeCost, estimateDisplay, tooLarge, wholeNumber } from "./estimates.js";
import { plural } from "./format.js";
import { BOUNDS, LIMITS } from "./models.js";
import { problemChoices } from "./problem-controls.js";
import { problemOf } from "./problems.js";
import { submitJob } from "./submitting.js";

const DRAFT = "bound";
const METHOD =
  "The bridges of each span are summed over all lengths, with every rounding made the safe way. " +
  "A longer span gives a better lower bound, at several times the cost.";

/** A button that fills in the form with a request, so that its cost is seen before it is sent. */
export function proposeBound(caption, request) {
  function onclick() {
    keepDraft(DRAFT, request);
    location.hash = "#/bound";
  }
  return h("button", { class: "quiet", onclick }, caption);
}

export function boundForm({ signal }) {
  const estimate = estimateDisplay(signal, predict);
  const form = actionForm(
    "Prove",
    submit,
    h("p", { class: "muted" }, METHOD),
    problemChoices(BOUNDS.choices),
    field("Span", "span", { inputmode: "numeric", hint: "Of the tallest bridges." }),
    field("Number of steps (optional)", "steps", {
      inputmode: "numeric",
      hint: "An exact series to so many steps gives an upper bound too.",
    }),
    choice("Confirm the last span in a second way", { type: "checkbox", name: "confirm" }),
    field("Label (optional)", "label", { maxlength: 200 }),
    estimate.element,
  );
  const inputs = form.elements;

  function request() {
    return {
      ...Object.fromEntries(Object.keys(BOUNDS.choices).map((name) => [name, inputs[name].value])),
      span: wholeNumber(inputs.span),
      steps: inputs.steps.value.trim() ? wholeNumber(inputs.steps) : null,
      confirm: inputs.confirm.checked,
    };
  }

  async function predict() {
    if (!inputs.span.value.trim()) return "Enter a span to see its cost.";
    const cost = await costOf(request());
    const { span, steps } = cost.request;
    return describeCost(cost, `Span ${span}${steps ? ` and ${plural(steps, "step")}` : ""}`, [
      cost.known_span > 0 && `The spans to ${cost.known_span} are stored. `,
      cost.known_series && "The series is stored. ",
    ]);
  }

  /** Whichever limit a request is past, the refusal offers a size that is within them all. */
  async function costOf(wanted) {
    const problem = problemOf(wanted);
    const span = Math.min(wanted.span, BOUNDS.most_span[problem.key], LIMITS.span ?? Infinity);
    const longest = Math.min(problem.most_steps, LIMITS.steps ?? Infinity);
    const steps = wanted.steps && Math.min(wanted.steps, longest);
    const cost = await post("/v1/bounds/estimates", { ...wanted, span, steps });
    for (const [name, allowed] of Object.entries({ span, steps })) {
      const misfits = cost.refused_field === name;
      if (!misfits && allowed === wanted[name]) continue;
      const most = misfits ? cost[`largest_${name}`] : allowed;
      const size = name === "span" ? `span ${most}` : plural(most, "step");
      const isExplained = allowed === wanted[name] || most === null;
      const cause = isExplained ? cost.refusal : `the most that this server can do is ${size}`;
      throw tooLarge(cause, inputs[name], most, `Use ${size}`);
    }
    return cost;
  }

  async function submit() {
    const wanted = request();
    const label = inputs.label.value || null;
    try {
      await submitJob("/v1/bounds", { ...wanted, label }, signal, spendDraft(DRAFT));
    } catch (error) {
      if (["span", "steps"].includes(error.field)) await costOf(wanted);
      throw error;
    }
  }

  drafted(form, DRAFT, { model: "walks", span: 10 }, estimate.update);
  const heading = h("h1", { class: "unseen" }, "Prove bounds on a growth constant");
  return h("div", { class: "slim" }, heading, card("New bound on a growth constant", form));
}
