// How a refusal is shown: once, in view, beside the control at fault, and in the page's words.

import { get } from "./api.js";
import { fill, h } from "./dom.js";
import { sentence, words } from "./format.js";
import { poll } from "./polling.js";
import { SYMBOLS } from "./titles.js";

const GREEK = ["lambda", "gamma", "delta", "nu"];
// Quoted text is the user's own. Otherwise: an option's name, perhaps with its flag.
const QUOTED_OR_NAME = /(?<!\w)'[^']*'|"[^"]*"|\b([a-z]+(?:_[a-z]+)*)\b( \(--[a-z-]+\))?/g;

/** A message above every view, for what ends after the user has gone elsewhere. */
export function notify(kind, ...children) {
  const dismiss = h("button", { class: "quiet", onclick: () => notice.remove() }, "Dismiss");
  const notice = h("p", { class: `row ${kind}` }, h("span", {}, children), dismiss);
  document.getElementById("notices").append(notice);
}

/** Shows `error` in `box`. It may have a `remedy`, an element, and an `outcome`, a sentence. */
export function showError(box, error) {
  const message = inPageWords(error.message, box.closest("form"));
  const shown = h("span", {}, message);
  fill(
    box,
    shown,
    [error.outcome, error.remedy].map((part) => part && [" ", part]),
  );
  if (error.isTemporary) retractWhenBack(shown, error);
}

/** Moves a form's one error box to the control that `error` names, and returns that control. */
export function showRefusal(form, error) {
  const box = clearRefusal(form);
  const control = controlNamed(form, error.field);
  if (control) {
    control.setAttribute("aria-invalid", "true");
    control.setAttribute("aria-errormessage", box.id);
    control.closest("details")?.setAttribute("open", "");
    (control.closest("fieldset") ?? control.closest(".field, .choice")).after(box);
  }
  showError(box, error);
  if (form.contains(document.activeElement)) box.scrollIntoView({ block: "nearest" });
  return control;
}

export function clearRefusal(form) {
  const box = fill(form.querySelector(".refusal"));
  form.querySelector("button.primary").before(box);
  for (const control of form.elements) control.removeAttribute("aria-invalid");
  return box;
}

/** The control on show that stands for one of the server's fields. It may list such `aliases`. */
function controlNamed(form, name) {
  const controls = [...(form?.elements ?? [])].filter(
    (control) =>
      (control.name === name || control.dataset.aliases?.split(" ").includes(name)) &&
      !control.closest("[hidden]") &&
      (control.type !== "radio" || control.checked),
  );
  return controls.find((control) => control.value) ?? controls[0];
}

/** The server's "set last_n (--last-n) to 9" is "Set “Last n to use” to 9." */
export function inPageWords(message, form) {
  const worded = message.replace(QUOTED_OR_NAME, (whole, name, flag, at) => {
    const rest = message.slice(at + whole.length);
    const isSubject = at === 0 && /^ (must|needs|has) /.test(rest);
    const isOption = flag || isSubject || /\w\w_/.test(name); // x_c is a symbol.
    if (!name || !isOption) return GREEK.includes(name) ? SYMBOLS[name] : whole;
    const label = labelOf(controlNamed(form, name));
    return label ? `“${label}”` : flag ? words(name) : name;
  });
  return sentence(worded);
}

/** Not from `control.labels`, which is empty until the form is in the page. */
export function labelOf(control) {
  const group = control?.closest("fieldset, .field");
  const caption = group?.querySelector("legend, label") ?? control?.closest("label");
  return caption?.textContent.replace(" (optional)", "");
}

/** The banner tells of an outage while it lasts. Afterwards the error must not go on claiming it. */
function retractWhenBack(shown, error) {
  // Otherwise the server itself refused, and may well go on answering other calls.
  let wasAway = [0, 502, 504].includes(error.status);
  const watching = new AbortController();
  poll(watching.signal, async () => {
    try {
      if (shown.isConnected) await get("/v1/workers");
    } catch (again) {
      wasAway = true;
      if (again.isTemporary) throw again;
    }
    if (wasAway) shown.textContent = "That got no reply, but the server answers now.";
    watching.abort();
  });
}
