// Submit an analysis: of a pasted or uploaded series, of the server's longest, or of a job's.

import { seriesFile } from "./analysis-series.js";
import { ApiError, get, post } from "./api.js";
import { actionForm, choice, choices, field } from "./controls.js";
import { errorBox, fill, h } from "./dom.js";
import { subject, words } from "./format.js";
import { MODELS, OBSERVABLES } from "./models.js";
import { poll } from "./polling.js";
import { problemOf, PROBLEMS } from "./problems.js";
import { isOfJob } from "./reproduce.js";

const SOURCES = {
  series: "Paste",
  file: "Upload",
  ...Object.fromEntries(PROBLEMS.map((p) => [p.key, `The server's longest ${words(p.title)}`])),
};

const MEASURES = {
  "": "The counts alone",
  ...Object.fromEntries(Object.entries(OBSERVABLES).map(([name, { purpose }]) => [name, purpose])),
};

const SELECTION = [
  ["column", "Column", "name or number"],
  ["first_n", "First n of a list", "0"],
  ["step", "Step in n of a list", "1"],
];

const DIVISOR_SELECTION = [
  ["divisor_column", "Its column", "name or number"],
  ["divisor_first_n", "Its first n", "0"],
  ["divisor_step", "Its step in n", "1"],
];

const MORE_OPTIONS = [
  ["lambda", "Assumed λ", "estimated"],
  ["x_c", "or assumed x_c", "estimated"],
  ["delta", "Assumed Δ", "estimated"],
  ["ladder", "Ladder of exponents", "11/16, 1, 11/8, …"],
  ["nu", "Assumed ν", "estimated"],
  ["orders", "Orders of approximants", "1, 2, 3"],
  ["correction_terms", "Correction terms", "automatic"],
  ["alternating_terms", "Alternating terms", "1"],
  ["alternating_exponent", "Alternating exponent", "-3/2"],
  ["predict", "Terms to predict", "8"],
  ["last_n", "Last n to use", "all"],
];

/** With the id of a job, the form starts from that job's series and options. */
export function analysisForm({ signal }, id) {
  const heading = h("h1", {}, "Analyse a series");
  const view = h("section", { class: "card slim" }, heading, !id && form());
  async function load() {
    try {
      const job = await get(`/v1/jobs/${id}`);
      fill(view, heading, form(job, await get(job.links.result)));
    } catch (error) {
      if (error.isTemporary) throw error;
      fill(view, heading, errorBox(error.message));
    }
    return true;
  }
  if (id) poll(signal, load);
  return view;
}

function form(job, result) {
  const counted = job?.kind === "enumeration";
  const origin = counted ? job.id : job && isOfJob(job.request) && job.request.job;
  const own = origin && { job: counted ? subject(job) : `The counts of job ${origin}` };
  const pasted = field("Terms", "series", {
    tag: "textarea",
    rows: 9,
    spellcheck: "false",
    placeholder: "1, 4, 12, 36, 108, …",
    hint: "At least 10 terms: a list, a table, a b-file, a power series or an OEIS entry.",
  });
  const uploaded = field("Series file", "file", {
    type: "file",
    hint: "A b-file, .ser, CSV, a plain list or a JSON result, of up to 2 MiB.",
  });
  const observables = choices("With", "observable", MEASURES);
  const weight = field("Weight of a revisit (optional)", "weight", {
    placeholder: "1",
    hint: "For a count with revisits: 0 gives walks, 1 trails, and they collapse near 3.",
  });
  const element = actionForm(
    "Analyse",
    (inputs) => submit(inputs, origin),
    choices("Series", "source", { ...own, ...SOURCES }),
    pasted,
    uploaded,
    observables,
    weight,
    textFields(SELECTION),
    choice("Accept terms that look rounded, modular or mistyped (force)", {
      type: "checkbox",
      name: "force",
      checked: Boolean(job?.request.force),
    }),
    h(
      "details",
      {},
      h("summary", {}, "Divide by another series"),
      h(
        "div",
        { class: "stack" },
        field("Divisor", "divide_by", {
          tag: "textarea",
          rows: 4,
          spellcheck: "false",
          hint: "The term-by-term ratio is analysed, such as squared distances over counts.",
        }),
        field("or its file", "divisor_file", { type: "file" }),
        textFields(DIVISOR_SELECTION),
      ),
    ),
    field("Assumed γ (optional)", "gamma", {
      hint: `It sharpens λ and A. It is believed to be ${believedGammas()}.`,
    }),
    field("Label (optional)", "label", { maxlength: 200, value: job?.label }),
    h(
      "details",
      { open: Boolean(job) },
      h("summary", {}, "More options"),
      textFields(MORE_OPTIONS),
    ),
  );

  const inputs = element.elements;
  let gammaIsChosen = Boolean(job) && !counted;
  if (gammaIsChosen) {
    inputs.series.value = seriesFile(result.series);
    for (const [name, value] of Object.entries(result.options)) {
      if (inputs[name]) inputs[name].value = value ?? "";
    }
  }
  function showSource() {
    const source = inputs.source.value;
    pasted.hidden = source !== "series";
    uploaded.hidden = source !== "file";
    observables.hidden = !MODELS[source]?.observables.length;
    observables.disabled = observables.hidden;
    const isFile = !pasted.hidden || !uploaded.hidden;
    const problem = source === "job" ? problemOf(job.request) : MODELS[source];
    const observable =
      source === "job" ? job.request.observable : !observables.hidden && inputs.observable.value;
    weight.hidden = inputs.weight.disabled = !isFile && observable !== "revisits";
    const isAltered = ["column", "divide_by", "divisor_file", "weight"].some(
      (name) => inputs[name].value && !inputs[name].disabled,
    );
    if (!gammaIsChosen) inputs.gamma.value = isFile || isAltered ? "" : problem.gamma;
  }
  inputs.gamma.addEventListener("input", () => (gammaIsChosen = true));
  element.addEventListener("input", showSource);
  showSource();
  return element;
}

function believedGammas() {
  const gammas = [...new Set(PROBLEMS.map(({ gamma }) => gamma))];
  const models = (gamma) => PROBLEMS.filter((p) => p.gamma === gamma).map((p) => words(p.title));
  return gammas.map((gamma) => `${gamma} for ${models(gamma).join(" and ")}`).join(", and ");
}

function textFields(rows) {
  const fields = rows.map(([name, label, placeholder]) => field(label, name, { placeholder }));
  return h("div", { class: "fields" }, fields);
}

async function submit(inputs, origin) {
  const source = inputs.source.value;
  const body = new FormData();
  if (source === "job") body.set("job", origin);
  else if (source === "series") body.set("series", required(inputs.series.value, "series"));
  else if (source === "file") body.set("file", required(inputs.file.files[0], "file"));
  else for (const [name, value] of Object.entries(MODELS[source].fields)) body.set(name, value);
  if (!inputs.observable[0].matches(":disabled")) body.set("observable", inputs.observable.value);
  if (!inputs.weight.disabled) body.set("weight", inputs.weight.value.trim());
  const [divisorFile] = inputs.divisor_file.files;
  const divisor = inputs.divide_by.value.trim() && inputs.divide_by.value;
  if (divisorFile && divisor) {
    throw new ApiError(422, "Paste the divisor or choose its file, not both.", "divide_by");
  }
  body.set("divide_by", divisorFile ?? divisor);
  if (inputs.force.checked) body.set("force", "true");
  const options = [...SELECTION, ...DIVISOR_SELECTION, ...MORE_OPTIONS].map(([name]) => name);
  for (const name of ["gamma", "label", ...options]) {
    body.set(name, inputs[name].value.trim());
  }
  location.hash = `#/jobs/${(await post("/v1/analyses", body)).id}`;
}

function required(value, name) {
  if (value) return value;
  throw new ApiError(
    422,
    name === "file" ? "Choose a file first." : "Paste the terms first.",
    name,
  );
}
