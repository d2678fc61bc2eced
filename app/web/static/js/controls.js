// Form fields and buttons, and how they show a refusal.

import { errorBox, h } from "./dom.js";

export function field(label, name, { hint, tag = "input", ...attributes } = {}) {
  const id = `field-${name}`;
  const described = hint ? `${id}-hint` : null;
  return h(
    "div",
    { class: "field" },
    h("label", { for: id }, label),
    h(tag, { id, name, autocomplete: "off", "aria-describedby": described, ...attributes }),
    hint ? h("small", { id: described }, hint) : null,
  );
}

export function choice(label, attributes) {
  return h("label", { class: "choice" }, h("input", attributes), label);
}

/** Radio buttons, with the first one chosen. `labels` maps each value to its text. */
export function choices(legend, name, labels) {
  const buttons = Object.entries(labels).map(([value, label], index) =>
    choice(label, { type: "radio", name, value, checked: index === 0 }),
  );
  return h("fieldset", {}, h("legend", {}, legend), buttons);
}

/** A button whose `action` may take a while, and may fail with a message for `errors`. */
export function actionButton(label, errors, action, attributes = {}) {
  const onclick = () => whileBusy(button, errors, action);
  const button = h("button", { type: "button", onclick, ...attributes }, label);
  return button;
}

/** A form that calls `send` with its elements, and points at the field that a refusal names. */
export function actionForm(verb, send, ...children) {
  const errors = errorBox();
  const button = h("button", { class: "primary" }, verb);
  const form = h("form", {}, children, errors, button);
  form.addEventListener("input", () => {
    errors.textContent = "";
    for (const input of form.elements) input.removeAttribute("aria-invalid");
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const error = await whileBusy(button, errors, () => send(form.elements));
    const culprit = error?.field && form.elements.namedItem(error.field);
    if (culprit instanceof HTMLElement) {
      culprit.setAttribute("aria-invalid", "true");
      culprit.closest("details")?.setAttribute("open", "");
      culprit.focus();
    }
  });
  return form;
}

// Busy is not `disabled`, which would throw a keyboard user's focus back to the top.
async function whileBusy(button, errors, action) {
  if (button.hasAttribute("aria-busy")) return null;
  button.setAttribute("aria-busy", "true");
  errors.textContent = "";
  try {
    await action();
    return null;
  } catch (error) {
    errors.textContent = error.message;
    return error;
  } finally {
    button.removeAttribute("aria-busy");
  }
}
