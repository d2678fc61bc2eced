// Draws a result's figures with Plotly, and offers each as SVG.

import { get } from "./api.js";
import { cardWithActions, errorBox, fill, h } from "./dom.js";
import { downloadButton } from "./export.js";
import { forPlotly } from "./figures.js";
import { load } from "./polling.js";

// No mode bar: its buttons cannot be reached by keyboard, and one of them uploads the plot.
const CONFIG = { responsive: true, displayModeBar: false, showTips: false };

// There a drag must scroll the page.
const ON_TOUCH_SCREEN = window.matchMedia("(pointer: coarse)").matches;

const PLOTLY = new URL("../../lib/plotly.min.js", import.meta.url);

let loading = null;

export function plots(job, signal, layout = "halves figures") {
  const cards = h("div", { class: layout });
  load(cards, signal, async () => {
    const figures = await get(`/v1/jobs/${job.id}/figures`);
    fill(
      cards,
      figures.map((figure) => plot(figure, signal)),
    );
  });
  const hint = h("small", {}, "Drag on a plot to zoom in, and double-click to zoom out.");
  return [cards, !ON_TOUCH_SCREEN && hint];
}

function plot(figure, signal) {
  const { name, title, unavailable } = figure;
  if (unavailable) {
    return cardWithActions(
      title,
      null,
      h("p", { class: "empty" }, `Not available: ${unavailable}.`),
    );
  }
  const errors = errorBox();
  const area = h("div", { class: "plot", id: `plot-${name}`, role: "img", "aria-label": title });
  const { data, layout, height } = forPlotly(figure);
  area.style.height = `${height}px`;
  const drawn = draw(area, data, layout, signal);
  drawn.catch((error) => (errors.textContent = error.message));

  async function svg() {
    await drawn;
    const size = { width: 720, height: 1.3 * height };
    const url = await window.Plotly.toImage(area, { format: "svg", ...size });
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
    document.head.append(h("script", { src: PLOTLY, onload: resolve, onerror }));
  });
  return loading;
}
