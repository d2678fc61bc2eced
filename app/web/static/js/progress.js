// A job's status, progress and button, as the queue and the job's own view show them.

import { post, remove } from "./api.js";
import { actionButton } from "./controls.js";
import { h, setText } from "./dom.js";
import { duration, localTime, percent } from "./format.js";
import { subject } from "./titles.js";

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
    const waiting = running && left === null; // It has begun, but its workers are gone.
    status.className = `status ${waiting ? "queued" : job.disputed ? "failed" : job.status}`;
    setText(status, waiting ? "waiting" : job.disputed ? "disputed" : job.status);
    const by = job.cancelled_by ? ` by ${job.cancelled_by}` : "";
    setText(amount, running ? ` ${percent(fraction)}${eta}` : by);
    bar.hidden = !isUnfinished(job);
    bar.value = fraction;
    setText(detail, isUnfinished(job) ? stage : localTime(job.finished_at));
  }
  return { element: h("div", {}, status, amount, bar, detail), update };
}

/** Cancel until the job has ended, and Delete from then on. Null for somebody else's job. */
export function jobButton(job, me, errors, onDone) {
  if (!(me.admin || me.name === job.owner)) return null;
  const name = subject(job) + (job.label ? ` (${job.label})` : "");
  const [label, verb, send] = isUnfinished(job)
    ? ["Cancel", "Stop", () => post(job.links.cancel)]
    : ["Delete", "Delete", () => remove(job.links.self)];
  async function act() {
    if (!window.confirm(`${verb} this job of ${job.owner}'s?\n\n${name}`)) return;
    await send();
    onDone();
  }
  return actionButton(label, errors, act, { class: "quiet", "aria-label": `${label} ${name}` });
}
