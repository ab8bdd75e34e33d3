// The map of the sites: its drawing, its legend, and its answers to the pointer and the keys.
const siteMap = document.getElementById("site-map");
const mapSites = JSON.parse(siteMap.querySelector("script").textContent);
const markerLayer = siteMap.querySelector(".markers");
const LEAST_DEGREES = mapSites.length > 1 ? 5 : 16; // at first, so that there is a coast to go by
const LAND_UP_TO_SCALE = 600; // any closer, coasts that are good to a few km would put sites in the sea

// Viridis, over the sites' tilts but at least 10°, so that a degree's difference does not look like a lot.
const RAMP = [[253, 231, 37], [94, 201, 98], [33, 145, 140], [59, 82, 139], [68, 1, 84]];
const knownTilts = pluck(mapSites, "tilt").filter((tilt) => tilt !== null);
const rampLow = Math.min(80, 10 * Math.floor(Math.min(...knownTilts) / 10));
const rampHigh = Math.max(rampLow + 10, 10 * Math.ceil(Math.max(...knownTilts) / 10));
const alongRamp = (tilt) => (tilt - rampLow) / (rampHigh - rampLow);

function tiltColour(tilt) {
  if (tilt === null) return "#fff";
  const place = alongRamp(tilt) * (RAMP.length - 1);
  const at = Math.min(Math.floor(place), RAMP.length - 2);
  return `rgb(${RAMP[at].map((value, channel) => Math.round(value + (place - at) * (RAMP[at + 1][channel] - value)))})`;
}

function drawLegend(ramp) {
  const tilts = range(0, 4).map((step) => rampLow + step * (rampHigh - rampLow) / 4);
  ramp.style.backgroundImage = `linear-gradient(to right, ${tilts.map(tiltColour)})`;
  ramp.append(...[0, 2, 4].map((step) => element("span", { textContent: `${tilts[step]}°` })));
}

let chosenView = null; // null shows all the sites
function mapView() {
  const size = { width: siteMap.clientWidth, height: siteMap.clientHeight };
  return chosenView ? bounded({ ...chosenView, ...size }) : viewOf(mapSites, size, LEAST_DEGREES);
}

function siteMarker({ site, name, tilt, answers }) {
  const title = `${name}: ${answers.join("; ")}`;
  const link = element("a", { className: "dot", href: `#site-${site}`, title, ariaLabel: title });
  link.textContent = tilt === null ? "–" : `${tilt}°`;
  link.style.background = tiltColour(tilt);
  if (tilt !== null && alongRamp(tilt) > 0.5) link.style.color = "#fff";
  return link;
}

function groupMarker(sites) {
  const title = `Zoom to ${sites.length} sites: ${pluck(sites.slice(0, 5), "name").join(", ")}${sites.length > 5 ? "…" : ""}`;
  const button = element("button", { className: "dot group", textContent: `×${sites.length}`, title, ariaLabel: title });
  const slices = pluck(sites, "tilt").sort((a, b) => a - b).map((tilt, index) =>
    `${tiltColour(tilt)} 0 ${(index + 1) / sites.length}turn`);
  button.style.setProperty("--ring", `conic-gradient(${slices})`);
  button.addEventListener("click", () => {
    const view = mapView();
    // From afar, stop where the coast still shows. Choosing them again goes all the way.
    const degrees = view.scale < LAND_UP_TO_SCALE / 2 ? view.height / (LAND_UP_TO_SCALE - 1) : 0;
    const closer = viewOf(sites, view, degrees);
    showView({ ...closer, scale: Math.max(closer.scale, 1.5 * view.scale) }, sites[0]);
  });
  return button;
}

/** Put each site's name beside its marker, on the first side where it covers nothing. */
function addNames(view, markers) {
  const taken = markers.map(({ x, y }) => ({ left: x - 14, top: y - 14, width: 28, height: 28 }));
  const zoom = siteMap.querySelector(".zoom");
  taken.push({ left: zoom.offsetLeft, top: zoom.offsetTop, width: zoom.offsetWidth, height: zoom.offsetHeight });
  const overlap = (a, b) =>
    a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;
  const named = markers.filter(({ sites }) => sites.length === 1);
  const labels = named.map(({ sites }) => element("bdi", { textContent: sites[0].name, ariaHidden: "true" }));
  markerLayer.append(...labels);
  const sizes = labels.map((label) => ({ width: label.offsetWidth, height: label.offsetHeight }));
  named.forEach(({ x, y }, index) => {
    const { width, height } = sizes[index];
    const box = [[15, -height / 2], [-15 - width, -height / 2], [-width / 2, 14], [-width / 2, -14 - height]]
      .map(([right, down]) => ({ left: x + right, top: y + down, width, height }))
      .find((box) => inside(view, { x: box.left, y: box.top }, 0)
        && inside(view, { x: box.left + width, y: box.top + height }, 0) && !taken.some((other) => overlap(box, other)));
    if (!box) return labels[index].remove();
    taken.push(box);
    labels[index].style.translate = `${box.left}px ${box.top}px`;
  });
}

function drawGuides(view, markers) {
  const grid = graticule(view).map(({ x, y, label }) => (x === undefined
    ? `<path d="M0 ${y}H${view.width}"/>` + (y > 14 && y < view.height - 18 ? `<text x="4" y="${y - 3}">${label}</text>` : "")
    : `<path d="M${x} 0V${view.height}"/>` + (x < view.width - 50 ? `<text x="${x + 3}" y="${view.height - 4}">${label}</text>` : "")));
  const leaders = markers.filter(({ from }) => from).map(({ x, y, from }) =>
    `<path class="leader" d="M${x} ${y}L${from.x} ${from.y}"/><circle cx="${from.x}" cy="${from.y}" r="1.5"/>`);
  const [north, south] = [90, -90].map((latitude) => clamp(project(view, { ...view, latitude }).y, 0, view.height));
  const pastPoles = `<path class="past-poles" d="M0 0H${view.width}V${north}H0zM0 ${south}H${view.width}V${view.height}H0z"/>`;
  siteMap.querySelector(".guides").innerHTML = [pastPoles, ...grid, ...leaders].join("");
}

/** Draw the map, and give the keyboard's focus to the marker that holds `focused`. */
function drawMap(focused) {
  const view = mapView();
  const { x, y } = project(view, view);
  const world = siteMap.querySelector(".world");
  world.style.display = view.scale > LAND_UP_TO_SCALE ? "none" : "";
  world.setAttribute("transform",
    `translate(${x} ${y}) scale(${eastScale(view)} ${view.scale}) translate(${-view.longitude} ${view.latitude})`);
  siteMap.classList.toggle("close", view.scale > LAND_UP_TO_SCALE);
  siteMap.classList.toggle("moved", chosenView !== null);

  const markers = markersIn(view, mapSites).sort((a, b) => a.x - b.x);
  const hadFocus = markerLayer.contains(document.activeElement);
  const controls = markers.map(({ x, y, sites }) => {
    const control = sites.length > 1 ? groupMarker(sites) : siteMarker(sites[0]);
    Object.assign(control.style, { left: `${x}px`, top: `${y}px` });
    return control;
  });
  markerLayer.replaceChildren(...controls);
  addNames(view, markers);
  drawGuides(view, markers);
  if (hadFocus) (controls[markers.findIndex(({ sites }) => sites.includes(focused))] ?? zoomIn).focus({ preventScroll: true });
}

function showView(view, focused) {
  chosenView = view;
  drawMap(focused);
}

const zoomed = (view, factor) => ({ ...view, scale: view.scale * factor });
const moved = (view, right, down) =>
  ({ ...view, longitude: view.longitude + right / eastScale(view), latitude: view.latitude - down / view.scale });

const [zoomIn, zoomOut, showAll] = siteMap.querySelectorAll(".zoom button");
zoomIn.addEventListener("click", () => showView(zoomed(mapView(), 2)));
zoomOut.addEventListener("click", () => showView(zoomed(mapView(), 0.5)));
showAll.addEventListener("click", () => showView(null));

siteMap.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
  if (!step || event.altKey || event.metaKey) return;
  event.preventDefault();
  showView(moved(mapView(), ...step));
});

let dragged = null; // the pointer, and the view, when a drag began
siteMap.addEventListener("pointerdown", (event) => {
  if (event.button || !event.isPrimary || event.target.closest("a, button")) return;
  dragged = { x: event.clientX, y: event.clientY, view: mapView(), before: chosenView };
  siteMap.setPointerCapture(event.pointerId);
});
siteMap.addEventListener("pointermove", (event) => {
  if (dragged && event.isPrimary) showView(moved(dragged.view, dragged.x - event.clientX, dragged.y - event.clientY));
});
// The browser cancels a touch that turns out to scroll the page.
siteMap.addEventListener("pointercancel", () => dragged && showView(dragged.before));
siteMap.addEventListener("lostpointercapture", () => { dragged = null; });

document.querySelectorAll("#map-legend .ramp").forEach(drawLegend);
new ResizeObserver(() => drawMap()).observe(siteMap);
