// The lab's series: the longest of each kind, and those that were imported.

import { address, amendQuery, query } from "./address.js";
import { analysisLink } from "./analysis-form.js";
import { get, remove } from "./api.js";
import { actionButton } from "./controls.js";
import { proposeCount } from "./count-form.js";
import { confirmation, seriesDownloads, seriesResult } from "./counts.js";
import { card, errorBox, fill, h, liveList } from "./dom.js";
import { setValues, valuesOf } from "./drafts.js";
import { plural } from "./format.js";
import { importForm } from "./import-form.js";
import { MODELS } from "./models.js";
import { load, poll } from "./polling.js";
import { narrow, problemMenus } from "./problem-controls.js";
import { problemOf } from "./problems.js";
import { origin, seriesTitle } from "./titles.js";

const NONE = "There are none yet. Each exact count is kept here, and so is each import.";
const HOW_TO_IMPORT = "An admin can import a series that was counted elsewhere.";

export function library({ me, signal }) {
  const filters = h("form", { class: "filters", role: "search" }, problemMenus());
  const [longest, imports] = [0, 1].map(() => h("ul", { class: "library live" }));
  const empty = h("p", { class: "empty" }, "Loading…");
  const importsCard = card("Imports", imports);
  const heading = h("h1", { tabindex: -1 }, "The lab's series");
  const showLongest = liveList(longest, JSON.stringify, seriesRow, heading);
  const create = (each) => importRow(each, me, () => hurry());
  const showImports = liveList(imports, JSON.stringify, create, heading);

  async function refresh() {
    const held = await get("/v1/series");
    const sought = Object.entries(valuesOf(filters));
    const matches = ({ request }) =>
      sought.every(([name, value]) => !value || problemOf(request).names[name] === value);
    showLongest(held.series.filter(matches));
    showImports(held.imports.filter(matches));
    importsCard.hidden = !imports.children.length;
    fill(empty, held.series.length ? "No series matches." : NONE);
    empty.hidden = longest.children.length > 0;
  }

  setValues(filters, query());
  narrow(filters.elements);
  filters.addEventListener("input", () => {
    narrow(filters.elements);
    amendQuery(valuesOf(filters));
    hurry();
  });
  importsCard.hidden = true;
  const hurry = poll(signal, refresh);
  return h(
    "div",
    { class: "stack" },
    h("div", { class: "row" }, heading, filters),
    card("The longest of each kind", longest, empty),
    importsCard,
    me.admin ? importForm(() => refresh().catch(hurry)) : h("p", { class: "muted" }, HOW_TO_IMPORT),
  );
}

/** The longest series of the problem with this key, with its terms. */
export function librarySeries(context, key) {
  const view = h("div", { class: "stack" });
  if (!Object.hasOwn(MODELS, key)) return card("No such series", allSeries());
  const { model, ...others } = MODELS[key].fields;
  const { observable } = query();
  const path = address(`/v1/series/${model}`, { ...others, observable }).slice(1);
  return load(view, context.signal, async () => {
    const result = await get(path);
    const request = { ...problemOf(result).fields, observable, steps: result.steps };
    const source = result.imported && h("p", { class: "note origin" }, origin(result.imported));
    document.title = `${seriesTitle(request)} · trailmill`;
    fill(
      view,
      h("div", {}, h("h1", {}, seriesTitle(request)), source),
      seriesResult({ request, path }, result, context),
      h("div", { class: "row" }, allSeries(), extension(request)),
    );
  });
}

function allSeries() {
  return h("a", { href: "#/series" }, "All series");
}

function seriesRow({ request, confirmed_steps: confirmed, oeis, imported, downloads }) {
  const errors = errorBox();
  const name = seriesTitle(request);
  const href = address(`/series/${problemOf(request).key}`, { observable: request.observable });
  const about = [
    h("a", { href }, name),
    oeis && h("span", { class: "muted" }, ` (OEIS ${oeis})`),
    h("p", {}, confirmation({ steps: request.steps, confirmed, imported })),
    imported && h("small", {}, origin(imported)),
  ];
  const actions = [
    analysisLink("Analyse…", request, { class: "button", "aria-label": `Analyse ${name}` }),
    extension(request),
    confirmed !== request.steps && confirming(request),
  ];
  return row(
    about,
    errors,
    seriesDownloads(request, (format) => downloads[format], errors),
    actions,
  );
}

function importRow(imported, me, onChange) {
  const { request, disputed, checked_steps: checked } = imported;
  const errors = errorBox();
  const name = seriesTitle(request);
  async function discard() {
    const effect = "The jobs that it answered will be marked as disputed.";
    if (!window.confirm(`Remove this import? ${effect}\n\n${name}, from ${imported.source}`))
      return;
    await remove(imported.remove);
    onChange();
  }
  const about = [
    h("strong", {}, name),
    h("small", {}, origin(imported), ` A fresh count agreed to ${plural(checked, "step")}.`),
    disputed && h("p", { class: "error" }, `Disputed: ${disputed}.`),
  ];
  const attributes = { class: "quiet", "aria-label": `Remove ${name}` };
  return row(about, errors, [
    !disputed && confirming(request),
    me.admin && actionButton("Remove", errors, discard, attributes),
  ]);
}

function row(about, errors, ...groups) {
  const buttons = groups.map((group) => h("div", { class: "row" }, group));
  return { element: h("li", {}, h("div", {}, about), h("div", {}, buttons), errors) };
}

/** To the next width if it has widths, as a shorter step would cost about as much. */
function extension(request) {
  const { steps_by_width: widths, most_steps: most } = problemOf(request);
  const steps = widths.find((each) => each > request.steps) ?? Math.min(request.steps + 2, most);
  const attributes = { "aria-label": `Extend ${seriesTitle(request)}` };
  return steps > request.steps && proposeCount("Extend…", { ...request, steps }, attributes);
}

function confirming(request) {
  const attributes = { "aria-label": `Confirm ${seriesTitle(request)}` };
  return proposeCount("Confirm…", { ...request, confirm: true }, attributes);
}
