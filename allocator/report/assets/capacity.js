// Demand, cap and use of one section: by hour, and as a heat map of all dates.

const ALL = "all";
const BLUES = ["#f7fbff", "#c6dbef", "#6baed6", "#2171b5", "#08306b"];
const BLUE_TO_ORANGE = ["#4393c3", "#b5d7e8", "#f7f7f7", "#fdb863", "#b35806"];

const capAt = (section, type, hour) =>
  sum((type === ALL ? Object.keys(section.caps) : [type]).map((t) => section.caps[t][hour]));
const countAt = (grids, type, cell) =>
  type === ALL ? sum(Object.keys(TYPES).map((t) => grids[t][cell])) : grids[type][cell];
const datesOf = (section) => range(section.firstDay, section.firstDay + section.used.GV.length / 24 - 1);
const cellOf = (section, day, hour) => (day - section.firstDay) * 24 + hour;
const excessAt = (section, type, cell) => countAt(section.demand, type, cell) - capAt(section, type, cell % 24);
const typeText = (type) => TYPES[type] ?? "All types";

const MEASURES = {
  excess: { title: "Requested minus cap", at: excessAt, signed: true },
  demand: { title: "Requested", at: (section, type, cell) => countAt(section.demand, type, cell) },
  used: { title: "Paths", at: (section, type, cell) => countAt(section.used, type, cell) },
  remaining: {
    title: "Room left",
    at: (section, type, cell) => section.remaining[type === ALL ? "adhoc" : type][cell],
  },
};

function capacityView(view, runs) {
  const known = new Map(runs.flatMap((run) => run.sections).map((section) => [section.id, section]));
  const pressure = (section, day, types = Object.keys(TYPES)) =>
    sum(
      range(0, 23).flatMap((hour) =>
        types.map((type) => Math.max(0, excessAt(section, type, cellOf(section, day, hour)))),
      ),
    );
  const chosen = () => runs.map((run) => run.sections.find((section) => section.id === place.value));

  const bar = view.appendChild(el("div", { className: "controls" }));
  const fullest = best(
    [...known.values()],
    (section) => 1e6 * differingHours(runs, section.id) + sum(datesOf(section).map((day) => pressure(section, day))),
  );
  const place = choice(
    bar,
    "Section",
    [...known].map(([id, section]) => [id, section.place]),
    draw,
    fullest.id,
  );
  const date = periodControl(bar, runs, () => {
    mean.checked = false;
    draw();
  });
  const mean = checkbox(bar, "Mean of all dates", false, draw);
  const heading = view.appendChild(el("h2"));
  const hourCharts = panes(view, runs).map(chartIn);

  view.append(el("h2", {}, "Every date and hour"));
  const mapBar = view.appendChild(el("div", { className: "controls" }));
  const measures = Object.entries(MEASURES).map(([key, { title }]) => [key, title]);
  const measure = choice(
    mapBar,
    "Show",
    runs.length > 1 ? [["change", "Paths, and the difference"], ...measures] : measures,
    draw,
  );
  const type = choice(
    mapBar,
    "Type",
    [ALL, ...Object.keys(TYPES)].map((key) => [key, typeText(key)]),
    draw,
    best(Object.keys(TYPES), (key) => sum(datesOf(fullest).map((day) => pressure(fullest, day, [key])))),
  );
  mapBar.append(el("span", { className: "hint" }, "Click a date to see its hours above."));
  const mapCharts = panes(view, runs).map(chartIn);

  function draw() {
    const sections = chosen();
    heading.textContent = `Trains per hour, ${mean.checked ? "mean of all dates" : dateText(date.day)}`;
    const tables = sections.map(
      (section) => section && hourTable(section, mean.checked ? datesOf(section) : [date.day]),
    );
    const maps = sections.map(
      (section, at) => section && heatMap(section, measure.value, type.value, at ? sections[0] : null),
    );
    runs.forEach((_, at) => {
      if (tables[at]) drawHours(hourCharts[at], tables[at], tables.filter(Boolean));
      else drawNothing(hourCharts[at], "This cap does not apply on that date in this scenario.");
      if (!maps[at]) return drawNothing(mapCharts[at], "This scenario has no such cap.");
      drawHeatMap(
        mapCharts[at],
        maps[at],
        maps.filter((map) => map?.title === maps[at].title),
        (day) => {
          date.set(day);
          mean.checked = false;
          draw();
        },
      );
    });
  }

  date.set(best(datesOf(fullest), (day) => pressure(fullest, day)));
  draw();
}

function differingHours(runs, id) {
  const [before, after] = [runs[0], runs.at(-1)].map((run) => run.sections.find((section) => section.id === id));
  if (!before || !after) return 0;
  return before.used.GV.filter((_, cell) => countAt(before.used, ALL, cell) !== countAt(after.used, ALL, cell)).length;
}

function hourTable(section, days) {
  if (!datesOf(section).includes(days[0])) return null;
  const byHour = (grids, type) =>
    range(0, 23).map((hour) => sum(days.map((day) => countAt(grids, type, cellOf(section, day, hour)))) / days.length);
  return [...Object.keys(TYPES), ALL].map((type) => ({
    type,
    demand: byHour(section.demand, type),
    used: byHour(section.used, type),
    cap: range(0, 23).map((hour) => capAt(section, type, hour)),
  }));
}

// The tables of all runs set the scales, so that bars compare across the page.
function drawHours(box, table, tables) {
  const layout = {
    height: 600,
    margin: { l: 36, r: 8, t: 52, b: 40 },
    barmode: "overlay",
    bargap: 0.15,
    dragmode: false,
    annotations: [],
  };
  const traces = table.flatMap(({ type, demand, used, cap }, row) => {
    const n = row ? row + 1 : "";
    const top = Math.max(
      1,
      ...tables.flatMap((other) => [...other[row].demand, ...other[row].used, ...other[row].cap]),
    );
    const domain = [(3 - row) * 0.274, (3 - row) * 0.274 + 0.178];
    layout[`yaxis${n}`] = { domain, range: [0, top * 1.08], dtick: Math.ceil(top / 5), gridcolor: GRID };
    layout[`xaxis${n}`] = {
      anchor: `y${n}`,
      range: [0, 24],
      dtick: 1,
      tickangle: 0,
      showgrid: false,
      title: { text: row === 3 ? "Hour" : "" },
    };
    const text = `<b>${typeText(type)}</b>${type === ALL ? ", against all caps and the ad hoc reserve" : ""}`;
    layout.annotations.push({
      text,
      xref: "paper",
      yref: "paper",
      x: 0,
      y: domain[1],
      yanchor: "bottom",
      yshift: -3,
      showarrow: false,
    });
    const hovertext = cap.map(
      (limit, hour) =>
        `${twoDigits(hour)}:00–${twoDigits(hour)}:59<br>requested ${numberText(demand[hour])}<br>paths ${numberText(used[hour])}<br>cap ${limit}`,
    );
    const shared = {
      xaxis: `x${n}`,
      yaxis: `y${n}`,
      showlegend: row === 0,
      hovertext,
      hoverinfo: "text",
      x: range(0, 23).map((hour) => hour + 0.5),
    };
    return [
      { ...shared, type: "bar", name: "Requested", legendgroup: "demand", y: demand, marker: { color: "#f3cf8e" } },
      {
        ...shared,
        type: "bar",
        name: "Paths",
        legendgroup: "used",
        y: used,
        width: 0.45,
        marker: { color: COLOURS.NV },
      },
      {
        ...shared,
        name: "Cap",
        legendgroup: "cap",
        mode: "lines",
        hoverinfo: "skip",
        x: range(0, 24),
        y: [...cap, cap[23]],
        line: { shape: "hv", color: INK, width: 2 },
      },
    ];
  });
  plot(box, traces, { ...layout, legend: { orientation: "h", x: 1, xanchor: "right", y: 1.03, yanchor: "bottom" } });
}

function heatMap(section, key, type, base) {
  const days = datesOf(section);
  const used = (of, day, hour) => countAt(of.used, type, cellOf(of, day, hour));
  const values = (at) => range(0, 23).map((hour) => days.map((day) => at(day, hour)));
  if (key === "change" && base) {
    return {
      title: "Paths more than in the base",
      signed: true,
      days,
      z: values((day, hour) => used(section, day, hour) - used(base, day, hour)),
    };
  }
  const measure = MEASURES[key] ?? MEASURES.used;
  return { ...measure, days, z: values((day, hour) => measure.at(section, type, cellOf(section, day, hour))) };
}

function drawHeatMap(box, map, comparable, pick) {
  const top = comparable.flatMap(({ z }) => z.flat()).reduce((most, value) => Math.max(most, Math.abs(value) || 0), 1);
  const colours = map.signed ? BLUE_TO_ORANGE : BLUES;
  plot(
    box,
    [
      {
        type: "heatmap",
        x: map.days.map(isoDate),
        y: range(0, 23),
        z: map.z,
        zmin: map.signed ? -top : 0,
        zmax: top,
        colorscale: colours.map((colour, at) => [at / (colours.length - 1), colour]),
        colorbar: {
          thickness: 12,
          outlinewidth: 0,
          dtick: Math.ceil(top / 5),
          title: { text: map.title, side: "right" },
        },
        hovertemplate: `%{x|%a %-d %b %Y}, hour %{y}<br>${map.title}: %{z}<extra></extra>`,
      },
    ],
    {
      height: 380,
      margin: { l: 50, r: 8, t: 8, b: 30 },
      dragmode: false,
      xaxis: { type: "date", tickformat: "%-d %b", dtick: map.days.length < 15 ? DAY * 1000 : undefined },
      yaxis: { range: [23.5, -0.5], dtick: 2, title: { text: "Hour" } },
    },
    (point) => pick(dayOfIso(point.x.slice(0, 10))),
  );
}
