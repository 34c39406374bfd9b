// A joint, unrolled. The zoom is kept in the address, so that it outlasts choosing a defect or a match.
const [INK, RULE, GREEN, GOLD] = ["#1c2733", "#e6e9ed", "#00795a", "#e69f00"];
const NEWEST_FIRST = ["#d55e00", "#0072b2", "#566270", "#cc79a7", "#56b4e9"];
const DOUBTFUL = 0.7;
const MOST_LABELS = 70;
const NO_CLOCK = 6;
// Plotly reads tags in text.
const asText = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const place = document.getElementById("unrolled");
const [view, axis] = [place.dataset.view, place.dataset.axis].map((text) => JSON.parse(text));
const along = (metres) => (metres - axis.origin_m) / axis.scale;
const hour = (mark) => (mark.clock_deg === null ? NO_CLOCK : mark.clock_deg / 30);
const depth = (mark) => Math.round(100 * mark.depth_frac);
const whole = [along(view.start_m - 0.3), along(view.end_m + 0.3)];

/** Outlines, each drawn a turn above and below too, so that one across 12 o'clock shows on both edges. */
function outlines(marks) {
  const corners = marks.flatMap((mark) => {
    const [left, right] = [-1, 1].map((side) => along(mark.centre_m + (side * mark.length_mm) / 2000));
    const half = mark.clock_deg === null ? 6 : Math.max((6 * mark.width_mm) / view.circumference_mm, 0.04);
    const centres = [-12, 0, 12].map((turn) => hour(mark) + turn).filter((y) => y + half > 0 && y - half < 12);
    return centres.flatMap((y) => [[left, y - half], [right, y - half], [right, y + half], [left, y + half], [left, y - half], [null, null]]);
  });
  return { x: corners.map(([x]) => x), y: corners.map(([, y]) => y), mode: "lines", hoverinfo: "skip" };
}

function inspectionTraces(date, number, labelled) {
  const age = view.inspections.length - 1 - number;
  const color = NEWEST_FIRST[age % NEWEST_FIRST.length];
  const marks = view.marks.filter((mark) => mark.inspection === date);
  const centres = {
    x: marks.map((mark) => along(mark.centre_m)), y: marks.map(hour), mode: "markers+text", cliponaxis: true,
    marker: { color, size: 3 }, legendgroup: date, showlegend: false,
    text: marks.map((mark) => (labelled.has(mark) ? `${depth(mark)}` : "")), textfont: { color, size: 11 },
    textposition: ["top right", "bottom left", "top left", "bottom right"][age % 4],
    customdata: marks.map((mark) => `${new URLSearchParams({ id: mark.id, inspection: date })}`),
    hovertext: marks.map((mark) => `Defect ${asText(mark.id)} of ${date}<br>${depth(mark)} % deep${mark.fate && `, ${mark.fate}`}`),
    hovertemplate: "%{hovertext}<extra></extra>",
  };
  return [{ ...outlines(marks), name: date, legendgroup: date, line: { color, width: 1.2 } }, centres];
}

/** A match across 12 o'clock leaves by one edge and comes back by the other. */
function matchTrace(matches, name, dash) {
  const points = matches.flatMap((match) => {
    const [from, to] = [view.marks[match.earlier], view.marks[match.later]];
    const turn = 12 * Math.round((hour(to) - hour(from)) / 12);
    const line = (up, down) => [[along(from.centre_m), hour(from) + up], [along(to.centre_m), hour(to) - down], [null, null]];
    return turn ? [...line(0, turn), ...line(turn, 0)] : line(0, 0);
  });
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y), name, mode: "lines", hoverinfo: "skip", line: { color: GREEN, width: 1.2, dash } };
}

function shapes() {
  const upright = { yref: "paper", y0: 0, y1: 1, layer: "below" };
  const welds = view.joint === null ? [] : [view.start_m, view.end_m];
  const seams = view.seam_clock_deg === null ? [] : [view.seam_clock_deg / 30];
  return [
    ...view.repairs.map((work) => ({
      ...upright, type: "rect", x0: along(work.start_m), x1: along(work.end_m), fillcolor: "#56627014", line: { width: 0 },
      label: { text: asText(work.kind), textposition: work.kind === "marker" ? "bottom center" : "top center", font: { size: 11 } },
    })),
    ...welds.map((at) => ({ ...upright, type: "line", x0: along(at), x1: along(at), line: { color: INK, width: 2.5 } })),
    ...seams.map((y) => ({
      type: "line", x0: along(view.start_m), x1: along(view.end_m), y0: y, y1: y, name: "Seam", showlegend: true,
      line: { color: INK, width: 1, dash: "dash" },
    })),
  ];
}

function draw(range) {
  const inView = view.marks.filter((mark) => along(mark.centre_m) > range[0] && along(mark.centre_m) < range[1]);
  const labelled = new Set(inView.sort((a, b) => b.depth_frac - a.depth_frac).slice(0, MOST_LABELS));
  const chosen = view.chosen === null ? [] : [view.marks[view.chosen]];
  const lines = { gridcolor: RULE, zeroline: false, linecolor: INK, mirror: true };
  const traces = [
    { ...outlines(chosen), name: "Chosen", line: { color: `${GOLD}99`, width: 9 } },
    matchTrace(view.matches.filter((match) => match.confidence >= DOUBTFUL), "Match", "solid"),
    matchTrace(view.matches.filter((match) => match.confidence < DOUBTFUL), "Doubtful match", "dot"),
    ...view.inspections.flatMap((date, number) => inspectionTraces(date, number, labelled)),
  ];
  return Plotly.react(place, traces, {
    font: { family: getComputedStyle(place).fontFamily, size: 13, color: INK },
    margin: { l: 55, r: 10, t: 35, b: 45 },
    legend: { orientation: "h", y: 1.01, yanchor: "bottom", uirevision: "kept" },
    hovermode: "closest", showlegend: true, shapes: shapes(),
    xaxis: { ...lines, title: { text: axis.title }, range: [...range] },
    yaxis: { ...lines, title: { text: "Clock" }, range: [12, 0], fixedrange: true, tickvals: [0, 3, 6, 9, 12], ticktext: ["12", "3", "6", "9", "12"] },
  }, { displayModeBar: false, responsive: true, doubleClick: false, showTips: false });
}

function firstRange() {
  const kept = location.hash.slice(1).split(",").map(Number);
  const mark = view.marks[view.chosen];
  if (!mark) return whole;
  if (kept[0] < along(mark.centre_m) && along(mark.centre_m) < kept[1]) return kept;
  return [-1, 1].map((side) => along(mark.centre_m + side * Math.max(1.5, mark.length_mm / 1500)));
}

function zoom([from, to]) {
  // Beyond the joint nothing is loaded, and the pipe would look clean.
  const range = from < whole[1] && to > whole[0] ? [Math.max(from, whole[0]), Math.min(to, whole[1])] : whole;
  history.replaceState(null, "", `#${range.map((end) => end.toFixed(3))}`);
  for (const link of document.querySelectorAll("a[data-keeps-zoom]")) link.hash = location.hash;
  return draw(range);
}

await zoom(firstRange());
place.on("plotly_relayout", (change) => "xaxis.range[0]" in change && zoom(place.layout.xaxis.range));
place.on("plotly_doubleclick", () => zoom(whole));
place.on("plotly_click", ({ points }) => location.assign(`?${points[0].customdata}${location.hash}`));
