// The four figures of an analysis as Plotly data and layouts. app/plots.py draws the same four.

import { significant, withError } from "./format.js";

// Okabe and Ito's palette, which colour-blind readers can tell apart.
const [BLUE, ORANGE, GREEN, RED, GREY] = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#777777"];
const STYLES = [
  { color: BLUE, symbol: "circle" },
  { color: ORANGE, symbol: "square" },
  { color: GREEN, symbol: "triangle-up" },
];
const ESTIMATE = { color: RED, symbol: "diamond", size: 10 };
const DASHED = { color: GREY, dash: "dash", width: 1 };
const X_C = "x<sub>c</sub>";
const MOST_PANELS = 4;

export const FIGURES = [
  { name: "ratios", title: "Ratios of successive terms", build: ratios },
  { name: "approximants", title: "Accepted approximants", build: approximants },
  { name: "amplitudes", title: "Amplitudes from successive terms", build: amplitudes },
  { name: "singularities", title: "Singularities in the complex plane", build: singularities },
];

function ratios({ ratios: section, series: { step }, estimates: { lambda, gamma } }) {
  if (section.unavailable) return section;
  const shown = withoutFirst(section.points, 1 / 6); // The first few hide the trend.
  const data = ["even n", "odd n"].map((name, parity) => {
    const chosen = shown.filter(({ n }) => n % 2 === parity);
    const text = chosen.map(({ n }) => `n = ${n}`);
    return dots(
      name,
      chosen.map(({ n, ratio }) => [1 / n, ratio]),
      STYLES[parity],
      { text },
    );
  });
  if (lambda) {
    const ends = [0, 1 / shown[0].n].map((x) => [x, lambda.value * (1 + (gamma.value - 1) * x)]);
    const name = `λ = ${withError(lambda.value, lambda.error)}`;
    data.push(line("λ (1 + (γ − 1)/n)", ends));
    data.push(dots(name, [[0, lambda.value]], ESTIMATE, { cliponaxis: false }));
  }
  const ratio = `c<sub>n</sub> / c<sub>n−${step}</sub>`;
  const xaxis = axis("1/n", { range: [0, 1.05 / shown[0].n] });
  return {
    data,
    layout: { xaxis, yaxis: axis(step > 1 ? `(${ratio})<sup>1/${step}</sup>` : ratio) },
  };
}

function approximants({ approximants: orders, estimates: { x_c: best, gamma }, options }) {
  if (!best) return { unavailable: orders[0].unavailable ?? "no approximant was accepted" };
  const accepted = (entry, combined) =>
    entry.individual
      .filter((a) => !a.defect && a.combined === combined)
      .map((a) => [a.x_c, a.gamma]);
  const earlier = orders.flatMap((entry) => accepted(entry, false));
  const data = [
    dots("from fewer terms", earlier, { color: GREY, opacity: 0.25 }),
    ...orders.map((entry) =>
      dots(`order ${entry.order}`, accepted(entry, true), STYLES[entry.order - 1]),
    ),
  ];

  const biased = options.gamma !== null;
  const [height, heightError] = biased ? [fraction(options.gamma), 0] : [gamma.value, gamma.error];
  const bulk = orders.flatMap((entry) => accepted(entry, true));
  const xRange = view(
    bulk.map(([x]) => x),
    best.value,
    best.error,
  );
  const yRange = view(
    bulk.map(([, y]) => y),
    height,
    heightError,
  );
  if (biased)
    data.push(
      line(
        `assumed γ = ${options.gamma}`,
        xRange.map((x) => [x, height]),
      ),
    );
  const name = `${biased ? "biased " : ""}${X_C} = ${withError(best.value, best.error)}`;
  const bars = { error_x: errorBar(best.error), error_y: errorBar(heightError) };
  data.push(dots(name, [[best.value, height]], ESTIMATE, bars));
  const xaxis = axis(X_C, { range: xRange, nticks: 4 });
  return { data, layout: { xaxis, yaxis: axis("γ", { range: yRange }) } };
}

function amplitudes({ amplitudes: section }) {
  if (section.unavailable) return section;
  const terms = section.terms.slice(0, MOST_PANELS);
  const fits = withoutFirst(section.fits, 1 / 3); // The first fits swing widely.
  const constants = [
    `λ = ${significant(section.lambda, 10)}`,
    `γ = ${significant(section.gamma, 6)}`,
    `Δ = ${significant(section.delta, 3)}`,
  ];
  const note = `<span style="font-size: 11px">at ${constants.join(", ")}</span>`;
  const layout = {
    grid: { rows: terms.length, columns: 1, ygap: 0.15 },
    xaxis: axis(`n, the last term fitted<br>${note}`, { mirror: "all" }),
  };
  const data = terms.map(({ name, exponent, alternating }, index) => {
    const panel = index ? index + 1 : "";
    const factor = `${alternating ? "(−1)<sup>n</sup> " : ""}n<sup>${significant(exponent, 4)}</sup>`;
    layout[`yaxis${panel}`] = axis(name, { nticks: 4 });
    const joined = { mode: "lines+markers", line: { width: 1 }, yaxis: `y${panel}` };
    const style = { color: [BLUE, ORANGE, GREEN, RED][index], size: 5 };
    return dots(
      `${name} ${factor}`,
      fits.map((fit) => [fit.n, fit[name]]),
      style,
      joined,
    );
  });
  return { data, layout };
}

function singularities({ singularities: section }) {
  if (section.unavailable) return section;
  const { recurring, roots } = section;
  const centre = recurring.find((found) => found.physical) ?? recurring[0];
  const radius = Math.hypot(centre.real, centre.imag);
  const circle = Array.from({ length: 121 }, (_, k) => (k * Math.PI) / 60).map((angle) => [
    radius * Math.cos(angle),
    radius * Math.sin(angle),
  ]);
  const annotations = recurring
    .filter(({ imag, gamma }) => imag === 0 && gamma !== null)
    .map(({ real, gamma }) => ({
      text: `γ = ${significant(gamma, 4)}`,
      x: real,
      y: 0,
      yshift: real > 0 ? 18 : -18,
      showarrow: false,
      bgcolor: "rgba(255, 255, 255, 0.85)",
    }));
  const data = [
    dots("roots of single approximants", roots, { color: BLUE, size: 4, opacity: 0.4 }),
    line(`|x| = ${significant(radius, 6)}`, circle),
    dots(
      "recurring",
      recurring.map(({ real, imag }) => [real, imag]),
      { color: RED, symbol: "circle-open", size: 13, line: { width: 2 } },
    ),
  ];
  const reach = () => [-2.6 * radius, 2.6 * radius];
  const yaxis = axis("Im x", { range: reach(), scaleanchor: "x" });
  return { data, layout: { xaxis: axis("Re x", { range: reach() }), yaxis, annotations } };
}

function dots(name, points, marker, more = {}) {
  const [x, y] = [0, 1].map((index) => points.map((point) => point[index]));
  return { name, x, y, type: "scatter", mode: "markers", marker: { size: 6, ...marker }, ...more };
}

function line(name, points) {
  return dots(name, points, {}, { mode: "lines", line: DASHED, hoverinfo: "skip" });
}

function errorBar(size) {
  return { type: "data", array: [size], visible: size > 0, color: RED };
}

function axis(text, more = {}) {
  return {
    title: { text, standoff: 8 },
    automargin: true,
    showline: true,
    mirror: true,
    zeroline: false,
    ticks: "outside",
    linecolor: GREY,
    gridcolor: "#e6e6e6",
    exponentformat: "power",
    hoverformat: ".12~g",
    ...more,
  };
}

function withoutFirst(items, share) {
  return items.slice(Math.floor(items.length * share));
}

function fraction(text) {
  const [numerator, denominator = 1] = text.split("/");
  return numerator / denominator;
}

/** Axis limits around the bulk of the values and the mark, whatever a few strays do. */
function view(values, mark, error) {
  const strays = values.length > 10 ? Math.floor(values.length / 10) : 0;
  const bulk = values.toSorted((a, b) => a - b).slice(strays, values.length - strays);
  const [low, high] = [Math.min(...bulk, mark - error), Math.max(...bulk, mark + error)];
  const margin =
    high - low > 1e-14 * Math.abs(mark) ? 0.6 * (high - low) : 0.01 * (Math.abs(mark) || 1);
  return [low - margin, high + margin];
}
