// Electricity: rows by their density, and the horizon.
figures.density = ({ gcr, tilt_deg, tilt_low_deg, tilt_high_deg, yield_kwh_kwp, land_kwh_m2 }) => {
  const trace = (y, yaxis, color, hovertemplate, more) =>
    ({ x: gcr, y, yaxis, mode: "lines+markers", line: { color }, hovertemplate, ...more });
  const within = {
    array: tilt_high_deg.map((high, index) => high - tilt_deg[index]),
    arrayminus: tilt_low_deg.map((low, index) => tilt_deg[index] - low),
    symmetric: false, color: "#a9b2bc", thickness: 1.4, width: 0,
  };
  // The axis spans a tenth of the yield at least, so that a loss of 0.5% does not look like a collapse.
  const [least, most] = [Math.min(...yield_kwh_kwp), Math.max(...yield_kwh_kwp)];
  const span = Math.max(most - least, 0.1 * most);
  return {
    data: [
      trace(tilt_deg, "y", BLUE, "%{y}°", { name: "Best tilt", error_y: within }),
      trace(yield_kwh_kwp, "y2", ORANGE, "%{y:,.0f} kWh/kWp", { name: "Yield" }),
      trace(land_kwh_m2, "y3", GREEN, "%{y:,.0f} kWh/m²", { name: "Land" }),
    ],
    layout: {
      height: 390,
      showlegend: false,
      hovermode: "x unified",
      hoversubplots: "axis",
      grid: { rows: 3, columns: 1, pattern: "coupled", ygap: 0.15 },
      xaxis: axis("Ground coverage ratio (panel width over pitch)", { dtick: 0.1, range: [-0.03, 0.83] }),
      yaxis: axis("Best tilt (°)", { rangemode: "tozero" }),
      yaxis2: axis("kWh/kWp", { tickformat: ",d", range: [most - 1.12 * span, most + 0.12 * span] }),
      yaxis3: axis("kWh/m² of land", { rangemode: "tozero" }),
    },
  };
};

figures.horizon = ({ skyline, paths, equator }) => {
  const azimuths = (offsets) => offsets.map((offset) => Math.round(equator + offset + 360) % 360);
  const hovertemplate = "%{y:.0f}° high at azimuth %{text}°";
  const [around, ticks] = [range(-180, 180), range(-180, 180, 90)];
  // In the tropics a path leaves by one edge and comes back by the other.
  const broken = (x, values) => values.flatMap((value, at) => (Math.abs(x[at] - x[at - 1]) > 180 ? [null, value] : [value]));
  return {
    data: [
      {
        x: around, y: skyline, text: azimuths(around), name: "Horizon", mode: "lines", hovertemplate,
        fill: "tozeroy", fillcolor: "#7b848e66", line: { color: GREY, width: 1 },
      },
      ...Object.entries(paths).map(([name, { x, y }], index) => ({
        x: broken(x, x), y: broken(x, y), text: broken(x, azimuths(x)), name, mode: "lines", hovertemplate,
        line: { color: [RED, ORANGE, BLUE][index], dash: ["solid", DASHES[1], DASHES[0]][index] },
      })),
    ],
    layout: {
      height: 390,
      xaxis: axis("Azimuth (° clockwise from north)", {
        range: [-180, 180], tickvals: ticks, ticks: "outside",
        ticktext: azimuths(ticks).map((azimuth) => `${"NESW"[azimuth / 90]}<br>${azimuth}`),
      }),
      yaxis: axis("Elevation (°)", { range: [0, 90], dtick: 15 }),
    },
  };
};
