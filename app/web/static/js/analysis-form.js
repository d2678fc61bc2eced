// Submit an analysis: of a pasted or uploaded series, of one on the server, or of a job's.

import { address, query } from "./address.js";
import { startingPoint } from "./analysis-input.js";
import { ApiError } from "./api.js";
import { actionForm, choice, choices, field, fileField, fold, showFolded } from "./controls.js";
import { fill, h, setText } from "./dom.js";
import { draft, drafted, keepDraft, valuesOf } from "./drafts.js";
import { readable } from "./files.js";
import { bytes, title, words } from "./format.js";
import { LIMITS, OBSERVABLES, OPTIONS } from "./models.js";
import { load } from "./polling.js";
import { narrow, observableChoices, problemChoices } from "./problem-controls.js";
import { problemOf, PROBLEMS } from "./problems.js";
import { submitJob } from "./submitting.js";
import { subject } from "./titles.js";

const SOURCES = { series: "Paste", file: "Upload", stored: "On this server" };

// Each field's label, and what it means if it is left empty.
const SELECTION = {
  column: ["Column", "name or number"],
  first_n: ["First n of a list", "0"],
  step: ["Step in n of a list", "1"],
};
const DIVISOR_SELECTION = {
  divisor_column: ["Divisor's column", "name or number"],
  divisor_first_n: ["Divisor's first n", "0"],
  divisor_step: ["Divisor's step in n", "1"],
};
const OPTION_LABELS = {
  lambda: ["Assumed λ", "estimated"],
  x_c: ["Assumed x_c", "estimated"],
  delta: ["Assumed Δ", "estimated"],
  ladder: ["Ladder of exponents", "11/16, 1, 11/8, …"],
  nu: ["Assumed ν", "estimated"],
  orders: ["Orders of approximants"],
  correction_terms: ["Correction terms", "automatic"],
  predict: ["Terms to predict"],
  extend: ["Predicted terms to use"],
  last_n: ["Last n to use", "all"],
};
// The server's other options, so that none is ever lost on the way through this form.
const MORE_OPTIONS = Object.keys(OPTIONS).filter(
  (name) => !["gamma", "weight", "transition"].includes(name),
);
const SENT = [SELECTION, DIVISOR_SELECTION, OPTIONS].flatMap(Object.keys).concat("force", "label");

/**
 * A link to the form, filled in from the job of an id or from the fields of a stored series.
 * Back and a reload keep what was changed there, but the link starts from its source again.
 */
export function analysisLink(caption, source, attributes) {
  const href = typeof source === "string" ? `#/analyse/${source}` : address("/analyse", source);
  return h("a", { href, onclick: () => keepDraft(href), ...attributes }, caption);
}

export function analysisForm({ signal }, id) {
  const name = location.hash;
  const view = h("section", { class: "card slim" });
  const heading = h("h1", {}, "Analyse a series");

  function show(start) {
    function onclick() {
      keepDraft(name);
      show(start).querySelector("button").focus();
    }
    const reset = h("button", { class: "quiet", onclick }, id ? "Undo changes" : "Clear the form");
    const note = start.note && h("p", { class: "warning" }, start.note);
    return fill(view, h("div", { class: "row" }, heading, reset), note, form(start, name, signal));
  }

  if (!id) return show({ values: query().model ? { ...query(), source: "stored" } : {} });
  fill(view, heading, h("p", { class: "empty" }, "Loading…"));
  return load(view, signal, async () => show(await startingPoint(id)));
}

function form({ values, count }, draftName, signal) {
  const observables = observableChoices("Beside the counts", (name) => OBSERVABLES[name].purpose);
  const steps = field("Steps (optional)", "steps", { placeholder: "all that it has" });
  const panels = {
    series: field("Terms", "series", {
      tag: "textarea",
      rows: 9,
      spellcheck: "false",
      placeholder: "1, 4, 12, 36, 108, …",
      hint: "At least 10 terms: a list, a table, a b-file, a power series or an OEIS entry.",
    }),
    file: fileField("Series file", "file", {
      aliases: "series",
      hint: `A b-file, .ser, CSV, a list or a JSON result, of up to ${bytes(LIMITS.series_bytes)}.`,
    }),
    stored: h("div", { class: "stack" }, problemChoices(), observables, steps),
  };
  const weight = field("Weight (optional)", "weight", { placeholder: "1", hint: " " });
  const weighting = h(
    "div",
    { class: "stack" },
    weight,
    choice("Find the weight of the transition", { type: "checkbox", name: "transition" }),
  );
  const gamma = field("Assumed γ (optional)", "gamma", { hint: " " });
  const more = fold("More options", h("div", { class: "fields" }, MORE_OPTIONS.map(option)));
  const element = actionForm(
    "Analyse",
    async () => submitJob("/v1/analyses", await content(element, count), signal),
    choices("Series", "source", { ...(count && { job: subject(count) }), ...SOURCES }),
    Object.values(panels),
    weighting,
    textFields(SELECTION),
    choice("Accept terms that look rounded, modular or mistyped", {
      type: "checkbox",
      name: "force",
    }),
    fold(
      "Divide by another series",
      field("Divisor", "divide_by", {
        tag: "textarea",
        rows: 4,
        spellcheck: "false",
        hint: "The term-by-term ratio is analysed, such as squared distances over counts.",
      }),
      fileField("Divisor's file", "divisor_file", { aliases: "divide_by" }),
      textFields(DIVISOR_SELECTION),
    ),
    gamma,
    h("input", { type: "checkbox", name: "gamma_is_chosen", hidden: true }),
    field("Label (optional)", "label", { maxlength: 200 }),
    more,
  );
  const inputs = element.elements;
  more.open = "gamma_is_chosen" in values; // The user has come to change an option.

  function update(changed) {
    // A draft may name the job of a count that has been deleted since.
    if (!count && draft(draftName)?.source === "job" && !changed) inputs.source.value = "stored";
    const source = inputs.source.value;
    for (const [name, panel] of Object.entries(panels)) panel.hidden = name !== source;
    const chosen = narrow(inputs);
    observables.hidden = !chosen.observables.length;
    const [problem, observable] = {
      job: [count && problemOf(count.request), count?.request.observable],
      stored: [chosen, inputs.observable.value],
    }[source] ?? [null, null];
    const table = OBSERVABLES[observable];
    weighting.hidden = Boolean(problem) && !table?.place;
    setText(weight.querySelector("small"), weightHint(table));
    setText(gamma.querySelector("small"), `It sharpens λ and A. ${believedGammas(problem)}`);

    inputs.gamma_is_chosen.checked ||= changed === inputs.gamma;
    const isAltered =
      ["column", "divide_by", "divisor_file"].some((name) => inputs[name].value) ||
      (!weighting.hidden && inputs.weight.value);
    if (!inputs.gamma_is_chosen.checked) inputs.gamma.value = (!isAltered && problem?.gamma) || "";
    showFolded(element);
  }
  drafted(element, draftName, values, update);
  return element;
}

function option(name) {
  const [label = title(name), placeholder = String(OPTIONS[name] ?? "")] =
    OPTION_LABELS[name] ?? [];
  if (typeof OPTIONS[name] === "boolean") return choice(label, { type: "checkbox", name });
  return field(label, name, { placeholder });
}

function textFields(labels) {
  const fields = Object.entries(labels).map(([name, [label, placeholder]]) =>
    field(label, name, { placeholder }),
  );
  return h("div", { class: "fields" }, fields);
}

function weightHint(table) {
  const what = table?.place
    ? `${table.meaning} Each gets this weight to the power ${table.place}.`
    : "For a file with a table beside its counts, such as revisits.";
  return `${what} A list 1,2,3 or a range 1:4:1/4 scans the weights.`;
}

/** Of one problem or, for a file, of all. It does not depend on the lattice. */
function believedGammas(problem) {
  const known = (problem ? [problem] : PROBLEMS.filter((p) => !p.fields.lattice)).filter(
    ({ gamma }) => gamma,
  );
  const models = (gamma) => known.filter((p) => p.gamma === gamma).map((p) => words(p.title));
  const beliefs = [...new Set(known.map(({ gamma }) => gamma))].map(
    (gamma) => `${gamma} for ${models(gamma).join(" and ")}`,
  );
  return beliefs.length ? `It is believed to be ${beliefs.join("; ")}.` : "";
}

/** What the form shows, and nothing that it hides. */
async function content(element, count) {
  const inputs = element.elements;
  const values = valuesOf(element);
  const body = new FormData();
  const add = (name, value) => value && body.set(name, value);
  const upload = ({ name, files }) => files[0] && readable(files[0], LIMITS.series_bytes, name);

  if (values.source === "job") add("job", count.id);
  else if (values.source === "stored") {
    for (const [name, value] of Object.entries(narrow(inputs).fields)) add(name, value);
    add("observable", values.observable);
    add("steps", values.steps.trim());
  } else if (values.source === "file") {
    if (!inputs.file.files.length) throw new ApiError(422, "Choose a file first.", "file");
    add("file", await upload(inputs.file));
  } else {
    if (!values.series.trim()) throw new ApiError(422, "Paste the terms first.", "series");
    add("series", values.series);
  }
  const divisor = values.divide_by.trim() && values.divide_by;
  if (divisor && inputs.divisor_file.files.length) {
    throw new ApiError(422, "Paste the divisor or choose its file, not both.", "divide_by");
  }
  add("divide_by", divisor || (await upload(inputs.divisor_file)));
  for (const name of SENT.filter((each) => !inputs[each].closest("[hidden]"))) {
    add(name, values[name] && String(values[name]).trim());
  }
  return body;
}
