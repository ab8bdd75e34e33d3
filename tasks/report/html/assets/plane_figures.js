// Which plane is best: by tilt, by direction, by month and by schedule.
const SCHEDULES = {
  fixed: "Fixed", two_tilts: "2 tilts a year", three_tilts: "3 tilts a year", four_tilts: "4 tilts a year",
  seasonal: "Each season", monthly: "Each month",
};
const RULES_OF_THUMB = {
  latitude: "Fixed at latitude", fixed_mean: "Fixed at mean optimum", seasonal_mean: "Seasonal mean optima",
  extraterrestrial: "Monthly, by geometry",
};

figures.curves = ({ curves, best, chosen }) => ({
  data: Object.entries(curves).map(([model, y]) => ({
    x: TILTS, y, meta: model, name: modelLabel(model, chosen), mode: "lines", line: modelLine(model, chosen),
    hovertemplate: "%{y:,.0f} kWh/m²",
  })),
  layout: {
    height: 390,
    hovermode: "x unified",
    xaxis: { ...tiltAxis(best.azimuth_deg), unifiedhovertitle: { text: "Tilt %{x}°" } },
    yaxis: axis(YEARLY, { tickformat: ",d" }),
    shapes: [
      upright(best.tilt_low_deg, {
        type: "rect", x1: best.tilt_high_deg, fillcolor: "#fdf0cf", line: { width: 0 }, layer: "below",
      }),
      upright(best.tilt_deg),
    ],
    annotations: [{
      x: best.tilt_deg, y: 0.03, yref: "paper", xanchor: "left", showarrow: false,
      text: `<b>${best.tilt_deg}°</b>`, font: { color: INK, size: 12 },
    }],
  },
});

figures.map = ({ tilt_deg, irradiation, best, equator, doubtful }) => {
  // The equator's direction is in the middle, so the pole's is at both edges.
  const offsets = range(-180, 180, 10);
  const azimuthAt = (offset) => (equator + offset + 360) % 360;
  const sums = irradiation.map((row) => offsets.map((offset) => row[azimuthAt(offset) / 10]));
  const shares = sums.map((row) => row.map((sum) => sum / best.irradiation_kwh_m2));
  const contour = (start, end, more) => ({
    type: "contour", x: offsets, y: tilt_deg, z: shares, showscale: false, showlegend: false, ...more,
    contours: {
      start, end, size: 0.1, showlabels: true, labelformat: ".0%", labelfont: { size: 10, color: INK },
      coloring: more.colorscale ? "fill" : "none",
    },
  });
  const ticks = range(-180, 180, 90);
  const colours = doubtful ? ["#fff", "#e4e7ea", "#aab2bb"] : ["#fffef8", "#fdeab5", "#f0ad2e"];
  return {
    data: [
      contour(0.1, 0.9, {
        colorscale: [[0, colours[0]], [0.6, colours[1]], [1, colours[2]]], line: { color: MUTED, width: 0.5 },
        customdata: sums, text: sums.map(() => offsets.map((offset) => `${azimuthAt(offset)}°`)),
        hovertemplate: "Tilt %{y}°, azimuth %{text}<br>%{customdata:,.0f} kWh/m², %{z:.1%} of the best<extra></extra>",
      }),
      ...[0.95, 0.99].map((share) => contour(share, share, { line: { color: INK, width: 0.8 }, hoverinfo: "skip" })),
      {
        x: [(best.azimuth_deg - equator + 540) % 360 - 180], y: [best.tilt_deg], mode: "markers", cliponaxis: false,
        name: `Best: tilt ${best.tilt_deg}°, azimuth ${best.azimuth_deg}°${doubtful ? " (unreliable)" : ""}`,
        marker: { symbol: "star", size: 11, color: INK },
        hovertemplate: `${whole(best.irradiation_kwh_m2)} kWh/m²`,
      },
    ],
    layout: {
      height: 390,
      showlegend: true,
      xaxis: axis("Azimuth (° clockwise from north)", {
        range: [-180, 180], tickvals: ticks, ticks: "outside",
        ticktext: ticks.map(azimuthAt).map((azimuth) => `${"NESW"[azimuth / 90]}<br>${azimuth}`),
      }),
      yaxis: axis("Tilt (°)", { range: [0, 90], dtick: 15, ticks: "outside" }),
    },
  };
};

figures.months = ({ optima, schedules, equator }) => {
  const best = rowsOf(optima);
  const lines = { fixed: [GREY, "solid"], two_tilts: [ORANGE, DASHES[1]], four_tilts: [GREEN, DASHES[0]] };
  const drawn = Object.entries(schedules).map(([name, columns]) => [name, rowsOf(columns)]);
  return {
    data: [
      ...drawn.map(([name, rows]) => ({
        x: range(1, 12), y: rows.map((row) => signed(row, equator)), text: rows.map(plane), meta: name,
        name: SCHEDULES[name], mode: "lines", hovertemplate: "%{text}",
        line: { shape: "hvh", color: lines[name][0], dash: lines[name][1] },
      })),
      {
        x: optima.month, y: best.map((row) => signed(row, equator)), text: best.map(describeOptimum),
        meta: "optimum", name: "Month's best", mode: "markers", marker: { color: BLUE, size: 8 },
        error_y: leeway(best, equator), hovertemplate: "%{text}",
      },
    ],
    layout: {
      hovermode: "x unified",
      xaxis: axis("Month", {
        range: [0.5, 12.5], tickvals: range(1, 12), ticktext: MONTHS, tickfont: { size: 10 }, showgrid: false,
      }),
      yaxis: signedAxis([...best, ...drawn.flatMap(([, rows]) => rows)], equator, { rangemode: "tozero" }),
    },
  };
};

figures.gains = ({ schedule, gain_pct, irradiation_kwh_m2 }) => {
  const names = schedule.map((name) => SCHEDULES[name] ?? RULES_OF_THUMB[name]);
  const [low, high] = [Math.min(0, ...gain_pct), Math.max(0.1, ...gain_pct)];
  const room = (low ? 0.5 : 0.25) * (high - low); // for the figures at the bars' ends
  return {
    data: [{
      type: "bar", orientation: "h", x: gain_pct, y: names, ids: schedule, customdata: irradiation_kwh_m2,
      marker: { color: schedule.map((name) => (name in SCHEDULES ? BLUE : "#bfdcee")) },
      texttemplate: "%{x:.1f}%", textposition: "outside", textfont: { color: INK },
      hovertemplate: "%{y}<br>%{customdata:,.0f} kWh/m² a year, %{x:+.2f}%<extra></extra>",
    }],
    layout: {
      bargap: 0.35,
      xaxis: axis("Gain over a flat panel (%)", { range: [low && low - room, high + room] }),
      yaxis: rowAxis(names),
    },
  };
};
