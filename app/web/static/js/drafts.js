// The drafts' one home: what was typed or chosen in each form, and whose it is.
//
// They belong to the tab, so they outlast Back and a reload, and two tabs do not overwrite each
// other. They are dropped as soon as the tab sees that their owner has signed out.

import { pack, packed, unpacked } from "./files.js";
import { slot } from "./storage.js";

const kept = slot("sessionStorage", "drafts");

/** `person` has a token, or is null. What was typed without a token passes to who signs in. */
export function draftsAreFor(person) {
  const { owner, drafts } = read();
  write({ owner: person, drafts: owner === null || owner === person ? drafts : {} });
}

export function draft(name) {
  return read().drafts[name];
}

/** Without a value, the draft is dropped. */
export function keepDraft(name, value) {
  const { owner, drafts } = read();
  delete drafts[name];
  write({ owner, drafts: { ...drafts, [name]: value } });
}

/**
 * For a form that is being sent. Returns the call to make once its job is stored, which clears what
 * is for one job only, unless the draft has changed since. The rest is a likely start for the next.
 */
export function spendDraft(name) {
  const sent = draft(name);
  return () => {
    const isUnchanged = JSON.stringify(draft(name)) === JSON.stringify(sent);
    if (isUnchanged) keepDraft(name, { ...sent, label: "", confirm: false });
  };
}

/**
 * Fills in a form from its draft, or else from `initial`, and keeps the draft up to date.
 * `update` sets the controls that follow from others, now and at each change.
 */
export function drafted(form, name, initial, update) {
  setValues(form, { ...initial, ...draft(name) });
  update();
  const save = () => form.isConnected && keepDraft(name, valuesOf(form));
  form.addEventListener("input", ({ target }) => {
    update(target);
    save();
    const file = !target.multiple && target.files?.[0];
    // A file that cannot be read is reported when the form is sent.
    if (file) pack(file).then(save, () => {});
  });
}

/** Each control's text, whether it is ticked, or its packed file. Imports are too large to keep. */
export function valuesOf(form) {
  const values = {};
  for (const { name, type, value, checked, files } of form.elements) {
    if (!name || (type === "radio" && !checked)) continue;
    if (type === "file") values[name] = packed(files[0]);
    else values[name] = type === "checkbox" ? checked : value;
  }
  return values;
}

export function setValues(form, values) {
  for (const [name, value] of Object.entries(values)) {
    const control = form.elements.namedItem(name);
    if (!control) continue;
    if (control.type === "checkbox") control.checked = Boolean(value);
    else if (control.type !== "file") control.value = value ?? "";
    else if (value) {
      const chosen = new DataTransfer();
      chosen.items.add(unpacked(value));
      control.files = chosen.files;
      control.dispatchEvent(new Event("restored"));
    }
  }
}

function read() {
  return JSON.parse(kept.read()) ?? { owner: null, drafts: {} };
}

/** Files can fill the browser's quota. The oldest drafts then make room. */
function write({ owner, drafts }) {
  const all = Object.entries(drafts);
  const store = (some) => kept.write(JSON.stringify({ owner, drafts: Object.fromEntries(some) }));
  if (!store(all) && !all.some((_, oldest) => store(all.slice(oldest)))) store(all);
}
