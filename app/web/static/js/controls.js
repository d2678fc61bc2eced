// Form fields, and buttons that call the server.

import { errorBox, h, setText } from "./dom.js";
import { clearRefusal, labelOf, notify, showError, showRefusal } from "./errors.js";

export function field(label, name, { hint, tag = "input", aliases, ...attributes } = {}) {
  const id = attributes.id ?? `field-${name}`;
  const described = hint ? `${id}-hint` : null;
  const own = { id, name, autocomplete: "off", "aria-describedby": described };
  return h(
    "div",
    { class: "field" },
    h("label", { for: id }, label),
    h(tag, { ...own, "data-aliases": aliases, ...attributes }),
    hint ? h("small", { id: described }, hint) : null,
  );
}

/** `labels` maps each value to its text. */
export function menu(label, name, labels, attributes) {
  const element = field(label, name, { tag: "select", ...attributes });
  const options = Object.entries(labels).map(([value, text]) => h("option", { value }, text));
  element.querySelector("select").append(...options);
  return element;
}

export function fileField(label, name, attributes) {
  const element = field(label, name, { type: "file", ...attributes });
  const input = element.querySelector("input");
  const kept = h("small", { hidden: true }, "This is the copy that was kept when it was chosen.");
  const clear = h("button", { type: "button", class: "quiet", hidden: true }, "Clear");
  clear.addEventListener("click", () => {
    input.value = "";
    input.dispatchEvent(new Event("input", { bubbles: true }));
    input.focus();
  });
  for (const event of ["input", "restored"]) {
    input.addEventListener(event, () => {
      clear.hidden = !input.files.length;
      kept.hidden = event !== "restored";
    });
  }
  const row = h("div", { class: "file" });
  input.before(row, kept);
  row.append(input, clear);
  return element;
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

/** Controls that are folded away. What is set in them still applies, so `showFolded` tells it. */
export function fold(caption, ...children) {
  const summary = h("summary", {}, caption, h("small", { class: "folded" }));
  return h("details", {}, summary, h("div", { class: "stack" }, children));
}

export function showFolded(form) {
  for (const note of form.querySelectorAll(".folded")) {
    const controls = [...note.closest("details").querySelectorAll("[name]")];
    const told = controls.map((control) => {
      const { type, checked, files, value } = control;
      if (type === "checkbox") return checked && labelOf(control);
      const text = type === "textarea" && value.trim() ? "pasted" : (files?.[0]?.name ?? value);
      return text.trim() && `${labelOf(control)}: ${text}`;
    });
    setText(note, told.filter(Boolean).join("; "));
  }
}

/** A button whose `action` may take a while, and may fail with a message for `errors`. */
export function actionButton(label, errors, action, attributes = {}) {
  const onclick = () => whileBusy(button, errors, action, (error) => showError(errors, error));
  const button = h("button", { type: "button", onclick, ...attributes }, label);
  return button;
}

/** A form that calls `send` with its elements, and points at the field that a refusal names. */
export function actionForm(verb, send, ...children) {
  const errors = errorBox();
  errors.id = "refusal";
  errors.classList.add("refusal");
  const button = h("button", { class: "primary" }, verb);
  // The browser's own checks would be a second way to show an error.
  const form = h("form", { novalidate: true }, children, errors, button);
  form.addEventListener("input", () => clearRefusal(form));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    function show(error) {
      const control = showRefusal(form, error);
      // Firefox would scroll later, and so undo the scroll to the message.
      control?.focus({ preventScroll: true });
      control?.scrollIntoView({ block: "nearest" });
    }
    whileBusy(button, errors, () => send(form.elements), show);
  });
  return form;
}

// Busy is not `disabled`, which would throw a keyboard user's focus back to the top.
async function whileBusy(button, errors, action, show) {
  if (button.hasAttribute("aria-busy")) return;
  button.setAttribute("aria-busy", "true");
  errors.textContent = "";
  try {
    await action();
  } catch (error) {
    if (errors.isConnected) {
      show(error);
      errors.scrollIntoView({ block: "nearest" });
    } else if (error.status !== 401) {
      const late = h("span");
      notify("error", `${button.ariaLabel ?? button.textContent}: `, late);
      showError(late, error);
    }
  } finally {
    button.removeAttribute("aria-busy");
  }
}
