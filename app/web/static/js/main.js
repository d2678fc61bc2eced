// Finds out who the user is, then shows the view that the address names.
//
// A view is a function that returns its element. It is given the user's identity, and a signal
// that aborts when the user leaves it.

import { analysisForm } from "./analysis-form.js";
import { countForm } from "./count-form.js";
import { card, fill, h } from "./dom.js";
import { identify, identityBadge, tokenForm } from "./identity.js";
import { jobView } from "./job.js";
import { poll } from "./polling.js";
import { queue } from "./queue.js";
import { workers } from "./workers.js";

const ROUTES = [
  [/^(?:#\/?)?$/, "Count", home],
  [/^#\/analyse(?:\/(\w+))?$/, "Analyse", analysisForm],
  [/^#\/jobs\/(\w+)$/, "Job", jobView],
  [/^#\/token$/, "Token", tokenForm],
  [/^/, "No such page", notFound],
];

const main = document.querySelector("main");
let leaving = new AbortController();
let askingForToken = false;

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
  askingForToken = true;
  poll(signal, async () => {
    const me = await identify();
    if (signal.aborted) return true;
    askingForToken = !me.name;
    const [pattern, title, view] = ROUTES.find(([path]) => path.test(location.hash));
    document.title = `${title} · trailmill`;
    for (const link of document.querySelectorAll("nav a")) {
      link.ariaCurrent = link.textContent === title ? "page" : null;
    }
    fill(document.getElementById("identity"), identityBadge(me));
    fill(main, (me.name ? view : tokenForm)({ me, signal }, pattern.exec(location.hash)[1]));
    if (event) window.scrollTo(0, 0);
    (main.querySelector("[autofocus]") ?? (event && main))?.focus({ preventScroll: true });
    return true;
  });
}

window.addEventListener("hashchange", show);
window.addEventListener("identitychange", show);
window.addEventListener("unauthorised", (event) => askingForToken || show(event));
show();
