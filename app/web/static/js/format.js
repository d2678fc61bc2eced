// Numbers and times in words. They read as on the command line.

const DOUBLE_DIGITS = 14;

export function duration(seconds) {
  if (seconds < 0.001) return "0.001 s";
  if (seconds < 10) return `${significant(seconds, 2)} s`;
  if (seconds < 90) return `${Math.round(seconds)} s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min`;
  if (seconds < 48 * 3600) return `${(seconds / 3600).toFixed(1)} h`;
  return `${(seconds / 86400).toFixed(1)} days`;
}

export function bytes(count) {
  for (const unit of ["bytes", "KiB", "MiB", "GiB"]) {
    if (count < 1000) return `${significant(count, 3)} ${unit}`;
    count /= 1024;
  }
  return `${count.toFixed(1)} TiB`;
}

export function significant(value, digits) {
  return String(Number(value.toPrecision(digits)));
}

/** Rounded down, so that 100% means done. */
export function percent(fraction) {
  return `${Math.floor(100 * fraction)}%`;
}

export function plural(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** One of the server's names, like closed_trails, in running text. */
export function words(name) {
  return name.replaceAll("_", " ");
}

export function title(name) {
  return name[0].toUpperCase() + words(name).slice(1);
}

/** One of the server's messages, with a capital and a full stop. */
export function sentence(text) {
  return text.replace(/^[a-z](?=[a-z]* )/, (c) => c.toUpperCase()).replace(/(?<=[\w)”])$/, ".");
}

export function localTime(timestamp) {
  return new Date(timestamp).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
}

/** 2.720603(15) for 2.7206027 ± 0.0000145, as `with_error` in worker/analysis/basics/notation.py. */
export function withError(value, error) {
  if (value === null || value === undefined) return "–";
  if (!error || error < Math.abs(value) * 10 ** -DOUBLE_DIGITS) {
    return significant(value, DOUBLE_DIGITS);
  }
  const size = Math.max(Math.abs(value), error);
  const power = size >= 1e-4 && size < 1e5 ? 0 : Math.floor(Math.log10(size));
  const spread = Number((error / 10 ** power).toPrecision(2));
  const places = Math.max(0, 1 - Math.floor(Math.log10(spread)));
  const digits = spread >= 1 ? spread.toFixed(places) : Math.round(spread * 10 ** places);
  const exponent = power ? `e${power > 0 ? "+" : ""}${power}` : "";
  return `${(value / 10 ** power).toFixed(places)}(${digits})${exponent}`;
}
