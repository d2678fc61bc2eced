// The token's one home. All tabs share it, and each gets a "tokenchange" event when it changes.

import { slot } from "./storage.js";

const kept = slot("localStorage", "token");
let announced = kept.read();

export const token = kept.read;

export function keepToken(value) {
  kept.write(value);
  announce();
}

/** Whether the token has changed behind this page's back, which the page now learns. */
export function tokenHasChanged() {
  const changed = token() !== announced;
  if (changed) announce();
  return changed;
}

function announce() {
  announced = token();
  window.dispatchEvent(new Event("tokenchange"));
}

// A page in the back/forward cache misses the first of these.
for (const event of ["storage", "pageshow"]) window.addEventListener(event, tokenHasChanged);
