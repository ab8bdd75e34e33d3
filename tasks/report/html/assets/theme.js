// What all charts share. Each entry of `figures` turns a chart's data into Plotly's traces and layout.
const figures = {};
const { registry, ensemble, letters } = JSON.parse(document.getElementById("models").textContent);

const [INK, MUTED, RULE] = ["#1d2733", "#566270", "#e7eaee"];
// Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes and symbols repeat the difference.
const [GREY, SKY, ORANGE, GREEN, PINK, BLUE, RED] =
  ["#7b848e", "#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#0072b2", "#d55e00"];
const COLOURS = [GREY, SKY, ORANGE, GREEN, PINK, BLUE, RED];
const DASHES = ["2px,2px", "6px,3px", "8px,2px,2px,2px", "12px,3px", "3px,5px", "solid", "6px,2px,2px,2px,2px,2px"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const YEARLY = "Irradiation (kWh/m² a year)";
const STATUS = {
  confirmed: { sign: "", symbol: "circle", color: BLUE },
  unconfirmed: { sign: " †", symbol: "diamond-open", color: RED },
  experimental: { sign: " ‡", symbol: "x", color: RED },
};

const range = (start, stop, step = 1) =>
  Array.from({ length: Math.floor((stop - start) / step) + 1 }, (_, index) => start + index * step);
const TILTS = range(0, 90);

/** The rows of an object of columns. */
const rowsOf = (columns) =>
  Object.values(columns)[0].map((_, index) =>
    Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[index]])));
const pluck = (rows, name) => rows.map((row) => row[name]);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** Plotly reads some HTML tags in its labels, so users' text goes through here. */
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const whole = (value) => Math.round(value).toLocaleString("en");
const facing = (azimuth) => (azimuth === 180 ? "south" : "north");
const plane = (row) => (row.tilt_deg ? `${row.tilt_deg}° facing ${facing(row.azimuth_deg)}` : "flat");
const modelName = (model) => registry[model].title + STATUS[registry[model].status].sign;
const modelLabel = (model, chosen) => (model === chosen ? `<b>${modelName(model)}</b>` : modelName(model));

/** An ensemble model looks the same in every chart. */
function modelLine(model, chosen) {
  const index = ensemble.indexOf(model);
  if (index < 0) return model === chosen ? { color: INK, width: 2.8 } : { color: ORANGE, dash: DASHES[1] };
  return { color: COLOURS[index], dash: DASHES[index], width: model === chosen ? 2.8 : 1.6 };
}

/** The tilt, below zero where the plane faces the pole. */
const signed = (row, equator, name = "tilt_deg") => (row.azimuth_deg === equator ? row[name] : -row[name]);

/** The range within 1%, as error bars around the signed tilts. */
function leeway(rows, equator) {
  const ends = rows.map((row) =>
    ["tilt_low_deg", "tilt_high_deg"].map((end) => signed(row, equator, end) - signed(row, equator)));
  return {
    array: ends.map((pair) => Math.max(...pair)), arrayminus: ends.map((pair) => -Math.min(...pair)),
    symmetric: false, color: "#a9b2bc", thickness: 1.4, width: 0,
  };
}

const describeOptimum = (row) =>
  `${plane(row)}, ${whole(row.irradiation_kwh_m2)} kWh/m²<br>within 1%: ${row.tilt_low_deg}° to ${row.tilt_high_deg}°`;

const axis = (text, more = {}) => ({
  title: { text, standoff: 8, font: { size: 12 } },
  automargin: true, fixedrange: true, gridcolor: RULE, zeroline: false, ticklabelstandoff: 3, ...more,
});
const tiltAxis = (azimuth) => axis(`Tilt facing ${facing(azimuth)} (°)`, { range: [0, 90], dtick: 15 });

/** For signed tilts: where any is below zero, the title says which way that faces. */
function signedAxis(rows, equator, more = {}) {
  const poleward = rows.some((row) => signed(row, equator) < 0);
  const text = `Tilt facing ${facing(equator)} (°)` + (poleward ? `<br>below 0: facing ${facing(180 - equator)}` : "");
  return axis(text, { zeroline: true, zerolinecolor: MUTED, ...more });
}

/** One labelled row for each name, the first at the top. */
const rowAxis = (names) => axis("", {
  type: "category", categoryarray: names, range: [names.length - 0.4, -0.6], dtick: 1, showgrid: false,
  tickfont: { size: 11, color: INK }, ticks: "", ticklabelstandoff: 4,
});

const upright = (x, more = {}) => ({
  type: "line", x0: x, x1: x, yref: "y domain", y0: 0, y1: 1, line: { color: INK, width: 1 }, ...more,
});

const baseLayout = () => ({
  height: 370,
  margin: { l: 8, r: 12, t: 10, b: 8 },
  font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: MUTED },
  legend: { orientation: "h", x: 0, xref: "container", y: 0, yref: "container", yanchor: "bottom" },
  hoverlabel: { bgcolor: "#fff", bordercolor: MUTED, font: { color: INK, size: 12 }, namelength: -1 },
  hovermode: "closest",
  dragmode: false, // so that a finger on a chart scrolls the page
});
