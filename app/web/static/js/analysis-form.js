// Submit an analysis: of a pasted or uploaded series, of the server's longest, or of a job's.

import { ApiError, get, post } from "./api.js";
import { actionForm, choices, field } from "./controls.js";
import { errorBox, fill, h } from "./dom.js";
import { bfile } from "./export.js";
import { subject } from "./format.js";
import { poll } from "./polling.js";

/** The exponent that walks and trails on the square lattice are believed to share. */
export const LATTICE_GAMMA = "43/32";

const SOURCES = {
  series: "Paste",
  file: "Upload",
  trails: "The server's longest trails",
  walks: "The server's longest walks",
};

const MORE_OPTIONS = [
  ["lambda", "Assumed λ", "estimated"],
  ["x_c", "or assumed x_c", "estimated"],
  ["delta", "Assumed Δ", "estimated"],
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
  const origin = counted ? job.id : job?.request.job;
  const own = origin && { job: counted ? subject(job) : `The counts of job ${origin}` };
  const pasted = field("Terms", "series", {
    tag: "textarea",
    rows: 9,
    spellcheck: "false",
    placeholder: "1, 4, 12, 36, 108, …",
    hint: "At least 10 terms: a list from n = 0, or lines of n and the count, as in a b-file or CSV.",
  });
  const uploaded = field("Series file", "file", {
    type: "file",
    hint: "A b-file, .ser, CSV, a plain list or a JSON result, of up to 2 MiB.",
  });
  const element = actionForm(
    "Analyse",
    (inputs) => submit(inputs, origin),
    choices("Series", "source", { ...own, ...SOURCES }),
    pasted,
    uploaded,
    field("Assumed γ (optional)", "gamma", {
      hint: `It sharpens λ and A. Walks and trails are believed to have ${LATTICE_GAMMA}.`,
    }),
    field("Label (optional)", "label", { maxlength: 200, value: job?.label }),
    h(
      "details",
      { open: Boolean(job) },
      h("summary", {}, "More options"),
      h(
        "div",
        { class: "fields" },
        MORE_OPTIONS.map(([name, label, placeholder]) => field(label, name, { placeholder })),
      ),
    ),
  );

  const inputs = element.elements;
  let gammaIsChosen = Boolean(job) && !counted;
  if (gammaIsChosen) {
    inputs.series.value = bfile(result.series.terms, result.series.first_n, result.series.step);
    for (const [name, value] of Object.entries(result.options)) {
      if (inputs[name]) inputs[name].value = value ?? "";
    }
  }
  function showSource() {
    const source = inputs.source.value;
    pasted.hidden = source !== "series";
    uploaded.hidden = source !== "file";
    if (!gammaIsChosen) inputs.gamma.value = pasted.hidden && uploaded.hidden ? LATTICE_GAMMA : "";
  }
  inputs.gamma.addEventListener("input", () => (gammaIsChosen = true));
  for (const source of inputs.source) source.addEventListener("change", showSource);
  showSource();
  return element;
}

async function submit(inputs, origin) {
  const source = inputs.source.value;
  const body = new FormData();
  if (source === "job") body.set("job", origin);
  else if (source === "series") body.set("series", required(inputs.series.value, "series"));
  else if (source === "file") body.set("file", required(inputs.file.files[0], "file"));
  else body.set("model", source);
  for (const name of ["gamma", "label", ...MORE_OPTIONS.map(([option]) => option)]) {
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
