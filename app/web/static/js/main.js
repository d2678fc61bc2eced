// Finds out who the user is, then shows the view that the address names.
//
// A view is a function that returns its element. It is given the user's identity, and a signal
// that aborts when the user leaves it. What must outlast a view has one home: token.js for the
// token, drafts.js for what was typed, and address.js for what the view is showing.

import { path } from "./address.js";
import { analysisForm } from "./analysis-form.js";
import { boundForm } from "./bound-form.js";
import { countForm } from "./count-form.js";
import { card, fill, h } from "./dom.js";
import { draftsAreFor } from "./drafts.js";
import { identify, identityBadge, tokenForm } from "./identity.js";
import { jobView } from "./job.js";
import { library, librarySeries } from "./library.js";
import { poll } from "./polling.js";
import { queue } from "./queue.js";
import { token } from "./token.js";
import { workers } from "./workers.js";

const ROUTES = [
  [/^\/$/, "Count", home],
  [/^\/analyse(?:\/(\w+))?$/, "Analyse", analysisForm],
  [/^\/bound$/, "Bound", boundForm],
  [/^\/series$/, "Series", library],
  [/^\/series\/(\w+)$/, "Series", librarySeries],
  [/^\/jobs\/(\w+)$/, "Job", jobView],
  [/^\/token$/, "Token", tokenForm],
  [/^/, "No such page", notFound],
];

const main = document.querySelector("main");
let leaving = new AbortController();
let me = null; // Until the server has said whose the token is.

function home(context) {
  const heading = h("h1", { class: "unseen" }, "Count walks and trails");
  const parts = [countForm(context), queue(context), workers(context)];
  return [heading, h("div", { class: "home" }, parts)];
}

function notFound() {
  return card("No such page", h("a", { href: "#/" }, "Go to the queue"));
}

function show(event) {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  fill(document.getElementById("identity"), identityBadge(me));
  if (!me) {
    fill(main, h("p", { class: "empty" }, "Waiting for the server…"));
    poll(signal, async () => {
      const found = await identify();
      if (signal.aborted) return;
      me = found;
      if (me.name && token()) draftsAreFor(me.name);
      show(event);
    });
    return;
  }
  const [pattern, title, view] = ROUTES.find(([each]) => each.test(path()));
  document.title = `${title} · trailmill`;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.textContent === title ? "page" : null;
  }
  fill(main, (me.name ? view : tokenForm)({ me, signal }, pattern.exec(path())[1]));
  if (event) window.scrollTo(0, 0);
  (main.querySelector("[autofocus]") ?? (event && main))?.focus({ preventScroll: true });
}

// Nothing of the last person's stays, whether or not the server can be asked who is next.
function startAfresh(event) {
  me = null;
  document.title = "trailmill";
  fill(document.getElementById("notices"));
  if (!token()) draftsAreFor(null);
  show(event);
}

window.addEventListener("hashchange", show);
window.addEventListener("tokenchange", startAfresh);
window.addEventListener("unauthorised", (event) => me?.name && startAfresh(event));
startAfresh();
