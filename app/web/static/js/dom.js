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

export function card(title, ...children) {
  return h("section", { class: "card" }, h("h2", {}, title), children);
}

export function cardWithActions(title, actions, ...children) {
  const heading = h("div", { class: "row" }, h("h2", {}, title), actions);
  return h("section", { class: "card" }, heading, children);
}

export function table(headings, rows) {
  const head = h(
    "thead",
    {},
    h(
      "tr",
      {},
      headings.map((text) => h("th", { scope: "col" }, text)),
    ),
  );
  const body = h(
    "tbody",
    {},
    rows.map((row) =>
      h(
        "tr",
        {},
        row.map((cell) => h("td", {}, cell)),
      ),
    ),
  );
  return h("div", { class: "scroll" }, h("table", {}, head, body));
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
