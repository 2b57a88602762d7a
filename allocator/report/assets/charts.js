// What all charts share. The hues are Okabe and Ito's, and no meaning rests on hue alone.

const INK = "#1c2430";
const GRID = "#e3e6ea";
const COLOURS = {
  NV: "#0072b2",
  FV: "#e69f00",
  GV: "#4d5560",
  noPath: "#d55e00",
  changed: "#56b4e9",
  closed: "#cc79a7",
};

// Plotly reads some markup in every label.
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

// Starting Plotly takes longer than all the rest of the page, so it waits for the first chart.
let plotlyStarted;
const startPlotly = () =>
  (plotlyStarted ??= unpack("plotly").then((textContent) => document.head.append(el("script", { textContent }))));

function plot(box, traces, layout, onclick) {
  Plotly.react(
    box,
    traces,
    {
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
      hoverlabel: { bgcolor: "white", font: { color: INK }, align: "left" },
      hovermode: "closest",
      ...layout,
    },
    { displayModeBar: false, showTips: false, doubleClick: false },
  );
  box.removeAllListeners("plotly_click");
  if (onclick) box.on("plotly_click", (event) => onclick(event.points[0]));
}

function drawNothing(box, text) {
  const annotations = [{ text, showarrow: false, xref: "paper", yref: "paper", x: 0.5, y: 0.5 }];
  plot(box, [], {
    height: 120,
    margin: { t: 0, b: 0 },
    xaxis: { visible: false },
    yaxis: { visible: false },
    annotations,
  });
}

const chartIn = (pane) => pane.appendChild(el("div", { className: "chart" }));

// Written as UTC, which has no clock changes, like the procedure.
const instantText = (seconds) => new Date((seconds - UNIX_EPOCH_DAY * DAY) * 1000).toISOString().slice(0, 19);

function timeAxis(from, to) {
  const range = [instantText(from), instantText(to)];
  return { type: "date", range, tickformat: "%H:%M\n%a %-d %b", gridcolor: GRID, nticks: 16, tickangle: 0 };
}

// Zooming into one of these charts zooms the others too, and shows a button that draws them afresh.
// A double-click would not do: in a dense chart its first click opens a request.
function zoomTogether(boxes, redraw) {
  const parent = boxes[0].closest(".drawn");
  parent.querySelector(".zoom-out")?.remove();
  const button = el("button", { className: "zoom-out", hidden: true, onclick: redraw }, "Zoom out");
  boxes[0].before(button);
  let busy = false;
  for (const box of boxes) {
    box.removeAllListeners("plotly_relayout");
    box.on("plotly_relayout", async (changed) => {
      if (busy || !Object.keys(changed).some((key) => key.includes("range"))) return;
      busy = true;
      button.hidden = false;
      const ranges = () => ({ "xaxis.range": [...box.layout.xaxis.range], "yaxis.range": [...box.layout.yaxis.range] });
      await Promise.all(boxes.filter((other) => other !== box).map((other) => Plotly.relayout(other, ranges())));
      busy = false;
    });
  }
}

// One trace of many rectangles [x0, x1, y0, y1], which unlike layout shapes has an entry in the legend.
function bands(name, fillcolor, rectangles) {
  return {
    name,
    fillcolor,
    type: "scatter",
    mode: "none",
    fill: "toself",
    hoverinfo: "skip",
    x: rectangles.flatMap(([x0, x1]) => [x0, x1, x1, x0, x0, null]),
    y: rectangles.flatMap(([, , y0, y1]) => [y0, y0, y1, y1, y0, null]),
  };
}

const spansWithin = (spans, from, to) => spans.filter(([start, end]) => start < to && end > from);

function hoverText(run, request) {
  const change = run.changes.get(request.id);
  const lines = [
    `<b>${plain(request.id)}</b> ${request.type} ${plain(request.applicant)}`,
    plain(endsText(run, request.offered)),
  ];
  return [...lines, outcomeText(request) + (change ? ` (${change.kind})` : "")].join("<br>");
}
