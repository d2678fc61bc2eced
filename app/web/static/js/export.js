// Getting text out of the page: the clipboard, and files.

import { actionButton } from "./controls.js";
import { h } from "./dom.js";

const FORMAT_LABELS = { bfile: "b-file", latex: "LaTeX" };

export function copyButton(label, errors, text) {
  const button = actionButton(label, errors, copyAndConfirm, {
    class: "quiet",
    "aria-live": "polite",
  });
  async function copyAndConfirm() {
    await copy(text);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = label), 1500);
  }
  return button;
}

/** `content` gives the file's text, or a promise of it. A link could not send the token. */
export function downloadButton(label, errors, name, content) {
  async function download() {
    const href = URL.createObjectURL(new Blob([await content()]));
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
  return actionButton(`↓ ${label}`, errors, download, {
    class: "quiet",
    "aria-label": `Download ${label}: ${name}`,
  });
}

/** A button for each format, of which `suffixes` maps the names. `content` gives one's text. */
export function formatButtons(suffixes, name, content, errors) {
  return Object.entries(suffixes).map(([format, suffix]) => {
    const label = FORMAT_LABELS[format] ?? format.toUpperCase();
    return downloadButton(label, errors, `${name}.${suffix}`, () => content(format));
  });
}

export function bfile(terms, first = 0, step = 1) {
  return terms.map((term, index) => `${first + index * step} ${term}\n`).join("");
}

async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // There is no clipboard API over plain HTTP, which is how most labs reach their server.
  const focused = document.activeElement;
  const area = h("textarea", { style: "position: fixed; top: 0; opacity: 0" }, text);
  document.body.append(area);
  area.select();
  const copied = document.execCommand("copy");
  area.remove();
  focused.focus();
  if (!copied) throw new Error("The browser refused to copy. Select the text instead.");
}
