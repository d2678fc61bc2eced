// What the server can count. Its models.js is the only list of that.

import { CHOICES, MODELS } from "./models.js";

export const PROBLEMS = Object.values(MODELS);

/** The fields that name a problem. With one choice there is nothing to ask. */
export const PROBLEM_FIELDS = Object.keys(CHOICES).filter((name) => CHOICES[name].length > 1);

/** The problem that a request or a result names, if any. A field left out has its first choice. */
export function problemOf(request) {
  const matches = ([field, name]) => (request[field] ?? CHOICES[field][0]) === name;
  return request.model && PROBLEMS.find(({ names }) => Object.entries(names).every(matches));
}
