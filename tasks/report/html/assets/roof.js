// "My roof": a plane's share of the best plane's light, read from the grid behind the chart of tilt and direction.
const POINTS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"];
const [TILT_STEP, AZIMUTH_STEP] = [5, 10];
const ASK = "Enter a tilt and a direction for its share of the best plane's light.";
const DOUBTFUL = "The clock is in doubt, so this share and the best plane's direction are unreliable.";
// docs/report.md gives these errors, and tests/integration/test_report_roof.py holds them.
const ERRORS = {
  "hours": "Interpolation adds at most 0.3 percentage points to the error of the data and the model.",
  "synthetic-hours": "It is an estimate from monthly means, which cannot tell east from west: on real years "
    + "such shares were off by 1.3 percentage points on average, and at worst by 7.",
  "monthly-means": "It is an estimate by a monthly model, which cannot tell east from west: on real years "
    + "such shares were off by 3 to 6 percentage points on average, and at worst by 18.",
};

/** Degrees from 0 to `most`, with a point or a comma and perhaps the sign °; else NaN. */
function degreesIn(text, most) {
  const degrees = Number(/^(\d+[.,]?\d*|[.,]\d+)\s*°?$/.exec(text)?.[1].replace(",", "."));
  return degrees <= most ? degrees : NaN;
}

/** Degrees clockwise from north, from a number or a compass point such as SE or south-east; else NaN. */
function azimuthIn(text) {
  const point = POINTS.indexOf(text.toUpperCase().replace(/ORTH|OUTH|AST|EST|[\s-]/g, ""));
  return point < 0 ? degreesIn(text, 360) % 360 : point * 360 / POINTS.length;
}

/** The cubic through `valueAt` of the four whole numbers from `first`, at `x`. */
function cubic(valueAt, first, x) {
  const nodes = range(first, first + 3);
  const weight = (node) => nodes.reduce((all, other) => (other === node ? all : all * (x - other) / (node - other)), 1);
  return nodes.reduce((sum, node) => sum + weight(node) * valueAt(node), 0);
}

/** The year's kWh/m² on any plane, from grid[tilt][azimuth]. The azimuths run on round north. */
function irradiationOn(grid, tilt, azimuth) {
  const [row, column] = [tilt / TILT_STEP, azimuth / AZIMUTH_STEP];
  const around = (sums) => cubic((at) => sums.at(at % sums.length), Math.floor(column) - 1, column);
  return cubic((at) => around(grid[at]), clamp(Math.floor(row) - 1, 0, grid.length - 4), row);
}

function describeRoof(roof, tilt, azimuth) {
  const { site, source, basis } = roof.dataset;
  const chart = roof.closest("article").querySelector(`[data-source="${CSS.escape(source)}"] [data-kind=map] script`);
  const { irradiation, best, doubtful } = JSON.parse(chart.textContent);
  const estimate = basis !== "hours";
  const sumAt = (facing) => irradiationOn(irradiation, tilt, facing);
  // Means cannot know that east beats west, or that a turned plane beats the best.
  const sum = Math.min(best.irradiation_kwh_m2, estimate ? (sumAt(azimuth) + sumAt(360 - azimuth)) / 2 : sumAt(azimuth));
  const share = 100 * sum / best.irradiation_kwh_m2;
  const angles = (up, round) =>
    (up ? `${up}° facing ${POINTS[Math.round(round / 22.5) % POINTS.length]} (${round}°)` : "a flat plane");
  const options = [`--source ${source}`, `--tilt ${tilt}`, ...(tilt ? [`--azimuth ${azimuth}`] : [])];
  const command = element("code", { textContent: `solarcore design ${site}` });
  command.append(...options.flatMap((textContent) => [" ", element("span", { textContent })]));
  return [
    element("b", { textContent: estimate ? `About ${share.toFixed(0)}%` : `${share.toFixed(1)}%` }),
    ` of the best plane's light: ${whole(sum)} kWh/m² a year on `
      + `${angles(tilt, azimuth)}, against ${whole(best.irradiation_kwh_m2)} on ${angles(best.tilt_deg, best.azimuth_deg)}.`,
    doubtful ? element("span", { className: "warning", textContent: DOUBTFUL }) : "",
    element("small", { textContent: `This is light on an unshaded plane. ${ERRORS[basis]} For the electricity, run` }),
    command,
  ];
}

function answerRoof(roof) {
  const fields = roof.elements;
  const [tiltText, directionText] = [fields.tilt.value.trim(), fields.direction.value.trim()];
  const tilt = degreesIn(tiltText, 90);
  const azimuth = tilt === 0 && !directionText ? 0 : azimuthIn(directionText);
  const [badTilt, badDirection] = [tiltText && Number.isNaN(tilt), directionText && Number.isNaN(azimuth)].map(Boolean);
  fields.tilt.ariaInvalid = badTilt;
  fields.direction.ariaInvalid = badDirection;
  const problem = badTilt ? "The tilt must be a number from 0 (flat) to 90 (upright)."
    : badDirection ? "The direction must be a compass point such as SE, or 0 to 360° clockwise from north."
    : !tiltText && !directionText ? ASK
    : !tiltText ? "Enter the tilt too, from 0 (flat) to 90 (upright)."
    : Number.isNaN(azimuth) ? "Enter the direction too: a compass point, or degrees clockwise from north."
    : "";
  roof.classList.toggle("answered", !problem);
  roof.querySelector("output").replaceChildren(...(problem ? [problem] : describeRoof(roof, tilt, azimuth)));
}

document.body.append(element("datalist", { id: "compass" }));
document.getElementById("compass").append(...POINTS.map((point) => new Option(point)));
for (const output of document.querySelectorAll(".roof output")) output.textContent = ASK;
addEventListener("input", ({ target }) => target.matches(".roof input") && answerRoof(target.closest(".roof")));
