// A view's state lives in its address, as in #/?mine=1, so Back, a reload and a link all keep it.

export function path() {
  return location.hash.replace(/^#|\?.*/gs, "") || "/";
}

export function query() {
  return Object.fromEntries(new URLSearchParams(location.hash.replace(/^[^?]*/, "")));
}

/** Members that are empty, null or false are left out. */
export function address(path, members = {}) {
  const given = Object.entries(members).filter(([, value]) => value || value === 0);
  return `#${path}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
}

/** Changes part of the address without leaving the view, or adding to the history. */
export function amendQuery(members) {
  history.replaceState(null, "", address(path(), { ...query(), ...members }));
}

/** Resolves once the view of `signal` has gone, so that its buttons stay busy until then. */
export async function leaveFor(hash, signal) {
  if (signal.aborted) return;
  location.hash = hash;
  await new Promise((resolve) => signal.addEventListener("abort", resolve));
}
