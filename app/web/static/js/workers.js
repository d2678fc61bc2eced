// The workers and their load.

import { get } from "./api.js";
import { card, fill, h } from "./dom.js";
import { bytes, percent, plural } from "./format.js";
import { poll } from "./polling.js";

export function workers({ signal }) {
  const list = h("div", { id: "workers", class: "stack live" });
  poll(signal, async () => {
    const live = (await get("/v1/workers")).workers;
    const none = h("p", { class: "warning" }, "No worker is running. Jobs will wait for one.");
    fill(list, live.length ? live.map(worker) : none);
  });
  return card("Workers", list);
}

function worker({ name, cores, tasks, ...sizes }) {
  const { memory_reserved_bytes: held, memory_budget_bytes: budget } = sizes;
  const disk = sizes.disk_budget_bytes;
  // A small task may run beside a large one that has every core.
  const busy = Math.min(
    cores,
    tasks.reduce((sum, task) => sum + task.threads, 0),
  );
  return h(
    "div",
    {},
    h("h3", {}, name),
    gauge(`${busy} of ${plural(cores, "core")} busy`, busy, cores),
    gauge(`${bytes(held)} of ${bytes(budget)} reserved`, held, budget),
    disk > 0 && h("small", {}, `${bytes(disk)} of scratch disk`),
    tasks.map((task) => h("small", {}, `${percent(task.fraction)} of ${task.label}`)),
  );
}

function gauge(label, value, max) {
  return h("label", {}, label, h("progress", { value, max }));
}
