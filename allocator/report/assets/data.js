// Reads back what page_data.py packed. Days are ordinals as in Python; times are seconds after a day's midnight.

const HOUR = 3600;
const DAY = 24 * HOUR;
const TYPES = { NV: "NV regional", FV: "FV long-distance", GV: "GV freight" };

function unpack(id) {
  const binary = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
}

async function loadRuns() {
  const data = JSON.parse(await unpack("data"));
  const ways = data.ways.map(([points, joined, metres, listed]) => ({ points, joined, metres, listed }));
  const days = data.days.map(([start, hex]) => new Days(start, hex));
  const train = ([way, on, ...times]) => ({ way: ways[way], days: days[on], times });
  const requests = data.rows.map((row) => {
    const request = {};
    data.columns.forEach((column, at) => (request[column] = row[at]));
    request.requested = train(request.requested);
    request.offered = request.offered ? train(request.offered) : request.requested;
    request.holdsPath = request.shift !== null;
    request.reason = data.texts[request.reason];
    request.shiftReason = data.texts[request.shift_reason];
    request.notes = data.texts[request.notes];
    request.explanation = request.explanation.map((line) => data.texts[line]);
    request.proposals = request.proposals.map(([text, route, other, shift]) => ({
      text: data.texts[text],
      route: data.texts[route],
      other,
      shift,
    }));
    return request;
  });
  const grids = (byType) => Object.fromEntries(Object.entries(byType).map(([type, at]) => [type, data.grids[at]]));
  return data.runs.map((run) => ({
    ...run,
    points: new Map(Object.entries(run.points)),
    requests: run.rows.map((row) => requests[row]),
    changes: new Map(run.changes.map(([id, kind, differs]) => [id, { kind, differs }])),
    sections: run.sections.map((s) => ({
      ...s,
      demand: grids(s.demand),
      used: grids(s.used),
      remaining: grids(s.remaining),
    })),
  }));
}

function requestOf(run, id) {
  run.byId ??= new Map(run.requests.map((request) => [request.id, request]));
  return run.byId.get(id);
}

const pointName = (run, code) => run.points.get(code) ?? code;
const range = (first, last) => Array.from({ length: Math.max(0, last - first + 1) }, (_, at) => first + at);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const distinct = (values) => [...new Set(values)];

// The first of the items with the highest score.
function best(items, score) {
  const scores = items.map(score);
  return items[scores.reduce((top, value, at) => (value > scores[top] ? at : top), 0)];
}

class Days {
  constructor(start, hex) {
    this.start = start;
    this.hex = hex;
  }

  has(day) {
    const bit = day - this.start;
    return bit >= 0 && ((parseInt(this.hex[this.hex.length - 1 - (bit >> 2)] ?? "0", 16) >> (bit & 3)) & 1) === 1;
  }

  get list() {
    return (this.known ??= range(this.start, this.start + 4 * this.hex.length).filter((day) => this.has(day)));
  }
}

// The running days on which something from `start` to `end` reaches into the time from `from` to `to`.
function daysWithin(days, start, end, from, to) {
  return range(Math.ceil((from - end) / DAY), Math.floor((to - start) / DAY)).filter((day) => days.has(day));
}
