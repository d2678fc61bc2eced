// Calls to the server. Counts stay strings from here to the screen: numbers round above 2^53.

import { ROOT } from "./storage.js";
import { token, tokenHasChanged } from "./token.js";

const READ_TIMEOUT_MS = 10_000;
const WRITE_TIMEOUT_MS = 60_000;

export class ApiError extends Error {
  /** A status of 0 means that no reply came. `field` names the control at fault. */
  constructor(status, message, field = null) {
    super(message);
    this.status = status;
    this.field = field;
  }

  get isTemporary() {
    return this.status === 0 || this.status >= 500;
  }
}

export async function get(path, bearer) {
  return JSON.parse(await send(path, { method: "GET" }, bearer));
}

export function getText(path) {
  return send(path, { method: "GET" });
}

export async function post(path, content = {}, headers = {}) {
  const body = content instanceof FormData ? content : JSON.stringify(content);
  return JSON.parse(await send(path, { method: "POST", body, headers }));
}

export function remove(path) {
  return send(path, { method: "DELETE" });
}

/** For `catch`: null in place of what does not exist. */
export function nullIfMissing(error) {
  if (error.status !== 404) throw error;
  return null;
}

/** `path` is one of ours, like /v1/me, or a link from the server, which has the prefix already. */
async function send(path, options, bearer = token()) {
  if (tokenHasChanged())
    throw new ApiError(401, "Nothing was sent: another tab changed the token.");
  const url = path.startsWith(`${ROOT}/v1/`) ? path : ROOT + path;
  const headers = { ...options.headers, ...(bearer && { Authorization: `Bearer ${bearer}` }) };
  const signal = AbortSignal.timeout(options.method === "GET" ? READ_TIMEOUT_MS : WRITE_TIMEOUT_MS);
  let response, text;
  try {
    response = await fetch(url, { ...options, headers, signal, cache: "no-store" });
    text = await response.text();
  } catch {
    throw new ApiError(0, "No reply came from the server.");
  }
  if (response.ok) return text;
  if (response.status === 401 && bearer === token()) {
    window.dispatchEvent(new Event("unauthorised"));
  }
  if (response.headers.get("Content-Type") !== "application/problem+json") {
    throw new ApiError(response.status, `A proxy replied with HTTP error ${response.status}.`);
  }
  const { detail, field, option } = JSON.parse(text);
  throw new ApiError(response.status, detail, option ?? field);
}
