// The lab's jobs: the unfinished ones first, however old, then a page of those that have ended.
//
// The address holds the filters, and in `pages` the cursor of each page after the first.

import { amendQuery, query } from "./address.js";
import { get } from "./api.js";
import { choice, field, menu } from "./controls.js";
import { card, errorBox, fill, h, liveList, setText } from "./dom.js";
import { draft, keepDraft, setValues, valuesOf } from "./drafts.js";
import { plural } from "./format.js";
import { poll } from "./polling.js";
import { narrow, problemMenus } from "./problem-controls.js";
import { isUnfinished, jobButton, progressDisplay } from "./progress.js";
import { settings, subject } from "./titles.js";

const PAGE_SIZE = 15;
const MOST_UNFINISHED = 50;
const KINDS = { "": "Any", enumeration: "Counts", analysis: "Analyses", bound: "Bounds" };

/** Of the queue as this tab last showed it. */
export function queueAddress() {
  return draft("queue") ?? "#/";
}

export function queue({ me, signal }) {
  const errors = errorBox();
  const body = h("tbody");
  const headings = ["Job", "Owner", "Status", h("span", { class: "unseen" }, "Action")];
  const cells = headings.map((text) => h("th", { scope: "col" }, text));
  const head = h("thead", {}, h("tr", {}, cells));
  const list = h("table", { class: "queue live", hidden: true }, head, body);
  const empty = h("p", { class: "empty", tabindex: -1 }, "Loading…");
  const totals = h("span", { class: "muted" });
  const newer = pageButton("Newer", () => turnTo(pages().slice(0, -1)));
  const older = pageButton("Older", () => next && turnTo([...new Set([...pages(), next])]));
  const filters = h(
    "form",
    { class: "filters", role: "search", onsubmit: (event) => event.preventDefault() },
    field("Search labels", "label", { id: "filter-label", type: "search", maxlength: 200 }),
    problemMenus(),
    menu("Kind", "kind", KINDS),
    choice("Only mine", { type: "checkbox", name: "mine" }),
  );
  const create = (job) => row(job, me, errors, () => hurry());
  const showRows = liveList(body, ({ id }) => id, create, empty);
  let next = null;

  function turnTo(cursors) {
    if (signal.aborted) return;
    amendQuery({ ...valuesOf(filters), pages: cursors.join("-") });
    keepDraft("queue", location.hash);
    hurry();
  }

  async function refresh() {
    const asked = location.hash;
    const { mine, ...sought } = valuesOf(filters);
    const given = Object.entries({ ...sought, owner: mine && me.name }).filter(([, v]) => v);
    const find = (more) => get(`/v1/jobs?${new URLSearchParams([...given, ...more])}`);
    const unfinished = (status) => find(Object.entries({ status, limit: MOST_UNFINISHED }));
    const cursors = pages();
    // In the order of a job's life, so that one that moves on meanwhile is not missed.
    const queued = await unfinished("queued");
    const running = await unfinished("running");
    const page = await find([["limit", PAGE_SIZE], ...cursors.slice(-1).map((c) => ["before", c])]);
    if (location.hash !== asked) return;
    if (cursors.length && !page.jobs.length) return turnTo(cursors.slice(0, -1));

    const latest = new Map([queued, running, page].flatMap((p) => p.jobs).map((j) => [j.id, j]));
    const jobs = [...latest.values()].sort(
      (a, b) => rank(a) - rank(b) || Date.parse(b.created_at) - Date.parse(a.created_at),
    );
    empty.hidden = jobs.length > 0;
    showRows(jobs);
    list.hidden = totals.hidden = !jobs.length;
    setText(empty, given.length ? "No job matches." : "No jobs yet. Start a count to see it here.");
    const all = `${plural(page.total, "job")} ${given.length ? "found" : "in all"}`;
    setText(totals, `${running.total} running, ${queued.total} queued, ${all}`);

    next = page.next && new URL(page.next, location.href).searchParams.get("before");
    newer.ariaDisabled = !cursors.length;
    older.ariaDisabled = !next;
    newer.hidden = older.hidden = !next && !cursors.length;
  }

  setValues(filters, query());
  narrow(filters.elements);
  keepDraft("queue", location.hash || "#/");
  filters.addEventListener("input", () => {
    narrow(filters.elements);
    turnTo([]);
  });
  const hurry = poll(signal, refresh);
  const footer = h("div", { class: "row" }, totals, newer, older);
  return card("Queue", filters, errors, list, empty, footer);
}

function pages() {
  return query().pages?.match(/[1-9]\d{0,11}/g) ?? [];
}

function rank(job) {
  return { running: 0, queued: 1 }[job.status] ?? 2;
}

// Never `disabled`, which would take the focus from one that reaches the last page.
function pageButton(label, onclick) {
  return h("button", { class: "quiet", hidden: true, onclick }, label);
}

function row(job, me, errors, onChange) {
  const progress = progressDisplay();
  const link = h("a", { href: `#/jobs/${job.id}` }, subject(job));
  const notes = [job.label, settings(job), job.imported && `From ${job.imported.by}'s import`];
  const about = [link, notes.map((note) => h("small", {}, note))];
  const cells = [about, job.owner, progress.element].map((cell) => h("td", {}, cell));
  const action = h("td", {}, jobButton(job, me, errors, onChange));
  let unfinished = isUnfinished(job);
  return {
    element: h("tr", {}, cells, action),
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
