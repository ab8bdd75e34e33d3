// How sure the answer is: models, years, measurements and gaps.
const ROW_HEIGHT = 16;

figures.optima = ({ optima, best, equator, chosen }) => {
  const rows = rowsOf(optima).sort((a, b) => signed(b, equator) - signed(a, equator));
  const label = (row) => modelLabel(row.model, chosen);
  return {
    data: Object.entries(STATUS).map(([status, { sign, symbol, color }]) => {
      const own = rows.filter((row) => registry[row.model].status === status);
      return {
        x: own.map((row) => signed(row, equator)), y: own.map(label), ids: pluck(own, "model"),
        name: status + sign, mode: "markers", marker: { symbol, color, size: 8 }, error_x: leeway(own, equator),
        text: own.map(describeOptimum), hovertemplate: "%{y}<br>%{text}<extra></extra>",
      };
    }).filter((trace) => trace.x.length),
    layout: {
      height: 90 + ROW_HEIGHT * rows.length,
      xaxis: signedAxis(rows, equator),
      yaxis: rowAxis(rows.map(label)),
      shapes: [upright(signed(best, equator), { layer: "below", line: { color: "#f5c766", width: 5 } })],
    },
  };
};

figures.deviation = ({ deviation, least_risk, tilt_deg, equator, chosen }) => {
  const letter = (model) => letters[ensemble.indexOf(model)];
  // Each unbroken run of tilts at which one model is the safest.
  const runs = Object.entries(least_risk).flatMap(([model, tilts]) =>
    tilts.filter((tilt) => !tilts.includes(tilt - 1)).map((first) =>
      ({ model, first, last: tilts.find((tilt) => tilt >= first && !tilts.includes(tilt + 1)) })));
  return {
    data: [
      ...ensemble.map((model) => ({
        x: TILTS, y: deviation[model], meta: model, name: `${letter(model)}: ${modelLabel(model, chosen)}`,
        mode: "lines", line: modelLine(model, chosen), hovertemplate: "%{y:.2f}%",
      })),
      {
        type: "bar", yaxis: "y2", showlegend: false, hoverinfo: "skip", meta: "least_risk", customdata: runs,
        x: runs.map((run) => (run.first + run.last) / 2), y: runs.map(() => 1),
        width: runs.map((run) => run.last - run.first + 1),
        marker: { color: runs.map((run) => modelLine(run.model).color + "66"), line: { color: "#fff", width: 1 } },
        text: runs.map((run) => (run.last - run.first > 2 ? letter(run.model) : "")),
        textposition: "inside", insidetextanchor: "middle", textangle: 0, textfont: { color: INK },
      },
    ],
    layout: {
      height: 90 + ROW_HEIGHT * 27, // level with the chart of all models beside it
      hovermode: "x unified",
      xaxis: { ...tiltAxis(equator), anchor: "y2", unifiedhovertitle: { text: "Tilt %{x}°" } },
      yaxis: axis("Largest deviation from another model (%)", { domain: [0.08, 1], rangemode: "tozero" }),
      yaxis2: { domain: [0, 0.06], range: [0, 1], visible: false, fixedrange: true },
      shapes: [upright(tilt_deg)],
    },
  };
};

figures.years = ({ years, p90, equator }) => {
  const rows = rowsOf(years);
  const tilts = rows.map((row) => signed(row, equator));
  const [first, last] = [years.year[0] - 0.5, years.year.at(-1) + 0.5];
  const dots = { x: years.year, mode: "markers", showlegend: false, text: rows.map(plane) };
  const level = {
    x: [first, last], y: [p90, p90], meta: "p90", name: `P90, weather alone: ${whole(p90)} kWh/m²`,
    mode: "lines", line: { color: RED, dash: DASHES[1], width: 1.5 }, hoverinfo: "name", showlegend: true,
  };
  return {
    data: [
      {
        ...dots, y: years.irradiation_kwh_m2, meta: "irradiation", marker: { color: BLUE, size: 9 },
        hovertemplate: "%{x}: %{y:,.0f} kWh/m² at %{text}<extra></extra>",
      },
      {
        ...dots, y: tilts, yaxis: "y2", meta: "tilt", marker: { color: INK, size: 7, symbol: "square" },
        hovertemplate: "%{x}: %{text}<extra></extra>",
      },
      ...(p90 === null ? [] : [level]),
    ],
    layout: {
      xaxis: axis("Year", {
        anchor: "y2", range: [first, last], tickformat: "d", dtick: Math.ceil((last - first) / 7), showgrid: false,
      }),
      yaxis: axis("kWh/m² a year", { domain: [0.46, 1], tickformat: ",d" }),
      yaxis2: signedAxis(rows, equator, {
        domain: [0, 0.36], range: [Math.min(...tilts) - 2.5, Math.max(...tilts) + 2.5], nticks: 5,
      }),
    },
  };
};

figures.scores = ({ model, rmse_w_m2, mbe_w_m2, chosen }) => {
  const shared = { y: model.map((id) => modelLabel(id, chosen)), ids: model, hovertemplate: "%{x:.1f} W/m²" };
  return {
    data: [
      { ...shared, x: rmse_w_m2, name: "RMSE", type: "bar", orientation: "h", marker: { color: "#9ccbe8" } },
      {
        ...shared, x: mbe_w_m2, name: "Bias (modelled − measured)", mode: "markers",
        marker: { color: INK, symbol: "diamond", size: 7 },
      },
    ],
    layout: {
      height: 90 + ROW_HEIGHT * model.length,
      hovermode: "y unified",
      xaxis: axis("Error (W/m²)", { zeroline: true, zerolinecolor: MUTED }),
      yaxis: rowAxis(shared.y),
    },
  };
};

figures.coverage = ({ year, month, coverage, used }) => {
  const rows = rowsOf({ year, month, coverage, used });
  const years = [...new Set(year)];
  const grid = (value, absent = null) => years.map((each) => range(1, 12).map((number) => {
    const row = rows.find((row) => row.year === each && row.month === number);
    return row ? value(row) : absent;
  }));
  return {
    data: [{
      type: "heatmap", x: MONTHS, y: years.map(String), z: grid((row) => 100 * row.coverage),
      zmin: 0, zmax: 100, xgap: 2, ygap: 2, showscale: false, hoverongaps: false,
      colorscale: [[0, "#f0ad2e"], [0.8999, "#fdeab5"], [0.9, "#e3f0f9"], [1, "#9ccbe8"]],
      text: grid((row) => (row.used ? String(Math.floor(100 * row.coverage)) : "×"), ""),
      texttemplate: "%{text}", textfont: { size: 10, color: INK },
      customdata: grid((row) => (row.used ? "used" : "not used")),
      hovertemplate: "%{x} %{y}: %{z:.1f}% covered, %{customdata}<extra></extra>",
    }],
    layout: {
      height: 50 + 24 * years.length,
      margin: { l: 8, r: 2, t: 4, b: 40 },
      xaxis: axis("", { showgrid: false, ticks: "", tickangle: 0, dtick: 1, tickfont: { size: 10 } }),
      yaxis: rowAxis(years.map(String)),
    },
  };
};
