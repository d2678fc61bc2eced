// Draws an analysis's figures with Plotly, and offers each as SVG.

import { cardWithActions, errorBox, h } from "./dom.js";
import { downloadButton } from "./export.js";
import { FIGURES } from "./figures.js";

// No mode bar: its buttons cannot be reached by keyboard, and one of them uploads the plot.
const CONFIG = { responsive: true, displayModeBar: false, showTips: false };

// There a drag must scroll the page.
const ON_TOUCH_SCREEN = window.matchMedia("(pointer: coarse)").matches;

let loading = null;

export function plots(result, signal) {
  const cards = FIGURES.map(({ name, title, build }) => plot(name, title, build(result), signal));
  const hint = h("small", {}, "Drag on a plot to zoom in, and double-click to zoom out.");
  return [h("div", { class: "halves" }, cards), !ON_TOUCH_SCREEN && hint];
}

function plot(name, title, { unavailable, data, layout }, signal) {
  if (unavailable) {
    return cardWithActions(
      title,
      null,
      h("p", { class: "empty" }, `Not available: ${unavailable}.`),
    );
  }
  const errors = errorBox();
  const area = h("div", { class: "plot", id: `plot-${name}`, role: "img", "aria-label": title });
  const drawn = draw(area, data, layout, signal);
  drawn.catch((error) => (errors.textContent = error.message));

  async function svg() {
    await drawn;
    const url = await window.Plotly.toImage(area, { format: "svg", width: 720, height: 520 });
    return decodeURIComponent(url.slice(url.indexOf(",") + 1));
  }
  return cardWithActions(title, downloadButton("SVG", errors, `${name}.svg`, svg), errors, area);
}

async function draw(area, data, layout, signal) {
  await loadPlotly();
  if (signal.aborted) return;
  signal.addEventListener("abort", () => window.Plotly.purge(area));
  const frame = {
    font: { family: "Helvetica, Arial, sans-serif", size: 12, color: "#1b2530" },
    margin: { l: 55, r: 15, t: 10, b: 45 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
    hovermode: "closest",
    dragmode: ON_TOUCH_SCREEN ? false : "zoom",
  };
  await window.Plotly.newPlot(area, data, { ...frame, ...layout }, CONFIG);
}

// Plotly is several megabytes, so only a view with plots loads it.
function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = null;
      reject(new Error("The plotting library did not load. Reload the page to try again."));
    };
    document.head.append(h("script", { src: "lib/plotly.min.js", onload: resolve, onerror }));
  });
  return loading;
}
