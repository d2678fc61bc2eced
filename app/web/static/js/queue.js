// The lab's jobs: the unfinished ones first, however old, then a page of those that have ended.

import { get } from "./api.js";
import { choice } from "./controls.js";
import { cardWithActions, errorBox, fill, h, setText } from "./dom.js";
import { plural, subject } from "./format.js";
import { poll } from "./polling.js";
import { isUnfinished, jobButton, progressDisplay } from "./progress.js";

const PAGE_SIZE = 15;
const MOST_UNFINISHED = 50;

export function queue({ me, signal }) {
  const errors = errorBox();
  const body = h("tbody");
  const headings = ["Job", "Owner", "Status", h("span", { class: "unseen" }, "Action")];
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      headings.map((text) => h("th", { scope: "col" }, text)),
    ),
  );
  const list = h("table", { class: "queue live", hidden: true }, head, body);
  const empty = h("p", { class: "empty" }, "Loading…");
  const totals = h("span", { class: "muted" });
  const mine = choice("Only mine", { type: "checkbox", onchange: () => turnTo([]) });
  const newer = pageButton("Newer", () => turnTo(pages.slice(0, -1)));
  const older = pageButton("Older", () => next && turnTo([...new Set([...pages, next])]));

  let pages = []; // The paths of the pages after the first, down to the one on show.
  let next = null;
  let rows = new Map();

  function turnTo(path) {
    pages = path;
    hurry();
  }

  async function refresh() {
    const owner = mine.control.checked ? `&owner=${encodeURIComponent(me.name)}` : "";
    // In the order of a job's life, so that one that moves on meanwhile is not missed.
    const queued = await get(`/v1/jobs?status=queued&limit=${MOST_UNFINISHED}${owner}`);
    const running = await get(`/v1/jobs?status=running&limit=${MOST_UNFINISHED}${owner}`);
    const page = await get(pages.at(-1) ?? `/v1/jobs?limit=${PAGE_SIZE}${owner}`);
    const latest = new Map([queued, running, page].flatMap((p) => p.jobs).map((j) => [j.id, j]));
    const jobs = [...latest.values()].sort(
      (a, b) => rank(a) - rank(b) || Date.parse(b.created_at) - Date.parse(a.created_at),
    );
    showRows(jobs);

    next = page.next;
    newer.hidden = older.hidden = !next && !pages.length;
    newer.disabled = !pages.length;
    older.disabled = !next;
    list.hidden = !jobs.length;
    empty.hidden = totals.hidden = false;
    (jobs.length ? empty : totals).hidden = true;
    setText(empty, owner ? "You have no jobs yet." : "No jobs yet. Start a count to see it here.");
    const all = plural(page.total, "job");
    setText(totals, `${running.total} running, ${queued.total} queued, ${all} in all`);
  }

  // Rows are kept and updated, since rebuilding them would lose the focus and clicks in progress.
  function showRows(jobs) {
    const focused = document.activeElement;
    rows = new Map(jobs.map((job) => [job.id, rows.get(job.id) ?? row(job, me, errors, hurry)]));
    const kept = new Set([...rows.values()].map(({ element }) => element));
    for (const element of [...body.children]) if (!kept.has(element)) element.remove();
    jobs.forEach((job, index) => {
      const { element, update } = rows.get(job.id);
      if (body.children[index] !== element)
        body.insertBefore(element, body.children[index] ?? null);
      update(job);
    });
    if (document.activeElement === document.body && body.contains(focused)) {
      focused.focus();
    }
  }

  const hurry = poll(signal, refresh);
  const footer = h("div", { class: "row" }, totals, newer, older);
  return cardWithActions("Queue", mine, errors, list, empty, footer);
}

function rank(job) {
  return { running: 0, queued: 1 }[job.status] ?? 2;
}

function pageButton(label, onclick) {
  return h("button", { class: "quiet", hidden: true, onclick }, label);
}

function row(job, me, errors, onChange) {
  const progress = progressDisplay();
  const link = h("a", { href: `#/jobs/${job.id}` }, subject(job));
  const cells = [[link, h("small", {}, job.label)], job.owner, progress.element];
  const action = h("td", {}, jobButton(job, me, errors, onChange));
  let unfinished = isUnfinished(job);
  return {
    element: h(
      "tr",
      {},
      cells.map((cell) => h("td", {}, cell)),
      action,
    ),
    update(now) {
      progress.update(now);
      if (isUnfinished(now) === unfinished) return;
      unfinished = isUnfinished(now);
      // A key that was meant for Cancel must not reach Delete.
      if (action.contains(document.activeElement)) link.focus();
      fill(action, jobButton(now, me, errors, onChange));
    },
  };
}
