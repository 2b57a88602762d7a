// Who holds which track when, and who asked in vain: one block for each day and resource, over the same 24 hours.

const LANE_PIXELS = 34;
const READABLE_STAYS = 100;

function tracksView(view, runs) {
  const stays = runs.map((run) =>
    run.occupations.flatMap(({ name, stays }) =>
      stays.map(([id, units, start, end, days]) => {
        const request = requestOf(run, id);
        return { name, request, units, start, end, days: days ? new Days(...days) : request.offered.days };
      }),
    ),
  );
  const bar = view.appendChild(el("div", { className: "controls" }));
  const date = periodControl(bar, runs, draw);
  const span = choice(
    bar,
    "Days",
    [
      [1, "1"],
      [7, "7"],
    ],
    draw,
  );
  const boxes = panes(view, runs).map(chartIn);

  function draw() {
    const days = range(date.day, date.day + Number(span.value) - 1);
    const resources = new Map(runs.flatMap((run) => run.occupations).map((resource) => [resource.name, resource]));
    const blocks = days
      .flatMap((day) =>
        [...resources.values()].map(({ name, units }) => {
          const here = stays.map((ofRun) =>
            staysOn(
              day,
              ofRun.filter((stay) => stay.name === name),
            ),
          );
          return {
            day,
            name,
            here,
            rows: [...units, null].map((unit) => ({ unit, lanes: here.map((ofRun) => lanesOf(unit, ofRun)) })),
          };
        }),
      )
      .filter(({ here }) => here.flat().length);
    runs.forEach((_, at) =>
      blocks.length ? drawTracks(boxes[at], blocks, runs, at) : drawNothing(boxes[at], "No request in this time."),
    );
    zoomTogether(boxes, draw);
  }

  const day = weightiestDate(stays.flat(), interest(runs));
  const monday = Math.max(day - weekday(day), runs[0].firstDay);
  const week = range(monday, monday + 6);
  const fits = sum(week.map((on) => staysOn(on, stays[0]).length)) <= READABLE_STAYS;
  span.value = fits ? 7 : 1;
  date.set(fits ? monday : day);
  draw();
}

// With times counted from that day's midnight.
function staysOn(day, stays) {
  return stays.flatMap((stay) =>
    daysWithin(stay.days, stay.start + 1, stay.end - 1, day * DAY, (day + 1) * DAY).map((on) => ({
      ...stay,
      start: (on - day) * DAY + stay.start,
      end: (on - day) * DAY + stay.end,
    })),
  );
}

// The stays on a unit, or with `null` those without a path. Stays that overlap get further lanes.
function lanesOf(unit, stays) {
  const lanes = unit === null ? [] : [[]];
  const own = stays.filter((stay) => (unit === null ? !stay.request.holdsPath : stay.units.includes(unit)));
  for (const stay of own.sort((a, b) => a.start - b.start)) {
    const free = lanes.find((lane) => !lane.length || lane.at(-1).end <= stay.start);
    if (free) free.push(stay);
    else lanes.push([stay]);
  }
  return lanes;
}

// Every run gets the lanes of the one that needs most, so that they line up across the page.
function layOut(blocks, run, at) {
  const sheet = { bars: [], ticks: [], titles: [], closed: new Map(), height: 0 };
  for (const { day, name, rows } of blocks) {
    sheet.titles.push([sheet.height + 0.55, `<b>${dateText(day)}</b>, ${plain(name)}`]);
    const top = (sheet.height += 0.9);
    for (const { unit, lanes } of rows) {
      const needed = Math.max(...lanes.map((ofRun) => ofRun.length));
      if (needed) sheet.ticks.push([sheet.height + 0.5, unit === null ? "no path " : `<b>${plain(unit)}</b> `]);
      lanes[at].forEach((lane, below) =>
        sheet.bars.push(...lane.map((stay) => ({ ...stay, y: sheet.height + below + 0.5 }))),
      );
      sheet.height += needed;
    }
    for (const [what, spans] of run.occupations.find((resource) => resource.name === name)?.closed ?? []) {
      const shaded = spansWithin(spans, day * DAY, (day + 1) * DAY).map(([from, to]) => [
        from / HOUR - 24 * day,
        to / HOUR - 24 * day,
        top,
        sheet.height,
      ]);
      sheet.closed.set(what, [...(sheet.closed.get(what) ?? []), ...shaded]);
    }
  }
  return sheet;
}

function drawTracks(box, blocks, runs, at) {
  const { bars, ticks, titles, closed, height } = layOut(blocks, runs[at], at);
  const hatched = {
    color: "white",
    line: { color: COLOURS.noPath, width: 1.5 },
    pattern: { shape: "/", fgcolor: COLOURS.noPath, bgcolor: "white", fgopacity: 0.2 },
  };
  const traces = [
    ["Offered", ({ status }) => status === "offered", { color: "#b5dbf2", line: { color: COLOURS.NV, width: 1 } }],
    [
      "Auction, provisional path",
      ({ status, holdsPath }) => status === "auction" && holdsPath,
      { color: "#f3cf8e", line: { color: INK, width: 1 } },
    ],
    ["No path, at the requested time", ({ holdsPath }) => !holdsPath, hatched],
  ].map(([name, belongs, marker]) => {
    const own = bars.filter((bar) => belongs(bar.request));
    return {
      name,
      marker,
      type: "bar",
      orientation: "h",
      width: 0.8,
      hoverinfo: "text",
      customdata: own.map((bar) => bar.request.id),
      base: own.map((bar) => bar.start / HOUR),
      x: own.map((bar) => (bar.end - bar.start) / HOUR),
      y: own.map((bar) => bar.y),
      hovertext: own.map((bar) => `${hoverText(runs[at], bar.request)}<br>${clock(bar.start)}–${clock(bar.end)}`),
    };
  });
  const shades = [...closed].map(([name, rectangles]) => ({
    ...bands(`Closed: ${plain(name)}`, "#8793a12e", rectangles),
    zorder: -1,
    legendrank: 2000,
  }));
  const hours = {
    range: [0, 24],
    tickvals: range(0, 12).map((step) => 2 * step),
    ticktext: range(0, 12).map((step) => `${twoDigits(2 * step)}:00`),
    tickangle: 0,
    zeroline: false,
  };
  const names = barLabels(bars, box.clientWidth - 80, runs.at(-1).changes);
  plot(
    box,
    [...shades, ...traces, names].filter((trace) => trace.x.length),
    {
      height: 100 + LANE_PIXELS * height,
      margin: { t: 70, b: 30, l: 60, r: 24 },
      barmode: "overlay",
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yref: "container", yanchor: "top" },
      annotations: titles.map(([y, text]) => ({
        text,
        y,
        xref: "paper",
        x: 0,
        xanchor: "left",
        showarrow: false,
        bgcolor: "white",
      })),
      xaxis: { ...hours, side: "top", showgrid: true, gridcolor: GRID },
      yaxis: {
        range: [height, 0],
        tickvals: ticks.map(([y]) => y),
        ticktext: ticks.map(([, text]) => text),
        fixedrange: true,
        showgrid: false,
        zeroline: false,
        automargin: true,
      },
    },
    (point) => showDetails(runs, point.customdata),
  );
}

// A name stands in its bar, or else after or before it. Where there is no room for it, the pointer shows it.
function barLabels(bars, pixels, changes) {
  const placed = [];
  for (const bar of bars) {
    const { id } = bar.request;
    const width = ((6.5 * id.length + (changes.has(id) ? 26 : 8)) * DAY) / pixels;
    const [start, end] = [Math.max(0, bar.start), Math.min(DAY, bar.end)];
    const taken = [...bars, ...placed].filter((other) => other.y === bar.y && other !== bar);
    const free = (x) =>
      x >= 0 && x + width <= DAY && taken.every((other) => other.end <= x || other.start >= x + width);
    const x = (end - start >= width ? [start] : [end, start - width, start]).find(free);
    if (x !== undefined) placed.push({ start: x, end: x + width, y: bar.y, before: x < start, id });
  }
  return {
    type: "scatter",
    mode: "text",
    showlegend: false,
    hoverinfo: "skip",
    textposition: placed.map(({ before }) => (before ? "middle left" : "middle right")),
    textfont: { size: 11 },
    x: placed.map(({ before, start, end }) => (before ? end : start) / HOUR),
    y: placed.map(({ y }) => y),
    text: placed.map(({ id }) => (changes.has(id) ? `<b> ● ${plain(id)} </b>` : ` ${plain(id)} `)),
  };
}
