// One job at its own address: its progress, and then its result.

import { analysisResult } from "./analysis.js";
import { get } from "./api.js";
import { countsResult } from "./counts.js";
import { card, errorBox, fill, h } from "./dom.js";
import { percent, subject } from "./format.js";
import { poll } from "./polling.js";
import { isUnfinished, jobButton, progressDisplay } from "./progress.js";

export function jobView({ me, signal }, id) {
  const view = h("div", { class: "stack" }, h("p", { class: "empty" }, "Loading…"));
  const progress = progressDisplay();

  async function refresh() {
    const job = await get(`/v1/jobs/${id}`);
    const result = job.status === "succeeded" && (await get(job.links.result));
    if (signal.aborted) return true;
    const state = isUnfinished(job) ? percent(job.progress.fraction) : job.status;
    document.title = `${result ? "" : `${state} · `}${subject(job)} · trailmill`;
    progress.update(job);
    if (result) {
      const present = job.kind === "analysis" ? analysisResult : countsResult;
      fill(view, heading(job), dispute(job), present(job, result, { me, signal }), deletion(job));
    } else if (!isUnfinished(job) || !view.contains(progress.element)) {
      fill(view, heading(job), withoutResult(job));
    }
    return !isUnfinished(job);
  }

  function withoutResult(job) {
    const errors = errorBox(job.error ?? "");
    const advice = isUnfinished(job) && "The job goes on if you close this page. ";
    return h(
      "section",
      { class: "card live" },
      progress.element,
      errors,
      h("p", { class: "muted" }, advice, queueLink()),
      h("div", {}, jobButton(job, me, errors, isUnfinished(job) ? hurry : leave)),
    );
  }

  function deletion(job) {
    const errors = errorBox();
    const button = jobButton(job, me, errors, leave);
    return button && h("div", {}, errors, button);
  }

  const hurry = poll(signal, () =>
    refresh().catch((error) => {
      if (error.status !== 404) throw error;
      fill(view, card("No such job", errorBox(error.message), queueLink()));
      return true;
    }),
  );
  return view;
}

function heading(job) {
  return h(
    "div",
    {},
    h("h1", {}, subject(job)),
    h("p", {}, job.label),
    h("small", {}, `Job ${job.id}, submitted by ${job.owner}`),
  );
}

function dispute({ disputed }) {
  const advice = "They answer no other request; count again, with a recount, before using them.";
  return disputed && errorBox(`These counts are disputed: ${disputed}. ${advice}`);
}

function leave() {
  location.hash = "#/";
}

function queueLink() {
  return h("a", { href: "#/" }, "Back to the queue");
}
