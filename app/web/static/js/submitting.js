// Submits a job once, however often it is sent, and then shows it.

import { leaveFor } from "./address.js";
import { post } from "./api.js";
import { h } from "./dom.js";
import { draft, keepDraft } from "./drafts.js";
import { notify } from "./errors.js";
import { subject } from "./titles.js";
import { token } from "./token.js";

const KEY = "Idempotency-Key";
const WAS_STORED = "The earlier try was stored, and is in the queue. Send it again for a new job.";
const MAY_BE_STORED = "The job may have been stored. Sending it again will not make a second one.";

/** `onStored` is called before the view changes. If the user has left it, they stay where they are. */
export async function submitJob(path, content, signal, onStored) {
  // The server answers a repeated key with the same job. Ours changes once it has answered.
  const round = draft("round") ?? crypto.getRandomValues(new Uint32Array(3)).join("-");
  keepDraft("round", round);
  const sender = token();
  const headers = { [KEY]: `${round}-${await fingerprint(path, content)}` };
  if (token() !== sender) return;
  const job = await post(path, content, headers).catch((error) => {
    if (error.isTemporary) error.outcome = MAY_BE_STORED;
    if (error.field === KEY) {
      keepDraft("round");
      error.message = WAS_STORED;
    }
    throw error;
  });
  if (token() !== sender) return;
  if (draft("round") === round) keepDraft("round");
  onStored?.();
  const href = `#/jobs/${job.id}`;
  if (signal.aborted) notify("note", "Submitted: ", h("a", { href }, subject(job)));
  await leaveFor(href, signal);
}

// FNV-1a. Browsers offer their own digests over HTTPS only.
async function fingerprint(path, content) {
  const parts =
    content instanceof FormData
      ? [...content].flatMap(([name, value]) => [name, value.name ?? "", "\0", value, "\0"])
      : [JSON.stringify(content)];
  const data = new Uint8Array(await new Blob([path, ...parts]).arrayBuffer());
  return data.reduce((hash, byte) => Math.imul(hash ^ byte, 16777619), 2166136261) >>> 0;
}
