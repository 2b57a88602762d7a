// Where and when trains run on a corridor.

// Arrival and departure at each point of the way, interpolated by distance between the timed ones.
function passingTimes({ way, times }) {
  const timed = way.listed
    .map((index, stop) => [index, times[2 * stop], times[2 * stop + 1]])
    .filter(([, time]) => time !== null);
  const result = [];
  timed.forEach(([index, arrival, departure], at) => {
    const [start, , left] = timed[Math.max(0, at - 1)];
    const length = way.metres[index] - way.metres[start];
    for (let between = start + 1; between < index; between++) {
      const time =
        left + (length ? Math.floor(((arrival - left) * (way.metres[between] - way.metres[start])) / length) : 0);
      result[between] = [time, time];
    }
    result[index] = [arrival, departure];
  });
  return result;
}

// Each unbroken run of a way on the corridor, as pairs of an index in the way and an index in the corridor.
function spellsOn(way, positions) {
  const spells = [];
  way.points.forEach((point, index) => {
    const [from, to] = [positions.get(way.points[index - 1]), positions.get(point)];
    if (!way.joined[index] || Math.abs(from - to) !== 1) return;
    if (spells.at(-1)?.at(-1)[0] !== index - 1) spells.push([[index - 1, from]]);
    spells.at(-1).push([index, to]);
  });
  return spells;
}

// A line for each run on the corridor. Its role is "offered", "requested" (an offer differs from it) or "none".
function linesOn(corridor, run) {
  const positions = new Map(corridor.points.map((point, at) => [point, at]));
  const spells = new Map();
  const lines = (request, train, shift, role) => {
    if (!spells.has(train.way)) spells.set(train.way, spellsOn(train.way, positions));
    const times = spells.get(train.way).length ? passingTimes(train) : [];
    return spells.get(train.way).map((spell) => {
      const vertices = spell.flatMap(([index, at]) => distinct(times[index]).map((time) => [time + 60 * shift, at]));
      const directions = new Set(spell.slice(1).map(([, at], step) => (at > spell[step][1] ? "down" : "up")));
      return { request, role, days: train.days, vertices, directions, start: vertices[0][0], end: vertices.at(-1)[0] };
    });
  };
  return run.requests.flatMap((request) => {
    if (request.status === "cancelled") return [];
    if (!request.holdsPath) return lines(request, request.requested, 0, "none");
    const differs = request.shift !== 0 || request.offered !== request.requested;
    return [
      ...lines(request, request.offered, request.shift, "offered"),
      ...(differs ? lines(request, request.requested, 0, "requested") : []),
    ];
  });
}

// The date on which the items weigh most. Each has `days`, and a `start` that may lie on a later day.
function weightiestDate(items, weight, eligible = () => true) {
  const totals = new Map();
  for (const item of items) {
    const [later, value] = [Math.floor(item.start / DAY), weight(item)];
    for (const day of item.days.list) totals.set(day + later, (totals.get(day + later) ?? 0) + value);
  }
  return best(
    [...totals.keys()].filter(eligible).sort((a, b) => a - b),
    (day) => totals.get(day),
  );
}

// A view opens where there is most to see: changes before lost requests before ordinary paths.
const interest =
  (runs) =>
  ({ request }) =>
    runs.at(-1).changes.has(request.id) ? 1000 : request.holdsPath ? 1 : 10;
