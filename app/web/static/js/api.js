// Calls to the server. Counts stay strings from here to the screen: numbers round above 2^53.

/** The prefix under which a proxy shows the server, or "". */
export const ROOT = location.pathname.replace(/\/+$/, "");

// Servers under one host name share the browser's storage.
const TOKEN_KEY = `trailmill.token${ROOT}`;
const READ_TIMEOUT_MS = 10_000;
const WRITE_TIMEOUT_MS = 60_000;

export class ApiError extends Error {
  /** A status of 0 means that no reply came. */
  constructor(status, message, field = null) {
    super(message);
    this.status = status;
    this.field = field;
  }

  get isTemporary() {
    return this.status === 0 || this.status >= 500;
  }
}

let token = withStorage((storage) => storage.getItem(TOKEN_KEY));

export function hasToken() {
  return Boolean(token);
}

export function keepToken(value) {
  token = value;
  withStorage((storage) =>
    value ? storage.setItem(TOKEN_KEY, value) : storage.removeItem(TOKEN_KEY),
  );
}

export async function get(path, bearer = token) {
  return JSON.parse(await send(path, { method: "GET" }, bearer));
}

export function getText(path) {
  return send(path, { method: "GET" }, token);
}

export async function post(path, content = {}) {
  const body = content instanceof FormData ? content : JSON.stringify(content);
  return JSON.parse(await send(path, { method: "POST", body }, token));
}

export function remove(path) {
  return send(path, { method: "DELETE" }, token);
}

/** `path` is one of ours, like /v1/me, or a link from the server, which has the prefix already. */
async function send(path, options, bearer) {
  const url = path.startsWith(`${ROOT}/v1/`) ? path : ROOT + path;
  const headers = bearer ? { Authorization: `Bearer ${bearer}` } : {};
  const signal = AbortSignal.timeout(options.method === "GET" ? READ_TIMEOUT_MS : WRITE_TIMEOUT_MS);
  let response, text;
  try {
    response = await fetch(url, { ...options, headers, signal, cache: "no-store" });
    text = await response.text();
  } catch {
    throw new ApiError(0, "The server cannot be reached.");
  }
  if (response.ok) return text;
  if (response.status === 401 && bearer === token) window.dispatchEvent(new Event("unauthorised"));
  const isProblem = response.headers.get("Content-Type") === "application/problem+json";
  const problem = isProblem ? JSON.parse(text) : { detail: `HTTP error ${response.status}` };
  throw new ApiError(response.status, problem.detail, problem.field);
}

// A browser may be set to refuse storage. The token then lasts until the page is closed.
function withStorage(use) {
  try {
    return use(window.localStorage);
  } catch {
    return null;
  }
}
