// Submit an enumeration, with its predicted cost shown first.

import { ApiError, post } from "./api.js";
import { actionForm, choice, choices, field, fold, showFolded } from "./controls.js";
import { card, fill, h, setText } from "./dom.js";
import { draft, drafted, keepDraft } from "./drafts.js";
import { showRefusal } from "./errors.js";
import { bytes, duration, plural } from "./format.js";
import { LIMITS } from "./models.js";
import { modulusField, modulusOf } from "./modulus.js";
import { poll } from "./polling.js";
import { narrow, observableChoices, problemChoices } from "./problem-controls.js";
import { problemOf } from "./problems.js";
import { submitJob } from "./submitting.js";
import { origin } from "./titles.js";

const TYPING_PAUSE_MS = 150;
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
  const estimate = h("div", { id: "estimate", role: "status" });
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
    estimate,
  );
  const inputs = form.elements;
  let problem;
  let predicting = new AbortController();
  signal.addEventListener("abort", () => predicting.abort());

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

    // From here on the estimate on show is for another request, and so is any reply on its way.
    estimate.ariaBusy = "true";
    predicting.abort();
    const turn = (predicting = new AbortController()).signal;
    setTimeout(() => poll(turn, () => predict(turn)), TYPING_PAUSE_MS);
  }

  async function predict(turn) {
    const show = (...parts) => turn.aborted || (fill(estimate, parts).ariaBusy = null);
    try {
      const isSized = inputs[inputs.unit.value].value.trim();
      show(note(isSized ? describe(await costOf(request())) : "Enter a size to see its cost."));
    } catch (error) {
      show(error.isTemporary && note("The cost will be shown when the server answers."));
      if (error.isTemporary || !(error instanceof ApiError)) throw error;
      if (!turn.aborted) showRefusal(form, error);
    }
    return true;
  }

  function request() {
    const unit = inputs.unit.value;
    const size = inputs[unit].value.trim();
    if (!/^\d+$/.test(size)) throw new ApiError(422, `${unit} must be a whole number`, unit);
    return {
      ...problem.fields,
      steps: unit === "steps" ? Number(size) : (problem.steps_by_width[Number(size)] ?? Infinity),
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
    const shrink = { type: "button", class: "quiet", onclick: () => useSteps(most) };
    const remedy = most !== null && h("button", shrink, `Use ${most} steps`);
    throw Object.assign(new ApiError(422, `Too large: ${cause}`, "steps"), { remedy });
  }

  function useSteps(steps) {
    inputs.unit.value = "steps";
    inputs.steps.value = steps;
    form.dispatchEvent(new Event("input"));
    inputs.steps.focus();
  }

  async function submit() {
    const wanted = request();
    const label = inputs.label.value || null;
    const sent = draft(DRAFT);
    // These two are for one job. The rest is a likely start for the next.
    function onStored() {
      const isUnchanged = JSON.stringify(draft(DRAFT)) === JSON.stringify(sent);
      if (isUnchanged) keepDraft(DRAFT, { ...sent, label: "", confirm: false });
    }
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

function describe(cost) {
  const { steps, modulus } = cost.request;
  const size = `${plural(steps, "step")}${modulus ? ` mod ${modulus}` : ""}: `;
  const source = cost.imported && h("small", {}, origin(cost.imported));
  if (cost.known) {
    const state = h("strong", {}, cost.imported ? "already stored" : "already computed");
    return [size, state, ", so the result comes at once.", source];
  }
  const time = cost.seconds < 1 ? "under 1 s" : `about ${duration(cost.seconds)}`;
  return [
    size,
    h("strong", {}, `${time} and ${bytes(cost.memory_bytes)}`),
    h(
      "small",
      {},
      cost.recount_only && "The first count is stored, so this is the recount alone. ",
      cost.disk_bytes > 0 &&
        `Up to ${bytes(cost.disk_bytes)} of disk, for checkpoints` +
          (cost.spills ? " and what does not fit in memory. " : ". "),
      `Predicted for ${plural(cost.cores, "idle core")}`,
      cost.extrapolated ? ", and extrapolated beyond measured sizes." : ".",
    ),
    source,
  ];
}

function note(content) {
  return h("p", { class: "estimate note" }, content);
}
