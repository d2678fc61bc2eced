// Keeps a view up to date, and says so at the top of the page when that fails.
//
// The page polls because EventSource cannot send a token, and because a browser allows a server
// six connections, which a few tabs with open streams would use up.

import { ApiError } from "./api.js";
import { errorBox, fill, setText } from "./dom.js";
import { sentence } from "./format.js";

const INTERVAL_MS = 1000;
const HIDDEN_INTERVAL_MS = 10_000;

// The last error of each poll that is failing.
const troubles = new Map();

/**
 * Calls `refresh` until it returns true or `signal` aborts; calls never overlap.
 * Returns a function that asks for a refresh now.
 */
export function poll(signal, refresh) {
  let wake = () => {};
  let wanted = false;
  const hurry = () => {
    wanted = true;
    wake();
  };
  document.addEventListener("visibilitychange", hurry, { signal });
  signal.addEventListener("abort", () => report(refresh, null));

  (async () => {
    // Quick at first, since most jobs end within a second.
    for (let pause = 100; !signal.aborted; pause = Math.min(2 * pause, INTERVAL_MS)) {
      wanted = false;
      try {
        const began = performance.now();
        const finished = await refresh();
        report(refresh, null);
        if (finished === true) return;
        // A search of many jobs is slow, and must not keep the server busy.
        pause = Math.max(pause, Math.min(3 * (performance.now() - began), HIDDEN_INTERVAL_MS / 2));
      } catch (error) {
        if (!signal.aborted) report(refresh, error);
        if (!(error instanceof ApiError)) throw error;
      }
      if (wanted) continue;
      await new Promise((resolve) => {
        wake = resolve;
        setTimeout(resolve, document.hidden ? HIDDEN_INTERVAL_MS : pause);
      });
    }
  })();
  return hurry;
}

/** Calls `show`, which fills `view`, until the server answers. A refusal is shown in its place. */
export function load(view, signal, show) {
  poll(signal, async () => {
    try {
      await show();
    } catch (error) {
      if (error.isTemporary || !(error instanceof ApiError)) throw error;
      fill(view, errorBox(sentence(error.message)));
    }
    return true;
  });
  return view;
}

function report(poller, trouble) {
  if (trouble) troubles.set(poller, trouble);
  else troubles.delete(poller);
  const [error] = troubles.values();
  const banner = document.getElementById("connection");
  banner.hidden = !error;
  document.body.classList.toggle("disconnected", Boolean(error));
  if (error) setText(banner, explain(error));
}

function explain(error) {
  if (!(error instanceof ApiError))
    return `This page hit a fault of its own (${error}). Reload it.`;
  const cause = error.status
    ? `Disconnected: ${error.message.replace(/\.$/, "")}.`
    : "Disconnected: the server cannot be reached.";
  return `${cause} Jobs are kept, and this page is trying again.`;
}
