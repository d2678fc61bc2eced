// A modulus, as people write one.

import { ApiError } from "./api.js";
import { field } from "./controls.js";

const WRITTEN = /^(\d{1,20})(?: *(?:\^|\*\*) *(\d{1,2}))?(?: *([+-]) *(\d{1,20}))?$/;

export function modulusField(ifEmpty) {
  return field("Modulus", "modulus", { hint: `Such as 1000003, 2^61-1 or 2^64; ${ifEmpty}.` });
}

/** In decimal, or null if the field is empty. */
export function modulusOf(inputs) {
  const text = inputs.modulus.value.trim().replace("−", "-");
  if (!text) return null;
  const [, base = 0, power = 1, sign = "", offset = 0] = WRITTEN.exec(text) ?? [];
  const modulus = BigInt(base) ** BigInt(power) + BigInt(sign + offset);
  if (modulus >= 2n && modulus <= 2n ** 64n) return String(modulus);
  throw new ApiError(422, "modulus must be a whole number from 2 to 2^64", "modulus");
}
