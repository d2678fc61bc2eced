// Submit an enumeration, with its predicted cost shown first.

import { post } from "./api.js";
import { actionForm, choice, choices, field } from "./controls.js";
import { card, fill, h } from "./dom.js";
import { bytes, duration, plural, title } from "./format.js";
import { CHOICES, OBSERVABLES } from "./models.js";
import { problemOf, PROBLEMS } from "./problems.js";

const TYPING_PAUSE_MS = 150;
const RETRY_MS = 2000;
// With one choice there is nothing to ask.
const PROBLEM_FIELDS = Object.keys(CHOICES).filter((name) => CHOICES[name].length > 1);

// What was last typed, for when the user comes back from a result.
let draft = { model: "trails", unit: "steps", size: "31" };

/** Goes to the form, filled in with a request, so that its cost is seen before it is sent. */
export function proposeCount(request) {
  const { steps, modulus, components, observable, confirm } = request;
  const options = { modulus: modulus ?? "", components, observable: observable ?? "", confirm };
  draft = { ...problemOf(request).fields, unit: "steps", size: String(steps), ...options };
  location.hash = "#/";
}

export function countForm({ signal }) {
  const estimate = h("div", { id: "estimate", role: "status" });
  const size = field("", "size", { type: "number", min: 0, required: true });
  const measures = { "": "Nothing", ...titles(Object.keys(OBSERVABLES)) };
  const observables = choices("Also measure", "observable", measures);
  const form = actionForm(
    "Count",
    submit,
    PROBLEM_FIELDS.map((name) => choices(title(name), name, titles(CHOICES[name]))),
    choices("Size by", "unit", { steps: "Steps", width: "Width" }),
    size,
    observables,
    choice("Confirm by an independent recount", { type: "checkbox", name: "confirm" }),
    field("Label (optional)", "label", { maxlength: 200 }),
    h(
      "details",
      { open: Boolean(draft.modulus || draft.components) },
      h("summary", {}, "Modulus and components"),
      field("Modulus", "modulus", {
        inputmode: "numeric",
        hint: "2 to 2^64; empty for exact counts",
      }),
      choice("Add P, Q, R, S, T and C(h,v)", { type: "checkbox", name: "components" }),
    ),
    estimate,
  );
  const inputs = form.elements;
  for (const [name, value] of Object.entries(draft)) {
    inputs[name][inputs[name].type === "checkbox" ? "checked" : "value"] = value;
  }

  let timer;
  let latest = 0;

  // Each choice narrows those after it.
  function offerWhatExists() {
    let possible = PROBLEMS;
    for (const name of PROBLEM_FIELDS) {
      offerOnly(inputs[name], (value) => possible.some(({ names }) => names[name] === value));
      possible = possible.filter(({ names }) => names[name] === inputs[name].value);
    }
    const [problem] = possible;
    offerOnly(inputs.observable, (value) => !value || problem.observables.includes(value));
    observables.hidden = !problem.observables.length;
    inputs.components.disabled = !problem.components;
    inputs.components.checked &&= problem.components;
  }

  function changed() {
    offerWhatExists();
    draft = Object.fromEntries(new FormData(form));
    const bySteps = inputs.unit.value === "steps";
    const caption = bySteps ? "Number of steps" : "Width M, for 4M + 3 steps";
    size.querySelector("label").textContent = caption;
    // From here on the estimate on show is for another request, and so is any reply on its way.
    estimate.ariaBusy = "true";
    latest += 1;
    clearTimeout(timer);
    timer = setTimeout(predict, TYPING_PAUSE_MS, latest);
  }

  async function predict(turn) {
    if (signal.aborted) return;
    let message;
    try {
      message = inputs.size.value
        ? describe(await post("/v1/estimates", request(inputs)), useSteps)
        : box("note", "Enter a size to see the time and memory that it needs.");
    } catch (error) {
      message = box("error", error.message);
      if (error.isTemporary && turn === latest) timer = setTimeout(predict, RETRY_MS, turn);
    }
    if (turn !== latest) return;
    fill(estimate, message).ariaBusy = null;
  }

  function useSteps(steps) {
    inputs.unit.value = "steps";
    inputs.size.value = steps;
    inputs.size.focus();
    form.dispatchEvent(new Event("input"));
  }

  // Keep the same size when the unit changes: 31 steps must not turn into width 31.
  for (const unit of inputs.unit) {
    unit.addEventListener("input", () => {
      const old = inputs.size.valueAsNumber;
      const steps = chosenProblem(inputs).steps_by_width;
      const size = unit.value === "width" ? steps.findIndex((most) => old <= most) : steps[old];
      if (size >= 0) inputs.size.value = size;
    });
  }
  form.addEventListener("input", changed);
  changed();
  return card("New count", form);
}

function titles(names) {
  return Object.fromEntries(names.map((name) => [name, title(name)]));
}

function offerOnly(radios, exists) {
  for (const radio of radios) radio.disabled = !exists(radio.value);
  if (!exists(radios.value)) [...radios].find((radio) => !radio.disabled).checked = true;
}

function chosenProblem(inputs) {
  return problemOf(Object.fromEntries(PROBLEM_FIELDS.map((name) => [name, inputs[name].value])));
}

function request(inputs) {
  return {
    ...chosenProblem(inputs).fields,
    [inputs.unit.value]: inputs.size.valueAsNumber,
    modulus: inputs.modulus.value.trim() || null,
    components: inputs.components.checked,
    observable: inputs.observable.value || null,
    confirm: inputs.confirm.checked,
  };
}

async function submit(inputs) {
  const job = await post("/v1/jobs", { ...request(inputs), label: inputs.label.value || null });
  delete draft.label;
  location.hash = `#/jobs/${job.id}`;
}

function describe(estimate, useSteps) {
  const size = `${plural(estimate.request.steps, "step")}: `;
  if (estimate.known) {
    return box("note", size, h("strong", {}, "already computed"), ", so the result comes at once.");
  }
  if (!estimate.fits) {
    const most = estimate.largest_steps;
    const shrink = { type: "button", class: "quiet", onclick: () => useSteps(most) };
    const offer = most !== null && h("button", shrink, `Use ${most} steps`);
    return box("error", `Too large: ${estimate.refusal}. `, offer);
  }
  const time = estimate.seconds < 1 ? "under 1 s" : `about ${duration(estimate.seconds)}`;
  return box(
    "note",
    size,
    h("strong", {}, `${time} and ${bytes(estimate.memory_bytes)}`),
    h(
      "small",
      {},
      estimate.recount_only && "The first count is stored, so this is the recount alone. ",
      estimate.disk_bytes > 0 &&
        `Up to ${bytes(estimate.disk_bytes)} of disk, for checkpoints` +
          (estimate.spills ? " and what does not fit in memory. " : ". "),
      `Predicted for ${plural(estimate.cores, "idle core")}`,
      estimate.extrapolated ? ", and extrapolated beyond measured sizes." : ".",
    ),
  );
}

function box(kind, ...children) {
  return h("p", { class: `estimate ${kind}` }, children);
}
