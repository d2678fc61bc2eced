// Tables that never show a number in part, as one that scrolls or is clipped would.
//
// A table too wide for its place is broken into blocks of columns, one below the other, as in
// print. Each repeats the first column. Only a number that is too long by itself takes two lines.

import { fill, h } from "./dom.js";

export function table(headings, rows) {
  const ruler = h("div"); // It has the table's width, and no height that a new layout would change.
  const blocks = h("div", { class: "blocks" });
  const columns = headings.map((_, column) => column);
  const block = (some) => tableOf(headings, rows, some);

  function layOut(room) {
    const whole = block(columns);
    whole.classList.add("measured");
    fill(blocks, whole);
    const widths = [...whole.rows[0].cells].map((cell) => cell.getBoundingClientRect().width);
    whole.classList.remove("measured");
    const groups = fitting(widths, room);
    if (groups.length > 1) fill(blocks, groups.map(block));
    if (widths.slice(1).some((width) => widths[0] + width > room)) {
      blocks.prepend(h("small", {}, "What is too long for one line goes on in the next."));
    }
  }
  fill(blocks, block(columns));
  new ResizeObserver(([{ contentRect }]) => contentRect.width && layOut(contentRect.width)).observe(
    ruler,
  );
  return h("div", { class: "table" }, ruler, blocks);
}

/** The columns in groups that each fit, with column 0 at the head of each. */
function fitting(widths, room) {
  const groups = [];
  let used = Infinity;
  for (let column = 1; column < widths.length; column++) {
    if (used + widths[column] > room) {
      groups.push([0]);
      used = widths[0];
    }
    groups.at(-1).push(column);
    used += widths[column];
  }
  return groups;
}

function tableOf(headings, rows, columns) {
  const line = (tag, attributes, cells) =>
    h(
      "tr",
      {},
      columns.map((column) => h(tag, attributes, copied(cells[column]))),
    );
  // A triangle's first rows end before its later blocks begin.
  const hasMore = (row) => columns.length < 2 || columns.slice(1).some((c) => row[c] !== undefined);
  return h(
    "table",
    {},
    h("thead", {}, line("th", { scope: "col" }, headings)),
    h(
      "tbody",
      {},
      rows.filter(hasMore).map((row) => line("td", {}, row)),
    ),
  );
}

function copied(cell) {
  return [cell].flat(Infinity).map((part) => (part instanceof Node ? part.cloneNode(true) : part));
}
