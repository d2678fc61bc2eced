// Turns a figure's definition, which comes from worker/analysis/figures, into Plotly's terms.

const SYMBOLS = { triangle: "triangle-up", ring: "circle-open" };
const PANEL_HEIGHT = 130;
const LEAST_HEIGHT = 400;

export function forPlotly({ x, panels, caption, equal_scales: equalScales }) {
  const note = caption ? `<br><span style="font-size: 11px">${typeset(caption)}</span>` : "";
  const layout = {
    grid: { rows: panels.length, columns: 1, ygap: 0.15 },
    xaxis: { ...axis(x, note), mirror: "all" },
    annotations: [],
  };
  const data = panels.flatMap(({ y, layers, notes }, index) => {
    const suffix = index ? index + 1 : "";
    layout[`yaxis${suffix}`] = { ...axis(y), ...(equalScales && { scaleanchor: "x" }) };
    layout.annotations.push(...notes.map((each) => annotation(each, `y${suffix}`)));
    return layers.map((layer) => trace(layer, `y${suffix}`));
  });
  return { data, layout, height: Math.max(LEAST_HEIGHT, PANEL_HEIGHT * panels.length) };
}

function trace(layer, yaxis) {
  const { label, points, colour: color, symbol, line, size, opacity, errors, tips } = layer;
  const [errorX, errorY] = errors.map((value) => ({
    type: "constant",
    visible: value > 0,
    value,
    color,
  }));
  return {
    type: "scatter",
    name: typeset(label ?? ""),
    showlegend: label !== null,
    x: points.map(([x]) => x),
    y: points.map(([, y]) => y),
    yaxis,
    text: tips ?? undefined,
    hoverinfo: symbol ? "x+y+text" : "skip",
    mode: [line && "lines", symbol && "markers"].filter(Boolean).join("+"),
    marker: {
      symbol: SYMBOLS[symbol] ?? symbol,
      line: { width: symbol === "ring" ? 2 : 0 },
      color,
      size,
      opacity,
    },
    line: { color, width: 1, dash: line === "dashed" ? "dash" : "solid" },
    error_x: errorX,
    error_y: layer.y_errors ? { type: "data", array: layer.y_errors, color } : errorY,
  };
}

function annotation({ text, point: [x, y], above }, yref) {
  const style = { showarrow: false, bgcolor: "rgba(255, 255, 255, 0.85)" };
  return { text: typeset(text), x, y, yref, yshift: above ? 18 : -18, ...style };
}

function axis({ label, limits, integers, most_ticks: ticks }, note = "") {
  return {
    title: { text: typeset(label) + note, standoff: 8, font: { size: 12 } },
    ...(limits && { range: [...limits] }),
    ...(integers && { tickformat: "d" }),
    nticks: ticks ?? 0,
    automargin: true,
    showline: true,
    mirror: true,
    zeroline: false,
    ticks: "outside",
    linecolor: "#777777",
    gridcolor: "#e6e6e6",
    exponentformat: "power",
    hoverformat: ".12~g",
  };
}

function typeset(text) {
  return text
    .replaceAll("<", "&lt;")
    .replaceAll("x_c", "x_{c}")
    .replace(/_\{([^{}]*)\}/g, "<sub>$1</sub>")
    .replace(/\^\{([^{}]*)\}/g, "<sup>$1</sup>");
}
