// Keeps a view up to date, and says so at the top of the page when that fails.
//
// The page polls because EventSource cannot send a token, and because a browser allows a server
// six connections, which a few tabs with open streams would use up.

import { ApiError } from "./api.js";
import { setText } from "./dom.js";

const INTERVAL_MS = 1000;
const HIDDEN_INTERVAL_MS = 10_000;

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

  (async () => {
    // Quick at first, since most jobs end within a second.
    for (let pause = 100; !signal.aborted; pause = Math.min(2 * pause, INTERVAL_MS)) {
      wanted = false;
      try {
        const finished = await refresh();
        showTrouble(null);
        if (finished === true) return;
      } catch (error) {
        if (!signal.aborted) showTrouble(error);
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

function showTrouble(error) {
  const banner = document.getElementById("connection");
  banner.hidden = !error;
  document.body.classList.toggle("disconnected", Boolean(error));
  if (error) setText(banner, explain(error));
}

function explain(error) {
  if (!(error instanceof ApiError))
    return `This page hit a fault of its own (${error}). Reload it.`;
  const cause = error.status
    ? `The server says: ${error.message}.`
    : "Disconnected: the server cannot be reached.";
  return `${cause} Jobs are kept, and this page is trying again.`;
}
