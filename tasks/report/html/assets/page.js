// Charts are drawn when they come near the window, since a page of many sites holds thousands.
const drawnWidths = new Map();

function draw(figure) {
  const plot = figure.querySelector(".plot");
  const width = plot.clientWidth;
  if (figure.closest("details:not([open])") || drawnWidths.get(figure) === width) return;
  drawnWidths.set(figure, width);
  const { data, layout } = figures[figure.dataset.kind](JSON.parse(figure.querySelector("script").textContent));
  Plotly.newPlot(plot, data, { ...baseLayout(), ...layout, width }, { displayModeBar: false, showTips: false });
}

const allFigures = [...document.querySelectorAll("figure")];
const nearby = new Set();
const drawNearby = () => nearby.forEach(draw);
const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) nearby[isIntersecting ? "add" : "delete"](target);
  drawNearby();
}, { rootMargin: "600px" });
allFigures.forEach((figure) => watcher.observe(figure));
addEventListener("resize", drawNearby);
addEventListener("toggle", drawNearby, true);

addEventListener("beforeprint", () => {
  document.documentElement.classList.add("printing");
  allFigures.forEach(draw);
});
addEventListener("afterprint", () => {
  document.documentElement.classList.remove("printing");
  drawNearby();
});

document.getElementById("jump")?.addEventListener("change", ({ target }) => {
  location.hash = target.value;
  target.value = "";
});

document.getElementById("open-all")?.addEventListener("change", ({ target }) => {
  for (const details of document.querySelectorAll("details")) details.open = target.checked;
});

/** Rows without a value stay last, whichever way the rest run. */
function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  const value = (row) => row.cells[heading.cellIndex]?.dataset.value;
  const compare = heading.classList.contains("text") ? new Intl.Collator().compare : (a, b) => a - b;
  const rows = [...body.rows];
  const known = rows.filter((row) => value(row) !== undefined).sort((a, b) => sign * compare(value(a), value(b)));
  body.append(...known, ...rows.filter((row) => value(row) === undefined));
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
}

for (const button of document.querySelectorAll("#overview thead button")) {
  button.addEventListener("click", () => sortBy(button.parentElement));
}
