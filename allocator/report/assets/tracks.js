// Who holds which track when, and who asked in vain.

const LANE_PIXELS = 46;

function tracksView(view, runs) {
  const stays = runs.map((run) => run.occupations.flatMap(({ name, stays }) => stays.map(([id, units, start, end, days]) => {
    const request = requestOf(run, id);
    return { name, request, units, start, end, days: days ? new Days(...days) : request.offered.days };
  })));
  const longest = stays.flat().reduce((most, stay) => Math.max(most, stay.end - stay.start), 0);
  const bar = view.appendChild(el("div", { className: "controls" }));
  const date = periodControl(bar, runs, draw);
  const span = choice(bar, "Days", [1, 2, 7].map((days) => [days, String(days)]), draw, longest >= 4 * HOUR ? 7 : 1);
  const boxes = panes(view, runs, "stack").map(chartIn);

  function draw() {
    const window = [date.day * DAY, (date.day + Number(span.value)) * DAY];
    const dated = stays.map((ofRun) => ofRun.flatMap((stay) => daysWithin(stay.days, stay.start + 1, stay.end - 1, ...window).map(
      (day) => ({ ...stay, start: day * DAY + stay.start, end: day * DAY + stay.end }),
    )));
    runs.forEach((run, at) => drawTracks(boxes[at], run, dated[at], window, runs));
  }

  const day = weightiestDate(stays.flat(), interest(runs), date.day);
  date.set(span.value === "7" ? day - weekday(day) : day);
  draw();
}

// A lane for each unit, then lanes for requests without a path. Stays that overlap get further lanes.
function lanesOf({ name, units }, stays) {
  return [...units, null].flatMap((unit) => {
    const lanes = unit === null ? [] : [[]];
    const here = stays.filter((stay) => stay.name === name && (unit === null ? !stay.request.holdsPath : stay.units.includes(unit)));
    for (const stay of here.sort((a, b) => a.start - b.start)) {
      const free = lanes.find((lane) => !lane.length || lane.at(-1).end <= stay.start);
      if (free) free.push(stay);
      else lanes.push([stay]);
    }
    return lanes.map((lane, at) => ({ stays: lane, label: at ? "" : unit === null ? "no path" : `<b>${plain(unit)}</b>` }));
  });
}

function drawTracks(box, run, stays, window, runs) {
  const [bars, ticks, annotations, closed] = [[], [], [], new Map()];
  let top = 0;
  for (const resource of run.occupations) {
    const lanes = lanesOf(resource, stays);
    const title = resource.name[0]?.toUpperCase() + resource.name.slice(1);
    annotations.push({ text: `<b>${plain(title)}</b>`, xref: "paper", x: 0, xanchor: "left", y: top + 0.35, showarrow: false, bgcolor: "white" });
    top += 0.6;
    for (const [name, spans] of resource.closed) {
      closed.set(name, [...(closed.get(name) ?? []), ...spansWithin(spans, ...window).map((span) => [...span, top, top + lanes.length])]);
    }
    for (const lane of lanes) {
      ticks.push([top + 0.5, lane.label]);
      bars.push(...lane.stays.map((stay) => ({ ...stay, y: top + 0.5 })));
      top += 1;
    }
  }
  const hatched = (colour) => ({ color: "white", line: { color: colour, width: 1.5 }, pattern: { shape: "/", fgcolor: colour, bgcolor: "white", fgopacity: 0.3 } });
  const styles = [
    ["Offered", ({ status }) => status === "offered", { color: "#9fd0ee", line: { color: COLOURS.NV, width: 1 } }],
    ["Auction, provisional path", ({ status, holdsPath }) => status === "auction" && holdsPath, { color: "#f3cf8e", line: { color: INK, width: 1 } }],
    ["No path, at the requested time", ({ holdsPath }) => !holdsPath, hatched(COLOURS.noPath)],
  ];
  const traces = styles.map(([name, belongs, marker]) => {
    const own = bars.filter((bar) => belongs(bar.request));
    return {
      name, marker, type: "bar", orientation: "h", width: 0.7, hoverinfo: "text", textposition: "none",
      base: own.map((bar) => instantText(bar.start)), x: own.map((bar) => (bar.end - bar.start) * 1000), y: own.map((bar) => bar.y),
      hovertext: own.map((bar) => `${hoverText(run, bar.request)}<br>${clock(bar.start)}–${clock(bar.end)}`),
      customdata: own.map((bar) => bar.request.id),
    };
  });
  const shades = [...closed].map(([name, rectangles]) => ({ ...bands(`Closed: ${plain(name)}`, "#8793a133", rectangles), zorder: -1, legendrank: 2000 }));
  plot(box, [...shades, ...traces, barLabels(bars, window, box.clientWidth, runs.at(-1).changes)].filter((trace) => trace.x.length), {
    height: 90 + LANE_PIXELS * top, margin: { t: 34, b: 44, r: 24 }, barmode: "overlay", showlegend: true, annotations, xaxis: timeAxis(...window),
    yaxis: { range: [top, 0], tickvals: ticks.map(([y]) => y), ticktext: ticks.map(([, text]) => `${text} `), fixedrange: true, showgrid: false, zeroline: false, automargin: true },
  }, (point) => showDetails(runs, point.customdata));
}

// A name begins with its bar and may run past its end. Neighbours take turns above and below.
function barLabels(bars, [from, to], pixels, changes) {
  const ends = new Map();
  const placed = bars.flatMap(({ request, start, y }) => {
    const x = Math.max(from, start);
    const height = [y - 0.16, y + 0.16].find((line) => (ends.get(line) ?? 0) <= x);
    if (height === undefined) return [];
    ends.set(height, x + ((7 * request.id.length + 14) * (to - from)) / pixels);
    return [{ x, y: height, id: request.id, text: changes.has(request.id) ? `<b> ● ${plain(request.id)}</b>` : ` ${plain(request.id)}` }];
  });
  return {
    type: "scatter", mode: "text", showlegend: false, hoverinfo: "skip", textposition: "middle right", textfont: { size: 11 },
    x: placed.map(({ x }) => instantText(x)), y: placed.map(({ y }) => y), text: placed.map(({ text }) => text),
  };
}
