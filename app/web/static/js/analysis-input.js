// What a job gives the analysis form to start from: a count's series, or an analysis's own input.

import { seriesFile } from "./analysis-series.js";
import { get, nullIfMissing } from "./api.js";
import { OPTIONS } from "./models.js";
import { problemOf } from "./problems.js";

const FROM_RESULT =
  "This job is from before inputs were kept. These are only the terms that it analysed.";
const LOST = "This job is from before inputs were kept. Give its series again.";

/** The form's `values`, the `count` that it may name as its source, and perhaps a `note`. */
export async function startingPoint(id) {
  const job = await get(`/v1/jobs/${id}`);
  const { request, label } = job;
  if (job.kind === "enumeration") {
    return { count: job, values: { ...stored(request), source: "job", label } };
  }
  const input = await get(`/v1/jobs/${id}/input`).catch(nullIfMissing);
  const count = request.job && (await get(`/v1/jobs/${request.job}`).catch(nullIfMissing));
  if (!input) return withoutInput(job, count);

  const { fields, files } = input;
  const values = { ...asTyped(fields), file: files.file, divisor_file: files.divide_by };
  if (!request.model) return { values: { ...values, source: files.file ? "file" : "series" } };
  // An exact series stays on the server when the job that counted it is deleted.
  return { count, values: { ...values, ...stored(request), source: count ? "job" : "stored" } };
}

async function withoutInput({ request, label, status, links }, count) {
  const changed = ([name, value]) => String(value) !== String(OPTIONS[name]);
  const options = Object.fromEntries(Object.entries(request.options).filter(changed));
  const values = asTyped({ ...options, force: request.force, label });
  if (count && !request.reading?.divisor) {
    const { column } = request;
    return { count, values: { ...values, ...stored(count.request), column, source: "job" } };
  }
  if (status !== "succeeded") return { values, note: LOST };
  const { series } = await get(links.result);
  return { values: { ...values, series: seriesFile(series) }, note: FROM_RESULT };
}

function stored(request) {
  return { ...problemOf(request).names, observable: request.observable, steps: request.steps };
}

function asTyped(fields) {
  const typed = Object.entries(fields).map(([name, value]) => {
    if (!Array.isArray(value)) return [name, value];
    if (name === "series" || name === "divide_by") return [name, value.join("\n")];
    // A list of one weight is a scan, as its comma tells the server.
    return [name, value.join(", ") + (name === "weight" && value.length === 1 ? "," : "")];
  });
  return { ...Object.fromEntries(typed), gamma_is_chosen: true };
}
