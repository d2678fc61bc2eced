// A job's status, progress and Cancel button, as the queue and the job's own view show them.

import { post } from "./api.js";
import { actionButton } from "./controls.js";
import { h, setText } from "./dom.js";
import { duration, localTime, percent, subject } from "./format.js";

export function isUnfinished(job) {
  return job.status === "queued" || job.status === "running";
}

export function progressDisplay() {
  const status = h("span");
  const amount = h("span");
  const bar = h("progress", { max: 1, "aria-label": "Progress" });
  const detail = h("small");

  function update(job) {
    const { fraction, stage, eta_seconds: left } = job.progress;
    const running = job.status === "running";
    const eta = left === null ? "" : `, ETA ${duration(Math.max(1, Math.round(left)))}`;
    status.className = `status ${job.status}`;
    setText(status, job.status);
    setText(amount, running ? ` ${percent(fraction)}${eta}` : "");
    bar.hidden = !isUnfinished(job);
    bar.value = fraction;
    setText(detail, isUnfinished(job) ? stage : localTime(job.finished_at));
  }
  return { element: h("div", {}, status, amount, bar, detail), update };
}

/** Null unless this user may cancel the job. */
export function cancelButton(job, me, errors, onCancelled) {
  if (!isUnfinished(job) || !(me.admin || me.name === job.owner)) return null;
  const name = subject(job) + (job.label ? ` (${job.label})` : "");
  async function cancel() {
    if (!window.confirm(`Stop this job of ${job.owner}'s?\n\n${name}`)) return;
    await post(job.links.cancel);
    onCancelled();
  }
  return actionButton("Cancel", errors, cancel, { class: "quiet", "aria-label": `Cancel ${name}` });
}
