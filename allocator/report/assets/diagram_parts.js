// What the time-distance diagram draws: axes, bands, lines and names.

const READABLE_NAMES = 24;
const LABEL_PIXELS = 12;

// Points on the left and tunnels on the right, as many as there is room to name.
function distanceAxes(corridor, run, pixels) {
  const { points, metres, counting, tunnels } = corridor;
  const length = metres.at(-1) || 1;
  const spaced = (candidates) =>
    candidates.reduce(
      (kept, next) =>
        kept.every(([y]) => (Math.abs(y - next[0]) * pixels) / length >= LABEL_PIXELS) ? [...kept, next] : kept,
      [],
    );
  const listed = new Map();
  for (const {
    requested: { way },
  } of run.requests) {
    for (const index of way.listed) {
      const isEnd = index === 0 || index === way.points.length - 1;
      listed.set(way.points[index], (listed.get(way.points[index]) ?? 0) + (isEnd ? 5 : 1));
    }
  }
  const weight = (at) =>
    at === 0 || at === points.length - 1 ? 2e9 : counting.includes(points[at]) ? 1e9 : (listed.get(points[at]) ?? 0);
  const named = spaced(
    range(0, points.length - 1)
      .sort((a, b) => weight(b) - weight(a))
      .map((at) => {
        const name = plain(pointName(run, points[at]));
        return [
          metres[at],
          `${counting.includes(points[at]) ? `<b>${name}</b>` : name}  ${(metres[at] / 1000).toFixed(1)} `,
        ];
      }),
  );
  const longest = spaced(
    [...tunnels]
      .sort((a, b) => b[2] - b[1] - (a[2] - a[1]))
      .map(([name, near, far]) => [(near + far) / 2, plain(name)]),
  );
  const ticks = (found) => ({
    tickvals: found.map(([y]) => y),
    ticktext: found.map(([, text]) => text),
    automargin: true,
    zeroline: false,
  });
  return {
    yaxis: { ...ticks(named), range: [length * 1.02, -length * 0.02], gridcolor: GRID, tickfont: { size: 11 } },
    yaxis2: {
      ...ticks(longest),
      overlaying: "y",
      matches: "y",
      side: "right",
      showgrid: false,
      tickfont: { size: 11, color: "#5a6472" },
    },
  };
}

function backdrop({ points, metres, tunnels }, run, [from, to]) {
  const tunnelBands = (barred) =>
    tunnels
      .filter((tunnel) => tunnel[3] === barred)
      .map(([, near, far]) => [instantText(from), instantText(to), near, far]);
  const closed = run.closures.map(({ name, edges, spans }) => {
    const keys = new Set(edges.map((edge) => edge.join("\n")));
    const stretches = [];
    points.slice(1).forEach((point, at) => {
      if (!keys.has(`${points[at]}\n${point}`)) return;
      if (stretches.at(-1)?.[1] === metres[at]) stretches.at(-1)[1] = metres[at + 1];
      else stretches.push([metres[at], metres[at + 1]]);
    });
    return bands(
      `Barred: ${plain(name)}`,
      `${COLOURS.closed}30`,
      spansWithin(spans, from, to).flatMap((span) =>
        stretches.map((stretch) => [...span.map(instantText), ...stretch]),
      ),
    );
  });
  const traces = [
    bands("Tunnel with meeting ban", "#8793a155", tunnelBands(true)),
    bands("Other tunnel", "#8793a122", tunnelBands(false)),
    ...closed,
  ];
  // Plotly draws an axis only if a trace is on it.
  const axisHolder = { x: [null], y: [null], yaxis: "y2", showlegend: false, hoverinfo: "skip" };
  return [...traces.filter((trace) => trace.x.length).map((trace) => ({ ...trace, legendrank: 2000 })), axisHolder];
}

function lineTraces(corridor, run, lines, changes) {
  const isLost = (line, status) => line.role === "none" && line.request.status === status;
  const isPath = (line, status) => line.role === "offered" && line.request.status === status;
  const styles = [
    [
      "Differs",
      (line) => line.role !== "requested" && changes.has(line.request.id),
      { color: `${COLOURS.changed}70`, width: 8 },
      1500,
    ],
    ["As requested", (line) => line.role === "requested", { color: "#8793a1", width: 1, dash: "2px,3px" }, 1200],
    ...Object.entries(TYPES).map(([type, name]) => [
      name,
      (line) => isPath(line, "offered") && line.request.type === type,
      { color: COLOURS[type], width: type === "GV" ? 1.4 : 2 },
    ]),
    ["Auction, provisional", (line) => isPath(line, "auction"), { color: "#aa3377", width: 3 }],
    ["Auction, no path", (line) => isLost(line, "auction"), { color: "#aa3377", width: 3, dash: "4px,4px" }],
    ["Rejected", (line) => isLost(line, "rejected"), { color: COLOURS.noPath, width: 1.6, dash: "9px,5px" }],
    [
      "Implausible",
      (line) => isLost(line, "implausible"),
      { color: COLOURS.noPath, width: 1.6, dash: "12px,3px,2px,3px" },
    ],
  ];
  return styles
    .map(([name, belongs, line, legendrank]) => {
      const trace = {
        name,
        line,
        legendrank,
        type: "scatter",
        mode: "lines",
        hoverinfo: "text",
        x: [],
        y: [],
        hovertext: [],
        customdata: [],
      };
      for (const { request, role, day, vertices } of lines.filter(belongs)) {
        const about = hoverText(run, request);
        for (const [time, at] of [...vertices, []]) {
          const gap = at === undefined;
          trace.x.push(gap ? null : instantText(day * DAY + time));
          trace.y.push(gap ? null : corridor.metres[at]);
          trace.hovertext.push(
            gap
              ? ""
              : `${about}<br>${plain(pointName(run, corridor.points[at]))} ${clock(time)}${role === "offered" ? "" : " (requested)"}`,
          );
          trace.customdata.push(request.id);
        }
      }
      return trace;
    })
    .filter((trace) => trace.x.length);
}

// Names beside the lines: of all if they are few enough to read, or else of those that need attention.
function labels(corridor, lines, [from, to], changes) {
  const placed = [];
  const all = lines.filter((line) => line.role !== "requested");
  const notable = all.filter(({ request }) => (changes.size ? changes.has(request.id) : request.status !== "offered"));
  const length = corridor.metres.at(-1) || 1;
  for (const { request, day, vertices } of [all, notable].find((named) => named.length <= READABLE_NAMES) ?? []) {
    const spots = vertices.slice(1).flatMap(([time, at], step) =>
      [0.3, 0.7].map((share) => ({
        x: day * DAY + vertices[step][0] + share * (time - vertices[step][0]),
        y: corridor.metres[vertices[step][1]] * (1 - share) + share * corridor.metres[at],
        id: request.id,
        colour: request.holdsPath ? INK : "#a04600",
      })),
    );
    const free = ({ x, y }) =>
      x > from &&
      x < to - (to - from) / 15 &&
      placed.every((other) => Math.abs(other.x - x) > (to - from) / 10 || Math.abs(other.y - y) > length / 25);
    const spot = best(spots.filter(free), ({ y }) => -Math.abs(y - 0.55 * length));
    if (spot) placed.push(spot);
  }
  return {
    type: "scatter",
    mode: "text",
    showlegend: false,
    hoverinfo: "none",
    textposition: "middle right",
    textfont: { size: 11, shadow: "auto", color: placed.map(({ colour }) => colour) },
    x: placed.map(({ x }) => instantText(x)),
    y: placed.map(({ y }) => y),
    text: placed.map(({ id }) => ` ${plain(id)}`),
    customdata: placed.map(({ id }) => id),
  };
}
