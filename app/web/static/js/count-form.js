// Submit an enumeration, with its predicted cost shown first.

import { post } from "./api.js";
import { actionForm, choice, choices, field, fold, showFolded } from "./controls.js";
import { card, h, setText } from "./dom.js";
import { drafted, keepDraft, spendDraft } from "./drafts.js";
import { describeCost, estimateDisplay, tooLarge, wholeNumber } from "./estimates.js";
import { plural } from "./format.js";
import { LIMITS } from "./models.js";
import { modulusField, modulusOf } from "./modulus.js";
import { narrow, observableChoices, problemChoices } from "./problem-controls.js";
import { problemOf } from "./problems.js";
import { submitJob } from "./submitting.js";

const DRAFT = "count";

/** A button that fills in the form with a request, so that its cost is seen before it is sent. */
export function proposeCount(caption, request, attributes) {
  function onclick() {
    const { steps, modulus, components, observable, confirm, label } = request;
    const options = { modulus, components, observable, confirm, label };
    keepDraft(DRAFT, { ...problemOf(request).names, unit: "steps", steps, ...options });
    location.hash = "#/";
  }
  return h("button", { class: "quiet", onclick, ...attributes }, caption);
}

export function countForm({ signal }) {
  const estimate = estimateDisplay(signal, predict);
  // Not of type number, which a turn of the mouse wheel changes.
  const sizes = {
    steps: field("Number of steps", "steps", { inputmode: "numeric", aliases: "width" }),
    width: field("Width M", "width", { inputmode: "numeric", aliases: "steps", hint: " " }),
  };
  const units = choices("Size by", "unit", { steps: "Steps", width: "Width" });
  const observables = observableChoices("Also measure");
  const form = actionForm(
    "Count",
    submit,
    problemChoices(),
    units,
    Object.values(sizes),
    observables,
    choice("Confirm by an independent recount", { type: "checkbox", name: "confirm" }),
    field("Label (optional)", "label", { maxlength: 200 }),
    fold(
      "Modulus and components",
      modulusField("empty for exact counts"),
      choice("Add P, Q, R, S, T and C(h,v)", { type: "checkbox", name: "components" }),
    ),
    estimate.element,
  );
  const inputs = form.elements;
  let problem;

  function update() {
    problem = narrow(inputs);
    observables.hidden = !problem.observables.length;
    inputs.components.disabled = !problem.components;
    inputs.components.checked &&= problem.components;
    units.hidden = !problem.steps_by_width.length;
    if (units.hidden) inputs.unit.value = "steps";
    for (const [unit, size] of Object.entries(sizes)) size.hidden = unit !== inputs.unit.value;
    matchSizes(inputs, problem.steps_by_width);
    const steps = problem.steps_by_width[inputs.width.value.trim()];
    const gives = Number.isInteger(steps) ? `This one gives ${plural(steps, "step")}.` : "";
    setText(sizes.width.querySelector("small"), `Of the widest strip. ${gives}`);
    showFolded(form);
    estimate.update();
  }

  async function predict() {
    if (!inputs[inputs.unit.value].value.trim()) return "Enter a size to see its cost.";
    const cost = await costOf(request());
    const { steps, modulus } = cost.request;
    return describeCost(
      cost,
      plural(steps, "step") + (modulus ? ` mod ${modulus}` : ""),
      cost.recount_only && "The first count is stored, so this is the recount alone. ",
    );
  }

  function request() {
    const unit = inputs.unit.value;
    const size = wholeNumber(inputs[unit]);
    return {
      ...problem.fields,
      steps: unit === "steps" ? size : (problem.steps_by_width[size] ?? Infinity),
      modulus: modulusOf(inputs),
      components: inputs.components.checked,
      observable: inputs.observable.value || null,
      confirm: inputs.confirm.checked,
    };
  }

  /** Whichever limit a request is past, the refusal offers a size that is within them all. */
  async function costOf(wanted) {
    const widest = wanted.components ? problem.most_width_with_components : Infinity;
    const longest = problem.steps_by_width[widest] ?? problem.most_steps;
    const steps = Math.min(wanted.steps, longest, LIMITS.steps ?? Infinity);
    const cost = await post("/v1/estimates", { ...wanted, steps });
    const fits = cost.fits || cost.known;
    if (fits && steps === wanted.steps) return cost;
    const most = fits ? steps : cost.largest_steps;
    const cause =
      steps === wanted.steps || most === null
        ? cost.refusal
        : `the most that this server can count is ${plural(most, "step")}`;
    throw tooLarge(cause, inputs.steps, most, `Use ${most} steps`);
  }

  async function submit() {
    const wanted = request();
    const label = inputs.label.value || null;
    const onStored = spendDraft(DRAFT);
    try {
      if (wanted.steps === Infinity) await costOf(wanted);
      await submitJob("/v1/jobs", { ...wanted, label }, signal, onStored);
    } catch (error) {
      if (error.field === "steps") await costOf(wanted);
      throw error;
    }
  }

  drafted(form, DRAFT, { model: "trails", steps: 31 }, update);
  return card("New count", form);
}

/** The hidden size follows the one on show, but only if they disagree: 40 steps must stay 40. */
function matchSizes({ unit, steps, width }, stepsByWidth) {
  const needed = stepsByWidth.findIndex((most) => parseInt(steps.value) <= most);
  if (unit.value === "steps") width.value = needed < 0 ? "" : needed;
  else if (Number(width.value || -1) !== needed) {
    steps.value = stepsByWidth[parseInt(width.value)] ?? "";
  }
}
