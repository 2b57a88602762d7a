// Numbers, times, dates and routes as text. Nothing here depends on the reader's language or time zone.

const WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const UNIX_EPOCH_DAY = 719163;

const dateOf = (day) => new Date((day - UNIX_EPOCH_DAY) * DAY * 1000);
const weekday = (day) => (day + 6) % 7;
const isoDate = (day) => dateOf(day).toISOString().slice(0, 10);
const dayOfIso = (text) => Date.parse(text) / 1000 / DAY + UNIX_EPOCH_DAY;
const shortDate = (day) => `${dateOf(day).getUTCDate()} ${MONTHS[dateOf(day).getUTCMonth()]}`;
const dateText = (day) => `${WEEKDAYS[weekday(day)]} ${shortDate(day)} ${dateOf(day).getUTCFullYear()}`;
const twoDigits = (number) => String(number).padStart(2, "0");
const numberText = (number) => number.toLocaleString("en", { maximumFractionDigits: 1 });
const euroText = (cents) => (cents / 100).toLocaleString("en", { minimumFractionDigits: 2 });
const signed = (number) => (number > 0 ? `+${numberText(number)}` : numberText(number).replace("-", "−"));
const counted = (count, word) => `${numberText(count)} ${word}${count === 1 ? "" : "s"}`;
const timeOfDay = (seconds) => ((seconds % DAY) + DAY) % DAY;

function clock(seconds) {
  const minutes = Math.floor(timeOfDay(seconds) / 60);
  return `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}

// "Mo–We, Fr" for the weekdays among these days.
function weekdaysText(days) {
  const found = new Set(days.map(weekday));
  if (found.size === 7) return "daily";
  return range(0, 6)
    .filter((first) => found.has(first) && !found.has(first - 1))
    .map((first) => {
      const last = range(first, 6).find((day) => !found.has(day + 1));
      return first === last ? WEEKDAYS[first] : `${WEEKDAYS[first]}–${WEEKDAYS[last]}`;
    })
    .join(", ");
}

// The days of departure after a shift, which can carry it over midnight.
function departureDays(train, shift) {
  const carried = Math.floor((train.times[1] + 60 * shift) / DAY);
  return train.days.list.map((day) => day + carried);
}

function daysText(days) {
  if (days.length <= 4) return days.map(dateText).join(", ");
  const weekdays = new Set(days.map(weekday));
  const running = new Set(days);
  const missing = range(days[0], days.at(-1)).filter((day) => weekdays.has(weekday(day)) && !running.has(day));
  if (missing.length > days.length) return `${days.length} days: ${days.map(shortDate).join(", ")}`;
  const except = missing.length ? `, not ${missing.map(shortDate).join(", ")}` : "";
  return `${days.length} days: ${weekdaysText(days)} from ${dateText(days[0])} to ${dateText(days.at(-1))}${except}`;
}

function routeText(run, { way, times }, shift) {
  return way.listed
    .map((index, stop) => {
      const both = times[2 * stop] === null ? [] : [times[2 * stop], times[2 * stop + 1]];
      const when = distinct(both.map((time) => clock(time + 60 * shift))).join("–");
      return `${stop ? (way.joined[index] ? " > " : " ~ ") : ""}${pointName(run, way.points[index])} ${when}`.trimEnd();
    })
    .join("");
}

const endNames = (run, { way }) => [way.points[0], way.points.at(-1)].map((point) => pointName(run, point));
const endsText = (run, train) => endNames(run, train).join(" – ");

function outcomeText(request) {
  if (!request.holdsPath) return request.status === "auction" ? "auction, no path" : request.status;
  const status = request.status === "auction" ? "auction, provisional path" : request.status;
  const parts = [status, request.shift ? `${signed(request.shift)} min` : "as requested"];
  return [...parts, request.capacity !== "own" && request.capacity, request.applied].filter(Boolean).join(", ");
}
