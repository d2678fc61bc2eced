// What a form's request would cost, shown while it is typed.

import { ApiError } from "./api.js";
import { fill, h } from "./dom.js";
import { showRefusal } from "./errors.js";
import { bytes, duration, plural } from "./format.js";
import { poll } from "./polling.js";
import { origin } from "./titles.js";

const TYPING_PAUSE_MS = 150;

/** `predict` gives the text, or throws a refusal for the form that holds the `element`. */
export function estimateDisplay(signal, predict) {
  const element = h("div", { id: "estimate", role: "status" });
  let predicting = new AbortController();
  signal.addEventListener("abort", () => predicting.abort());

  function update() {
    // From here on the estimate on show is for another request, and so is any reply on its way.
    element.ariaBusy = "true";
    predicting.abort();
    const turn = (predicting = new AbortController()).signal;
    setTimeout(() => poll(turn, () => refresh(turn)), TYPING_PAUSE_MS);
  }

  async function refresh(turn) {
    const show = (...parts) => turn.aborted || (fill(element, parts).ariaBusy = null);
    try {
      show(note(await predict()));
    } catch (error) {
      show(error.isTemporary && note("The cost will be shown when the server answers."));
      if (error.isTemporary || !(error instanceof ApiError)) throw error;
      if (!turn.aborted) showRefusal(element.closest("form"), error);
    }
    return true;
  }
  return { element, update };
}

/** `size` says what is asked for, and `spared` what of it is stored already. */
export function describeCost(cost, size, spared) {
  const source = cost.imported && h("small", {}, origin(cost.imported));
  if (cost.known) {
    const state = h("strong", {}, cost.imported ? "already stored" : "already computed");
    return [`${size}: `, state, ", so the result comes at once.", source];
  }
  const time = cost.seconds < 1 ? "under 1 s" : `about ${duration(cost.seconds)}`;
  return [
    `${size}: `,
    h("strong", {}, `${time} and ${bytes(cost.memory_bytes)}`),
    h(
      "small",
      {},
      spared,
      cost.disk_bytes > 0 &&
        `Up to ${bytes(cost.disk_bytes)} of disk, for checkpoints` +
          (cost.spills ? " and what does not fit in memory. " : ". "),
      cost.passes > 0 && `To fit, its largest strips take ${cost.passes} passes, which is slower. `,
      `Predicted for ${plural(cost.cores, "idle core")}`,
      cost.extrapolated ? ", and extrapolated beyond measured sizes." : ".",
    ),
    source,
  ];
}

/** A refusal of the size in `control`. It offers the `most` that would do, unless that is null. */
export function tooLarge(cause, control, most, caption) {
  function onclick() {
    const { unit } = control.form.elements;
    if (unit) unit.value = control.name;
    control.value = most;
    control.form.dispatchEvent(new Event("input"));
    control.focus();
  }
  const remedy = most !== null && h("button", { type: "button", class: "quiet", onclick }, caption);
  return Object.assign(new ApiError(422, `Too large: ${cause}`, control.name), { remedy });
}

export function wholeNumber({ name, value }) {
  if (!/^\d+$/.test(value.trim())) throw new ApiError(422, `${name} must be a whole number`, name);
  return Number(value);
}

function note(content) {
  return h("p", { class: "estimate note" }, content);
}
