// The acceptance chart and a defect's forecast band. The API is metric; the axes are in the project's units.
import { call, oneAtATime } from "./api.js";

const [BLUE, ORANGE, RED, INK, RULE] = ["#0072b2", "#e69f00", "#d55e00", "#1c2733", "#e6e9ed"];
const MARKERS = [
  ["Acceptable", { color: BLUE, opacity: 0.6 }],
  ["Fails with its neighbours", { color: ORANGE, symbol: "diamond-open", size: 7, line: { width: 1.5 } }],
  ["Fails alone", { color: RED, symbol: "diamond", size: 10 }],
];
const Z95 = 1.645;
const percent = (shares) => shares.map((share) => (share === null ? null : 100 * share));
const figure = (value, digits = 4) => value.toLocaleString("en", { maximumSignificantDigits: digits });
// Plotly reads tags in hover text.
const asText = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function draw(place, traces, xaxis, shapes = []) {
  const axis = { gridcolor: RULE, zeroline: false, linecolor: INK, automargin: true };
  const layout = {
    font: { family: getComputedStyle(place).fontFamily, size: 13, color: INK },
    margin: { l: 55, r: 10, t: 35, b: 45 },
    legend: { orientation: "h", y: 1.01, yanchor: "bottom" },
    hovermode: "closest",
    uirevision: "kept",
    shapes,
    xaxis: { ...axis, ...xaxis },
    yaxis: { ...axis, title: { text: "Depth (% of wall)" }, range: [0, 102] },
  };
  return Plotly.react(place, traces, layout, { displayModeBar: false, responsive: true });
}

function acceptanceTraces(chart, { length, pressure }) {
  const kinds = chart.crossed.map((crossed, i) => (crossed ? 1 + chart.fails_alone[i] : 0));
  const points = ([name, marker], kind) => {
    const of = (values) => values.filter((_, i) => kinds[i] === kind);
    return {
      name, mode: "markers", showlegend: true,
      marker: { size: chart.ids.length > 200 ? 6 : 9, ...marker },
      x: of(chart.length_mm).map((mm) => mm / length[1]), y: percent(of(chart.depth_frac)),
      customdata: of(chart.ids), text: of(chart.ids).map(asText),
      hovertemplate: `Defect %{text}<br>%{y:.0f} % deep, %{x:.3~r} ${length[0]} long<extra></extra>`,
    };
  };
  const lines = chart.lines.map((line, i) => ({
    name: `${i ? "At" : "Limit at"} ${figure(line.maop_mpa / pressure[1])} ${pressure[0]}`,
    mode: "lines", hoverinfo: "skip", line: { color: INK, width: i ? 1 : 2, dash: ["solid", "dash", "dot"][i] },
    x: chart.line_length_mm.map((mm) => mm / length[1]), y: percent(line.depth_frac),
  }));
  return [...MARKERS.map(points), ...lines];
}

function verdictOf({ date, ids, pipe, unacceptable }) {
  const sampled = ids.length < pipe.defects ? ` Drawn: the ${figure(ids.length / 2)} most urgent and a sample of the rest.` : "";
  const counts = `${figure(unacceptable, 9)} of the ${figure(pipe.defects, 9)} defects on this pipe`;
  return `On ${date}, with no further repairs, ${counts} ${unacceptable === 1 ? "is" : "are"} unacceptable.${sampled}`;
}

function startAcceptance(place) {
  const [form, verdict, when] = ["chart-controls", "verdict", "when"].map((id) => document.getElementById(id));
  const [run, units] = [place.dataset.run, JSON.parse(place.dataset.units)];
  const refresh = oneAtATime(async () => {
    try {
      const chart = await call("GET", `/api/runs/${run}/chart?${new URLSearchParams(new FormData(form))}`);
      const range = [0, -1].map((end) => Math.log10(chart.line_length_mm.at(end) / units.length[1]));
      const title = { text: `Length (${units.length[0]})` };
      await draw(place, acceptanceTraces(chart, units), { type: "log", range, title, dtick: "D2", minorloglabels: "complete" });
      when.textContent = `${chart.years} yr, ${chart.date}`;
      verdict.textContent = verdictOf(chart);
    } catch (error) {
      verdict.textContent = error.message;
    }
  });
  form.addEventListener("input", refresh);
  refresh().then(() => place.on?.("plotly_click", ({ points }) => {
    location.assign(`/runs/${run}/defect?id=${encodeURIComponent(points[0].customdata)}`);
  }));
}

function drawBand(place) {
  const { defect, history, forecast } = JSON.parse(place.dataset.detail);
  const readings = history.filter((one) => one.id !== null);
  const series = (rows, name, style) => ({
    x: rows.map((one) => one.date), y: percent(rows.map((one) => one[name])), mode: "lines",
    hovertemplate: "%{x|%Y-%m-%d}: %{y:.0f} %<extra></extra>", ...style,
  });
  const bars = { array: percent(readings.map((one) => Z95 * one.depth_std)), color: INK, thickness: 1 };
  const crossing = {
    type: "line", x0: defect.crossing_date, x1: defect.crossing_date, yref: "paper", y0: 0, y1: 1,
    line: { color: RED, width: 1 }, name: `Unacceptable from ${defect.crossing_date}`, showlegend: true,
  };
  draw(place, [
    series(forecast, "p05_frac", { line: { width: 0 }, showlegend: false }),
    series(forecast, "p95_frac", { name: "5 to 95 %", line: { width: 0 }, fill: "tonexty", fillcolor: `${BLUE}26` }),
    series(forecast, "mean_frac", { name: "Forecast", line: { color: BLUE } }),
    series(forecast, "acceptable_frac", { name: "Deepest acceptable, by itself", line: { color: RED, dash: "dash" } }),
    series(readings, "depth_frac", { name: "Readings", mode: "markers", marker: { color: INK, size: 9 }, error_y: bars }),
  ], { type: "date" }, defect.crossing_date ? [crossing] : []);
}

document.querySelectorAll("#acceptance").forEach(startAcceptance);
document.querySelectorAll("#band").forEach(drawBand);
