// Choosing a problem and an observable, in only the combinations that the server offers.

import { choices, menu } from "./controls.js";
import { title } from "./format.js";
import { CHOICES, OBSERVABLES } from "./models.js";
import { PROBLEM_FIELDS, PROBLEMS } from "./problems.js";

/** `offered` has the values of each field that there is to choose. */
export function problemChoices(offered = CHOICES) {
  const names = PROBLEM_FIELDS.filter((name) => name in offered);
  return names.map((name) => choices(title(name), name, titles(offered[name])));
}

/** Menus, in which each choice may be left open. `prefix` keeps the ids of two forms apart. */
export function problemMenus(prefix = "filter", open = "Any") {
  return PROBLEM_FIELDS.map((name) =>
    menu(title(name), name, { "": open, ...titles(CHOICES[name]) }, { id: `${prefix}-${name}` }),
  );
}

export function observableMenu() {
  return menu("Observable", "observable", { "": "None", ...titles(Object.keys(OBSERVABLES)) });
}

/** `describe` gives the text for an observable's name. */
export function observableChoices(legend, describe = title) {
  const labels = Object.keys(OBSERVABLES).map((name) => [name, describe(name)]);
  return choices(legend, "observable", { "": "Nothing", ...Object.fromEntries(labels) });
}

/** Lets each choice narrow those after it, and returns the first problem that is left. */
export function narrow(inputs) {
  let possible = PROBLEMS;
  for (const name of PROBLEM_FIELDS) {
    offerOnly(inputs[name], (value) => possible.some(({ names }) => names[name] === value));
    const { value } = inputs[name];
    if (value) possible = possible.filter(({ names }) => names[name] === value);
  }
  const isMeasured = (name) => possible.some(({ observables }) => observables.includes(name));
  if (inputs.observable) offerOnly(inputs.observable, isMeasured);
  return possible[0];
}

/** `control` is a menu or a list of radio buttons. */
function offerOnly(control, exists) {
  const options = [...control];
  for (const option of options) option.disabled = Boolean(option.value) && !exists(option.value);
  const offered = options.filter(({ disabled }) => !disabled).map(({ value }) => value);
  if (offered.includes(control.value)) return;
  const first = options.find(({ disabled }) => !disabled);
  first.checked = first.selected = true;
}

function titles(names) {
  return Object.fromEntries(names.map((name) => [name, title(name)]));
}
