// Files that the user chose. Packed, as a draft or a job's input holds one, it is { name, base64 }.

import { ApiError } from "./api.js";
import { bytes } from "./format.js";
import { LIMITS } from "./models.js";

const packs = new WeakMap();

/** Reads a series file, so that `packed` has it. */
export async function pack(file) {
  const copy = await readable(file, LIMITS.series_bytes);
  const url = await new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.readAsDataURL(copy);
  });
  packs.set(file, { name: file.name, base64: url.split(",")[1] ?? "" });
}

export function packed(file) {
  return packs.get(file) ?? null;
}

export function unpacked({ name, base64 }) {
  const file = new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name);
  packs.set(file, { name, base64 });
  return file;
}

/**
 * A copy in memory, to send. Chromium will not read a file that has changed since it was chosen,
 * and `fetch` would report that as a fault of the network. Firefox reads it, with its old size.
 */
export async function readable(file, mostBytes, field) {
  if (file.size > mostBytes) {
    throw new ApiError(413, `"${file.name}" is over the limit of ${bytes(mostBytes)}.`, field);
  }
  const data = await file.arrayBuffer().catch(() => null);
  if (data?.byteLength === file.size) return new File([data], file.name);
  const cause = `"${file.name}" has changed or moved since it was chosen. Choose it again.`;
  throw new ApiError(422, cause, field);
}
