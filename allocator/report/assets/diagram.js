// The time-distance diagram: its controls, and where it opens.

const DIAGRAM_SPANS = [2, 4, 6, 12, 24];
const READABLE_LINES = 120;
const STEEP_HOURS = 6; // over more hours, lines stand too steeply to see where they meet

function diagramView(view, runs) {
  const corridors = [...new Map(runs.flatMap((run) => run.corridors).map((c) => [c.points.join("\n"), c])).values()];
  const bar = view.appendChild(el("div", { className: "controls" }));
  const place = choice(
    bar,
    "Corridor",
    corridors.map((c, at) => [at, c.name, c.group]),
    enter,
  );
  const date = periodControl(bar, runs, draw);
  const from = choice(
    bar,
    "From",
    range(0, 23).map((hour) => [hour, clock(hour * HOUR)]),
    draw,
  );
  const span = choice(
    bar,
    "Hours",
    DIAGRAM_SPANS.map((hours) => [hours, String(hours)]),
    draw,
  );
  const direction = choice(
    bar,
    "Direction",
    [
      ["", "Both"],
      ["down", ""],
      ["up", ""],
    ],
    draw,
  );
  const ofType = filterChoice(
    bar,
    "Type",
    runs.flatMap((run) => run.requests.map((request) => request.type)),
    draw,
    typeText,
  );
  const requested = checkbox(bar, "Requested times", true, draw);
  const lost = checkbox(bar, "Without a path", true, draw);
  const boxes = panes(view, runs, "stack").map(chartIn);
  let corridor, lines;

  function enter() {
    corridor = corridors[place.value];
    direction.options[1].text = `↓ ${pointName(runs[0], corridor.points.at(-1))}`;
    direction.options[2].text = `↑ ${pointName(runs[0], corridor.points[0])}`;
    lines = runs.map((run) => linesOn(corridor, run));
    const all = lines.flat().filter((line) => line.role !== "requested");
    const newlyClosed = runs
      .at(-1)
      .closures.find(({ name, spans }) => spans.length && runs[0].closures.every((old) => old.name !== name));
    const closedOn = (day) => !newlyClosed || spansWithin(newlyClosed.spans, day * DAY, (day + 1) * DAY).length > 0;
    date.set(weightiestDate(all, interest(runs), closedOn) ?? date.day);
    const downward = all.filter((line) => line.directions.has("down"));
    const crowded = openingHours(all, date.day, runs)[1] === DIAGRAM_SPANS[0];
    direction.value = crowded ? "down" : "";
    [from.value, span.value] = openingHours(crowded ? downward : all, date.day, runs);
    draw();
  }

  function draw() {
    const start = date.day * DAY + from.value * HOUR;
    const window = [start, start + span.value * HOUR];
    const wanted = ({ request, role, directions }) =>
      ofType(request.type) &&
      (!direction.value || directions.has(direction.value)) &&
      { offered: true, requested: requested.checked, none: lost.checked }[role];
    const height = runs.length > 1 ? 480 : Math.min(680, 320 + 20 * corridor.points.length);
    runs.forEach((run, at) => {
      const dated = lines[at]
        .filter(wanted)
        .flatMap((line) => daysWithin(line.days, line.start, line.end, ...window).map((day) => ({ ...line, day })));
      const traces = [
        ...backdrop(corridor, run, window),
        ...lineTraces(corridor, run, dated, runs.at(-1).changes),
        labels(corridor, dated, window, runs.at(-1).changes),
      ];
      plot(
        boxes[at],
        traces,
        {
          height,
          showlegend: true,
          margin: { t: 30, b: 44, r: 24 },
          xaxis: timeAxis(...window),
          ...distanceAxes(corridor, run, height - 100),
        },
        (point) => point.customdata && showDetails(runs, point.customdata),
      );
    });
    zoomTogether(boxes, draw);
  }

  const changed = (c) => linesOn(c, runs.at(-1)).filter((line) => runs.at(-1).changes.has(line.request.id)).length;
  if (runs.length > 1)
    place.value = corridors.indexOf(
      best(
        corridors.filter((c) => c.group === corridors[0].group),
        changed,
      ),
    );
  enter();
}

// The first hour and the number of hours: as many as stay readable, where most is to see.
function openingHours(lines, day, runs) {
  const windows = DIAGRAM_SPANS.map((hours) =>
    best(
      range(0, 24 - hours).map((hour) => {
        const [from, to] = [day * DAY + hour * HOUR, day * DAY + (hour + hours) * HOUR];
        const shown = lines.flatMap((line) =>
          daysWithin(line.days, line.start, line.end, from, to).map((on) => {
            const inside = Math.min(to, on * DAY + line.end) - Math.max(from, on * DAY + line.start);
            return (interest(runs)(line) * inside) / (line.end - line.start || 1);
          }),
        );
        return { hour, hours, shown };
      }),
      ({ shown }) => sum(shown),
    ),
  );
  const readable = ({ hours, shown }) =>
    shown.length <= (hours > STEEP_HOURS ? READABLE_NAMES : READABLE_LINES) * runs.length;
  const widest = windows.findLast(readable) ?? windows[0];
  const { hour, hours } = windows.find(({ shown }) => sum(shown) >= sum(widest.shown));
  return [hour, hours];
}
