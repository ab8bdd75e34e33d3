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
  drawMap();
  allFigures.forEach(draw);
});
addEventListener("afterprint", () => {
  document.documentElement.classList.remove("printing");
  drawNearby();
});
