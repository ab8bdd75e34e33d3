// The map's geometry. A view is its centre in degrees, its scale in pixels for a degree north, and its size in pixels.
const MAP_MARGIN = 44;
const MAX_SCALE = 20000; // about 5 m a pixel
const MARKER_ROOM = 30;
const MAX_FANNED = 5;

/** The same longitude, from −180 up to 180. */
const wrapped = (degrees) => degrees - 360 * Math.floor((degrees + 180) / 360);
const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** Pixels for a degree east: shapes are true at the centre's latitude. */
const eastScale = (view) => view.scale * Math.max(0.1, Math.cos(view.latitude * Math.PI / 180));

const project = (view, { longitude, latitude }) => ({
  x: view.width / 2 + wrapped(longitude - view.longitude) * eastScale(view),
  y: view.height / 2 - (latitude - view.latitude) * view.scale,
});

const inside = (view, { x, y }, margin) =>
  x >= margin && x <= view.width - margin && y >= margin && y <= view.height - margin;

/** The scale at which the whole world is within the margins. It stays above 0 in a window too small for them. */
const leastScale = ({ width, height }) =>
  Math.max(0.1, Math.min((width - 2 * MAP_MARGIN) / 360, (height - 2 * MAP_MARGIN) / 180));

/** The nearest view that is neither too far, too close, nor past a pole. */
function bounded(view) {
  const scale = clamp(view.scale, leastScale(view), MAX_SCALE);
  const reach = Math.max(0, 90 - (view.height / 2 - MAP_MARGIN) / scale);
  return { ...view, scale, longitude: wrapped(view.longitude), latitude: clamp(view.latitude, -reach, reach) };
}

/** The view of all these sites, with at least `degrees` of latitude. It leaves out the widest gap in longitude. */
function viewOf(sites, size, degrees = 0) {
  const [easts, norths] = ["longitude", "latitude"].map((name) => pluck(sites, name).sort((a, b) => a - b));
  const gaps = easts.map((east, index) => east - (easts[index - 1] ?? easts.at(-1) - 360));
  const widest = Math.max(...gaps);
  const centre = { longitude: easts[gaps.indexOf(widest)] + (360 - widest) / 2, latitude: (norths[0] + norths.at(-1)) / 2 };
  for (let scale = Math.min(MAX_SCALE, size.height / degrees); ; scale *= 0.95) {
    const view = bounded({ ...size, ...centre, scale });
    if (view.scale > scale || sites.every((site) => inside(view, project(view, site), MAP_MARGIN - 1))) return view;
  }
}

/**
 * The markers in view, none over another: {x, y, sites}. Neighbours share one, unless a few have room to fan out
 * or no zoom can part them. A fanned marker has its site's true point as `from`.
 */
function markersIn(view, sites) {
  const groups = [];
  for (const site of sites) {
    const point = project(view, site);
    const near = groups.find((group) => apart(group, point) < MARKER_ROOM);
    if (near) near.sites.push(site);
    else groups.push({ ...point, sites: [site] });
  }
  const hasRoom = (group) => groups.every((other) =>
    other === group || apart(group, other) >= fanRadius(group) + fanRadius(other) + MARKER_ROOM);
  const fans = (group) => view.scale === MAX_SCALE || (group.sites.length <= MAX_FANNED && hasRoom(group));
  return groups
    .flatMap((group) => (group.sites.length > 1 && fans(group) ? fanned(view, group) : [group]))
    .filter((marker) => inside(view, marker, 0));
}

const fanRadius = ({ sites: { length } }) => (length > 1 ? Math.max(22, MARKER_ROOM / 2 / Math.sin(Math.PI / length)) : 0);

/** A ring of markers around the group, in the order in which its sites lie around their middle. */
function fanned(view, group) {
  const points = group.sites.map((site) => ({ site, ...project(view, site) }));
  const mean = (name) => points.reduce((sum, point) => sum + point[name], 0) / points.length;
  const [x, y] = [mean("x"), mean("y")];
  const bearing = (point) => Math.atan2(point.y - y, point.x - x);
  return points.sort((a, b) => bearing(a) - bearing(b)).map((point, index) => {
    const angle = bearing(points[0]) + 2 * Math.PI * index / points.length;
    const radius = fanRadius(group);
    return { x: group.x + radius * Math.cos(angle), y: group.y + radius * Math.sin(angle), sites: [point.site], from: point };
  });
}

/** The meridians and parallels in view: {x} or {y}, and a label. */
function graticule(view) {
  const lines = (centre, pixels, scale) => {
    const steps = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60];
    const step = steps.find((each) => each * scale >= 70) ?? 90;
    const reach = pixels / 2 / scale;
    return range(Math.ceil((centre - reach) / step), (centre + reach) / step).map((count) => count * step);
  };
  const label = (degrees, sides) => {
    const size = Number(Math.abs(degrees).toFixed(3));
    return size % 180 ? `${size}° ${sides[Number(degrees < 0)]}` : `${size}°`;
  };
  return [
    ...lines(view.longitude, view.width, eastScale(view)).map((east) =>
      ({ x: view.width / 2 + (east - view.longitude) * eastScale(view), label: label(wrapped(east), "EW") })),
    ...lines(view.latitude, view.height, view.scale).filter((north) => Math.abs(north) <= 90).map((north) =>
      ({ y: view.height / 2 - (north - view.latitude) * view.scale, label: label(north, "NS") })),
  ];
}
