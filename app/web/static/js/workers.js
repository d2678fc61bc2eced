// The workers, their load, and the jobs that they are running.

import { get } from "./api.js";
import { card, fill, h, liveList, setText } from "./dom.js";
import { bytes, percent, plural } from "./format.js";
import { poll } from "./polling.js";
import { subject } from "./titles.js";

export function workers({ signal }) {
  const list = h("div", { id: "workers", class: "stack live" });
  const advice = "No worker is running. Jobs will wait for one.";
  const none = h("p", { class: "warning", hidden: true }, advice);
  const show = liveList(list, ({ name }) => name, worker);
  poll(signal, async () => {
    const live = (await get("/v1/workers")).workers;
    show(live);
    none.hidden = !(list.hidden = !live.length);
  });
  return card("Workers", list, none);
}

function worker({ name }) {
  const load = h("div");
  const running = h("div");
  const showJobs = liveList(running, ([task]) => task.job, job);
  function update({ cores, tasks, ...sizes }) {
    const { memory_reserved_bytes: held, memory_budget_bytes: budget } = sizes;
    const disk = sizes.disk_budget_bytes;
    // A small task may run beside a large one that has every core.
    const threads = tasks.reduce((sum, task) => sum + task.threads, 0);
    const busy = Math.min(cores, threads);
    fill(
      load,
      gauge(`${busy} of ${plural(cores, "core")} busy`, busy, cores),
      gauge(`${bytes(held)} of ${bytes(budget)} reserved`, held, budget),
      disk > 0 && h("small", {}, `${bytes(disk)} of scratch disk`),
    );
    const ids = [...new Set(tasks.map((task) => task.job))];
    showJobs(ids.map((id) => tasks.filter((task) => task.job === id)));
  }
  return { element: h("div", {}, h("h3", {}, name), load, running), update };
}

/** A job, from those of its tasks that one worker has. */
function job([{ job: id, job_kind: kind, job_request: request, job_label, job_owner }]) {
  const name = kind
    ? h("a", { href: `#/jobs/${id}` }, subject({ kind, request }))
    : "A deleted job";
  const whose = h("small", {}, [job_owner, job_label].filter(Boolean).join(": "));
  const doing = h("small");
  const told = (task) => `${percent(task.fraction)} of ${task.label}`;
  const update = (tasks) => setText(doing, tasks.map(told).join("; "));
  return { element: h("p", { class: "task" }, name, whose, doing), update };
}

function gauge(label, value, max) {
  return h("label", {}, label, h("progress", { value, max }));
}
