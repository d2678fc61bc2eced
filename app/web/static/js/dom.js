// Builds elements. Strings always become text nodes, so users' text is never read as HTML.

/** `onclick` and the like add listeners. Null, undefined and false are left out everywhere. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (isPresent(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(isPresent));
  return element;
}

/** Leaves unchanged text alone, which keeps a selection and spares screen readers. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Keeps `parent`'s children in step with a list that is polled. Rebuilding them would lose the
 * focus and clicks in progress, so `create(item)` gives { element, update(item) } once for each key.
 * If the focus was in one that goes, it passes to a neighbour's first link, or else to `refuge`.
 */
export function liveList(parent, keyOf, create, refuge) {
  let shown = new Map();
  return (items) => {
    const focused = document.activeElement;
    const place = [...parent.children].findIndex((child) => child.contains(focused));
    shown = new Map(items.map((item) => [keyOf(item), shown.get(keyOf(item)) ?? create(item)]));
    const kept = new Set([...shown.values()].map(({ element }) => element));
    for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
    items.forEach((item, index) => {
      const { element, update } = shown.get(keyOf(item));
      const there = parent.children[index] ?? null;
      if (there !== element) parent.insertBefore(element, there);
      update?.(item);
    });
    if (place < 0 || parent.contains(document.activeElement)) return;
    const neighbour = parent.children[Math.min(place, items.length - 1)];
    (focused.isConnected ? focused : (neighbour?.querySelector("a") ?? refuge))?.focus();
  };
}

export function card(title, ...children) {
  return h("section", { class: "card" }, h("h2", {}, title), children);
}

export function cardWithActions(title, actions, ...children) {
  const heading = h("div", { class: "row" }, h("h2", {}, title), actions);
  return h("section", { class: "card" }, heading, children);
}

/** Names and values, without those that have no value. */
export function facts(entries) {
  const known = Object.entries(entries).filter(([, value]) => isPresent(value));
  return h(
    "dl",
    {},
    known.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );
}

export function errorBox(text = "") {
  return h("p", { class: "error", role: "alert" }, text);
}

function isPresent(value) {
  return value !== null && value !== undefined && value !== false;
}
