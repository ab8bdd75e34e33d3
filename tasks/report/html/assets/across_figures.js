// The sites compared.
const FORMS = ["exponential_2", "quadratic", "linear", "fourier", "gauss", "cubic", "exponential"];
const SYMBOLS = ["triangle-down", "square", "circle", "cross", "triangle-up", "diamond", "triangle-left"];
// These forms often fit alike, and each must still show when they fall on one spot.
const NESTED_SIZES = { fourier: 6, linear: 11, quadratic: 14, cubic: 19 };

figures.latitude = (columns) => {
  const rows = rowsOf(columns);
  const far = Math.min(90, Math.max(...columns.latitude.map(Math.abs)) + 5);
  const near = Math.max(0, Math.min(...columns.latitude.map(Math.abs)) - 5);
  const groups = [false, true].flatMap((monthly) => [false, true].map((southern) => ({
    name: (monthly ? "Monthly means" : "Hourly data") + (southern ? ", southern" : ""),
    marker: {
      size: 9, color: monthly ? RED : BLUE, line: { width: monthly ? 1.5 : 0 },
      symbol: (southern ? "triangle-down" : "circle") + (monthly ? "-open" : ""),
    },
    own: rows.filter((row) => row.monthly === monthly && (row.latitude < 0) === southern),
  })));
  return {
    data: [
      ...groups.filter(({ own }) => own.length).map(({ name, marker, own }) => ({
        x: own.map((row) => Math.abs(row.latitude)), y: pluck(own, "tilt"), name, marker, mode: "markers",
        text: own.map((row) => `${plain(row.name)}<br>${plain(row.source)}, latitude ${row.latitude}°<br>${plane(row)}`),
        hovertemplate: "%{text}<extra></extra>",
      })),
      {
        x: [near, far], y: [near, far], name: "Tilt = latitude", mode: "lines", hoverinfo: "skip",
        line: { color: GREY, width: 1, dash: DASHES[1] },
      },
    ],
    layout: {
      height: 420,
      xaxis: axis("Latitude, north or south (°)"),
      yaxis: axis("Best tilt towards the equator (°)", { zeroline: true, zerolinecolor: MUTED }),
    },
  };
};

figures.formulas = ({ points, x, curves, mirrored }) => ({
  data: [
    {
      x: points.declination_deg, y: points.tilt_deg, name: "monthly optima", mode: "markers",
      text: rowsOf(points).map((row) => `${plain(row.site)}, ${row.period}`),
      marker: { color: INK, opacity: 0.3, size: 5 }, hovertemplate: "%{text}: %{y}°<extra></extra>",
    },
    ...Object.entries(curves).map(([form, y]) => ({
      x, y, name: form, mode: "lines", hovertemplate: "%{y:.1f}° at declination %{x:.1f}°",
      line: { color: COLOURS[FORMS.indexOf(form)], dash: DASHES[FORMS.indexOf(form)], width: 1.8 },
    })),
  ],
  layout: {
    height: 420,
    xaxis: axis(mirrored ? "Declination, towards the site's pole (°)" : "Declination (°)"),
    yaxis: axis("Tilt towards the equator (°)"),
  },
});

figures.taylor = ({ observed, ...columns }) => {
  const fits = rowsOf(columns);
  const angle = (r) => Math.acos(r) * 180 / Math.PI;
  // Good fits crowd along the axis, so only the sector that holds them is drawn.
  const sector = Math.min(180, Math.max(20, 1.25 * Math.max(...columns.r.map(angle))));
  const reach = 1.15 * Math.max(observed, ...columns.std_fitted_deg);
  const ticks = [-0.5, 0, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 1]
    .filter((r) => angle(r) <= sector && (sector < 45 || r !== 0.98));
  const step = Math.max(1, Math.round(observed / 5));
  const guide = { type: "scatterpolar", mode: "lines", showlegend: false, hoverinfo: "skip" };
  const arcs = range(step, 3 * step, step).map((error) => {
    const path = range(0, 180, 3).map((turn) => turn * Math.PI / 180)
      .map((turn) => [observed - error * Math.cos(turn), error * Math.sin(turn)]);
    return {
      ...guide, mode: "lines+text", line: { color: GREY, width: 1, dash: DASHES[0] },
      r: path.map(([x, y]) => Math.hypot(x, y)), theta: path.map(([x, y]) => Math.atan2(y, x) * 180 / Math.PI),
      text: path.map((_, index) => (index === 5 ? `${error}°` : "")), textposition: "middle left",
    };
  });
  return {
    data: [
      ...arcs,
      { ...guide, r: [observed, observed], theta: [0, 0], mode: "markers", showlegend: true, name: "optima found",
        marker: { symbol: "star", size: 13, color: INK }, hoverinfo: "r+name" },
      ...fits.map((fit) => ({
        type: "scatterpolar", mode: "markers", r: [fit.std_fitted_deg], theta: [angle(fit.r)], name: fit.form,
        marker: {
          symbol: `${SYMBOLS[FORMS.indexOf(fit.form)]}-open`, color: COLOURS[FORMS.indexOf(fit.form)],
          size: NESTED_SIZES[fit.form] ?? 10, line: { width: 1.6 },
        },
        hovertemplate: `r ${fit.r.toFixed(4)}, RMSE ${fit.rmse_deg.toFixed(2)}°<br>standard deviation %{r:.2f}°`,
      })),
    ],
    layout: {
      height: 420,
      margin: { l: 16, r: 56, t: 24, b: 145 },
      polar: {
        sector: [0, sector],
        radialaxis: { range: [0, reach], title: { text: "<br>Standard deviation (°)" }, tickangle: 0, nticks: 7, gridcolor: RULE },
        angularaxis: { tickvals: ticks.map(angle), ticktext: ticks.map((r) => `r = ${r}`), gridcolor: RULE },
      },
    },
  };
};
