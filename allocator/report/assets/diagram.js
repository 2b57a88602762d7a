// The time-distance diagram.

const DIAGRAM_SPANS = [2, 4, 6, 12, 24];
const READABLE_LINES = 70;
const LABEL_PIXELS = 15;

function diagramView(view, runs) {
  const corridors = [...new Map(runs.flatMap((run) => run.corridors).map((c) => [c.points.join("\n"), c])).values()];
  const bar = view.appendChild(el("div", { className: "controls" }));
  const place = choice(bar, "Corridor", corridors.map((c, at) => [at, c.name, c.group]), enter);
  const date = periodControl(bar, runs, draw);
  const from = choice(bar, "From", range(0, 23).map((hour) => [hour, clock(hour * HOUR)]), draw);
  const span = choice(bar, "Hours", DIAGRAM_SPANS.map((hours) => [hours, String(hours)]), draw);
  const direction = choice(bar, "Direction", [["", "Both"], ["down", "Down the page"], ["up", "Up the page"]], draw);
  const ofType = filterChoice(bar, "Type", runs.flatMap((run) => run.requests.map((request) => request.type)), draw, typeText);
  const requested = checkbox(bar, "Requested times", true, draw);
  const lost = checkbox(bar, "Requests without a path", true, draw);
  const boxes = panes(view, runs, "stack").map(chartIn);
  let corridor, lines;

  function enter() {
    corridor = corridors[place.value];
    lines = runs.map((run) => linesOn(corridor, run));
    const all = lines.flat().filter((line) => line.role !== "requested");
    date.set(weightiestDate(all, interest(runs), date.day));
    const midnight = date.day * DAY;
    const within = (hour, hours) => all.filter((line) => (
      daysWithin(line.days, line.start, line.start, midnight + hour * HOUR, midnight + (hour + hours) * HOUR - 1).length
    ));
    const start = (hours) => best(range(0, 24 - hours), (hour) => sum(within(hour, hours).map(interest(runs))));
    const shown = (hours) => all.filter((line) => (
      daysWithin(line.days, line.start, line.end, midnight + hours[0] * HOUR, midnight + sum(hours) * HOUR).length
    ));
    span.value = DIAGRAM_SPANS.findLast((hours) => shown([start(hours), hours]).length <= READABLE_LINES * runs.length) ?? DIAGRAM_SPANS[0];
    from.value = start(Number(span.value));
    draw();
  }

  function draw() {
    const start = date.day * DAY + from.value * HOUR;
    const window = [start, start + span.value * HOUR];
    const wanted = ({ request, role, directions }) => (
      ofType(request.type) && (!direction.value || directions.has(direction.value))
      && { offered: true, requested: requested.checked, none: lost.checked }[role]
    );
    const height = runs.length > 1 ? 480 : Math.min(680, 320 + 20 * corridor.points.length);
    runs.forEach((run, at) => {
      const dated = lines[at].filter(wanted).flatMap((line) => daysWithin(line.days, line.start, line.end, ...window).map((day) => ({ ...line, day })));
      const traces = [...backdrop(corridor, run, window), ...lineTraces(corridor, run, dated, runs.at(-1).changes), labels(corridor, dated, window)];
      plot(boxes[at], traces, { height, showlegend: true, margin: { t: 30, b: 44, r: 24 }, xaxis: timeAxis(...window), ...distanceAxes(corridor, run, height - 100) },
        (point) => point.customdata && showDetails(runs, point.customdata));
    });
    zoomTogether(boxes);
  }

  const changed = (c) => linesOn(c, runs.at(-1)).filter((line) => runs.at(-1).changes.has(line.request.id)).length;
  if (runs.length > 1) place.value = corridors.indexOf(best(corridors.filter((c) => c.group === corridors[0].group), changed));
  enter();
}

// Points on the left and tunnels on the right, as many as there is room to name.
function distanceAxes(corridor, run, pixels) {
  const { points, metres, counting, tunnels } = corridor;
  const length = metres.at(-1) || 1;
  const spaced = (candidates) => candidates.reduce((kept, next) => (
    kept.every(([y]) => (Math.abs(y - next[0]) * pixels) / length >= LABEL_PIXELS) ? [...kept, next] : kept
  ), []);
  const listed = new Map();
  for (const way of new Set(run.requests.map((request) => request.requested.way))) {
    for (const index of way.listed) listed.set(way.points[index], (listed.get(way.points[index]) ?? 0) + 1);
  }
  const weight = (at) => (at === 0 || at === points.length - 1 ? 2e9 : counting.includes(points[at]) ? 1e9 : listed.get(points[at]) ?? 0);
  const named = spaced(range(0, points.length - 1).sort((a, b) => weight(b) - weight(a)).map((at) => {
    const name = plain(pointName(run, points[at]));
    return [metres[at], `${counting.includes(points[at]) ? `<b>${name}</b>` : name}  ${(metres[at] / 1000).toFixed(1)} `];
  }));
  const longest = spaced([...tunnels].sort((a, b) => b[2] - b[1] - (a[2] - a[1])).map(([name, near, far]) => [(near + far) / 2, plain(name)]));
  const ticks = (found) => ({ tickvals: found.map(([y]) => y), ticktext: found.map(([, text]) => text), automargin: true, zeroline: false });
  return {
    yaxis: { ...ticks(named), range: [length * 1.03, -length * 0.03], gridcolor: GRID },
    yaxis2: { ...ticks(longest), overlaying: "y", matches: "y", side: "right", showgrid: false, tickfont: { size: 11, color: "#5a6472" } },
  };
}

function backdrop({ points, metres, tunnels }, run, [from, to]) {
  const tunnelBands = (barred) => tunnels.filter((tunnel) => tunnel[3] === barred).map(([, near, far]) => [from, to, near, far]);
  const closed = run.closures.map(({ name, edges, spans }) => {
    const keys = new Set(edges.map((edge) => edge.join("\n")));
    const stretches = [];
    points.slice(1).forEach((point, at) => {
      if (!keys.has(`${points[at]}\n${point}`)) return;
      if (stretches.at(-1)?.[1] === metres[at]) stretches.at(-1)[1] = metres[at + 1];
      else stretches.push([metres[at], metres[at + 1]]);
    });
    return bands(`Barred: ${plain(name)}`, `${COLOURS.closed}30`, spansWithin(spans, from, to).flatMap((span) => stretches.map((stretch) => [...span, ...stretch])));
  });
  const traces = [bands("Tunnel with meeting ban", "#8793a155", tunnelBands(true)), bands("Other tunnel", "#8793a122", tunnelBands(false)), ...closed];
  // Plotly draws an axis only if a trace is on it.
  const axisHolder = { x: [null], y: [null], yaxis: "y2", showlegend: false, hoverinfo: "skip" };
  return [...traces.filter((trace) => trace.x.length).map((trace) => ({ ...trace, legendrank: 2000 })), axisHolder];
}

function lineTraces(corridor, run, lines, changes) {
  const isLost = (line, status) => line.role === "none" && line.request.status === status;
  const isPath = (line, status) => line.role === "offered" && line.request.status === status;
  const styles = [
    ["Differs between the two", (line) => line.role !== "requested" && changes.has(line.request.id), { color: `${COLOURS.changed}70`, width: 8 }, 1500],
    ["Requested time of a path", (line) => line.role === "requested", { color: "#8793a1", width: 1, dash: "2px,3px" }, 1200],
    ...Object.entries(TYPES).map(([type, name]) => [name, (line) => isPath(line, "offered") && line.request.type === type, { color: COLOURS[type], width: type === "GV" ? 1.4 : 2 }]),
    ["Auction, provisional path", (line) => isPath(line, "auction"), { color: "#aa3377", width: 3 }],
    ["Auction, no path", (line) => isLost(line, "auction"), { color: "#aa3377", width: 3, dash: "4px,4px" }],
    ["Rejected", (line) => isLost(line, "rejected"), { color: COLOURS.noPath, width: 1.6, dash: "9px,5px" }],
    ["Implausible", (line) => isLost(line, "implausible"), { color: COLOURS.noPath, width: 1.6, dash: "12px,3px,2px,3px" }],
  ];
  return styles.map(([name, belongs, line, legendrank]) => {
    const trace = { name, line, legendrank, type: "scatter", mode: "lines", hoverinfo: "text", x: [], y: [], hovertext: [], customdata: [] };
    for (const { request, role, day, vertices } of lines.filter(belongs)) {
      const about = hoverText(run, request);
      for (const [time, at] of [...vertices, []]) {
        const gap = at === undefined;
        trace.x.push(gap ? null : instantText(day * DAY + time));
        trace.y.push(gap ? null : corridor.metres[at]);
        trace.hovertext.push(gap ? "" : `${about}<br>${plain(pointName(run, corridor.points[at]))} ${clock(time)}${role === "offered" ? "" : " (requested)"}`);
        trace.customdata.push(request.id);
      }
    }
    return trace;
  }).filter((trace) => trace.x.length);
}

// Names beside the lines, where they are few enough to read.
function labels(corridor, lines, [from, to]) {
  const placed = [];
  const named = lines.filter((line) => line.role !== "requested");
  const length = corridor.metres.at(-1) || 1;
  for (const { request, day, vertices } of named.length <= READABLE_LINES / 2 ? named : []) {
    const spots = vertices.slice(1).flatMap(([time, at], step) => [0.3, 0.7].map((share) => ({
      x: day * DAY + vertices[step][0] + share * (time - vertices[step][0]),
      y: corridor.metres[vertices[step][1]] * (1 - share) + share * corridor.metres[at],
      id: request.id,
    })));
    const free = ({ x, y }) => x > from && x < to - (to - from) / 15 && placed.every((other) => Math.abs(other.x - x) > (to - from) / 10 || Math.abs(other.y - y) > length / 25);
    const spot = spots.find(free);
    if (spot) placed.push(spot);
  }
  return {
    type: "scatter", mode: "text", showlegend: false, hoverinfo: "none", textposition: "middle right", textfont: { size: 11, shadow: "auto" },
    x: placed.map(({ x }) => instantText(x)), y: placed.map(({ y }) => y), text: placed.map(({ id }) => ` ${plain(id)}`), customdata: placed.map(({ id }) => id),
  };
}
