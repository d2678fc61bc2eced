// One job at its own address: its progress, and then its result.

import { leaveFor } from "./address.js";
import { analysisLink } from "./analysis-form.js";
import { analysisResult } from "./analysis.js";
import { get } from "./api.js";
import { proposeBound } from "./bound-form.js";
import { boundResult } from "./bound.js";
import { proposeCount } from "./count-form.js";
import { countsResult } from "./counts.js";
import { card, errorBox, fill, h } from "./dom.js";
import { inPageWords } from "./errors.js";
import { percent } from "./format.js";
import { poll } from "./polling.js";
import { isUnfinished, jobButton, progressDisplay } from "./progress.js";
import { queueAddress } from "./queue.js";
import { origin, settings, subject } from "./titles.js";

const RESULTS = { enumeration: countsResult, analysis: analysisResult, bound: boundResult };

export function jobView({ me, signal }, id) {
  const view = h("div", { class: "stack" }, h("p", { class: "empty" }, "Loading…"));
  const progress = progressDisplay();
  const leave = () => leaveFor(queueAddress(), signal);

  async function refresh() {
    const job = await get(`/v1/jobs/${id}`);
    const result = job.status === "succeeded" && (await get(job.links.result));
    if (signal.aborted) return true;
    const state = isUnfinished(job) ? percent(job.progress.fraction) : job.status;
    document.title = `${result ? "" : `${state} · `}${subject(job)} · trailmill`;
    progress.update(job);
    if (result) {
      show(job, dispute(job), RESULTS[job.kind](job, result, { me, signal }), deletion(job));
    } else if (!isUnfinished(job) || !view.contains(progress.element)) {
      show(job, withoutResult(job));
    }
    return !isUnfinished(job);
  }

  function show(job, ...parts) {
    const hadFocus = view.contains(document.activeElement);
    fill(view, heading(job), parts);
    if (hadFocus) view.querySelector("h1").focus();
  }

  function withoutResult(job) {
    const errors = errorBox();
    const ended = !isUnfinished(job);
    const button = jobButton(job, me, errors, ended ? leave : hurry);
    return h(
      "section",
      { class: "card live" },
      progress.element,
      job.error && errorBox(inPageWords(job.error)),
      h("p", { class: "muted" }, !ended && "The job goes on if you close this page. ", queueLink()),
      h("div", { class: "row" }, ended && runAgain(job), button),
      errors,
    );
  }

  function deletion(job) {
    const errors = errorBox();
    return [h("div", { class: "row" }, queueLink(), jobButton(job, me, errors, leave)), errors];
  }

  const hurry = poll(signal, () =>
    refresh().catch((error) => {
      if (error.isTemporary || !error.status || error.status === 401) throw error;
      const caption = error.status === 404 ? "No such job" : "This job cannot be shown";
      fill(view, card(caption, errorBox(inPageWords(error.message)), queueLink()));
      return true;
    }),
  );
  return view;
}

function heading(job) {
  return h(
    "div",
    {},
    h("h1", { tabindex: -1 }, subject(job)),
    h("p", {}, job.label),
    h("small", {}, settings(job)),
    h("small", {}, `Job ${job.id}, submitted by ${job.owner}`),
    job.imported && h("p", { class: "note origin" }, origin(job.imported)),
  );
}

/** By way of the form: what made it fail may need changing. */
function runAgain({ kind, id, request }) {
  const caption = "Run again…";
  if (kind === "analysis") return analysisLink(caption, id);
  return (kind === "bound" ? proposeBound : proposeCount)(caption, request);
}

function dispute({ kind, disputed }) {
  if (kind === "bound") {
    const advice = "Submit it again before using it.";
    return disputed && errorBox(`This bound draws on a disputed result: ${disputed}. ${advice}`);
  }
  const advice = "They answer no other request; count again, with a recount, before using them.";
  return disputed && errorBox(`These counts are disputed: ${disputed}. ${advice}`);
}

function queueLink() {
  return h("a", { href: queueAddress() }, "Back to the queue");
}
