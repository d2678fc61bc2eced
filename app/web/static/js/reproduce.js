// The curl commands that submit a job again, wait for it and print its result.

import { cardWithActions, errorBox, h } from "./dom.js";
import { copyButton } from "./export.js";
import { problemOf } from "./problems.js";
import { token } from "./token.js";

export const SERIES_FILE = "series.txt";

const ROUTES = { enumeration: "jobs", analysis: "analyses", bound: "bounds" };
const API = new URL("../../v1", import.meta.url);

export function reproduction(job) {
  const errors = errorBox();
  const script = commands(job);
  const needs = [
    token() && "Set TRAILMILL_TOKEN to your token first.",
    job.kind === "analysis" && !storedSource(job.request) && `Download ${SERIES_FILE} above first.`,
  ].filter(Boolean);
  return cardWithActions(
    "Reproduce it",
    copyButton("Copy commands", errors, script),
    errors,
    h("pre", {}, script),
    needs.length > 0 && h("small", {}, needs.join(" ")),
  );
}

// No free text goes into these: the server has checked that each value is a number, name or id.
function commands(job) {
  const curl = token() ? 'curl -sS --oauth2-bearer "$TRAILMILL_TOKEN"' : "curl -sS";
  const isCount = job.kind === "enumeration";
  const format = isCount && !job.request.components ? "?format=bfile" : "";
  return [
    `api='${API.href.replaceAll("'", "%27")}'`,
    `job=$(${curl} -f "$api/${ROUTES[job.kind]}" \\`,
    `  ${body(job)} | cut -d'"' -f4)`,
    `while ${curl} "$api/jobs/$job?wait=3600" |`,
    `  grep -qE '"status":"(queued|running)"'; do :; done`,
    `${curl} "$api/jobs/$job/result${format}"`,
    "",
  ].join("\n");
}

function body({ kind, request }) {
  if (kind === "enumeration") {
    const { steps, modulus, components, observable, confirm } = request;
    return json({ ...problemOf(request).fields, steps, modulus, components, observable, confirm });
  }
  if (kind === "bound") return json({ ...request, label: null });
  if (storedSource(request)) return json({ ...storedSource(request), ...request.options });
  const options = { ...request.options, force: request.force ?? null };
  const fields = given(options).map(([name, value]) => `-F ${name}=${value}`);
  return [`-F file=@${SERIES_FILE}`, ...fields].join(" ");
}

/** The series outlasts the job that counted it. A column or a ratio is sent again as a file. */
function storedSource(request) {
  const { steps, observable = null, column, reading } = request;
  if (steps === undefined || column || reading.divisor) return null;
  return { ...problemOf(request).fields, observable, steps };
}

function json(members) {
  return `-d '${JSON.stringify(Object.fromEntries(given(members)))}'`;
}

function given(members) {
  return Object.entries(members).filter(([, value]) => (value ?? false) !== false);
}
