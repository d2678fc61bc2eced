// Choosing a problem and an observable, in only the combinations that the server offers.

import { choices, menu } from "./controls.js";
import { title } from "./format.js";
import { CHOICES, OBSERVABLES } from "./models.js";
import { PROBLEM_FIELDS, PROBLEMS } from "./problems.js";

export function problemChoices() {
  return PROBLEM_FIELDS.map((name) => choices(title(name), name, titles(CHOICES[name])));
}

/** For a filter, in which each may be left open. */
export function problemMenus() {
  return PROBLEM_FIELDS.map((name) =>
    menu(title(name), name, { "": "Any", ...titles(CHOICES[name]) }, { id: `filter-${name}` }),
  );
}

export function observableChoices(legend) {
  return choices(legend, "observable", { "": "Nothing", ...titles(Object.keys(OBSERVABLES)) });
}

/** Lets each choice narrow those after it, and returns the first problem that is left. */
export function narrow(inputs) {
  let possible = PROBLEMS;
  for (const name of PROBLEM_FIELDS) {
    offerOnly(inputs[name], (value) => possible.some(({ names }) => names[name] === value));
    const { value } = inputs[name];
    if (value) possible = possible.filter(({ names }) => names[name] === value);
  }
  const [problem] = possible;
  if (inputs.observable) offerOnly(inputs.observable, (name) => problem.observables.includes(name));
  return problem;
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
