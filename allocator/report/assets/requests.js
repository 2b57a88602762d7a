// The tables of requests and of changes, and the details of one request.

const STATUS_ORDER = ["auction", "rejected", "implausible", "cancelled", "offered"];
const CHANGE_ORDER = ["gained", "lost", "added", "withdrawn", "cancelled", "moved", "changed"];

const idButton = (id) => el("button", { className: "link" }, id);
const clamped = (text) => el("div", { className: "clamp" }, text);

function searchBox(bar, oninput) {
  const input = el("input", { type: "search", name: "Search", placeholder: "Id, applicant, point, reason", oninput });
  bar.append(labelled("Search", input));
  return () => input.value.toLowerCase().split(/\s+/).filter(Boolean);
}

function matches(run, request, words) {
  if (!words.length) return true;
  const { way } = request.requested;
  way.text ??= way.points
    .map((point) => `${point} ${pointName(run, point)}`)
    .join(" ")
    .toLowerCase();
  request.text ??= [
    request.id,
    request.applicant,
    request.tie,
    request.reason,
    request.shiftReason,
    request.notes,
    ...request.proposals.map(({ text }) => text),
  ]
    .join(" ")
    .toLowerCase();
  return words.every((word) => request.text.includes(word) || way.text.includes(word));
}

function commonColumns(run) {
  return [
    { title: "Id", key: (r) => r.id, cell: (r) => idButton(r.id), className: "id" },
    { title: "Applicant", key: (r) => r.applicant, className: "name" },
    { title: "Type", key: (r) => r.type },
    {
      title: "From – to",
      key: (r) => endsText(run, r.requested),
      cell: (r) => endNames(run, r.requested).map((name) => el("div", { title: name }, name)),
      className: "ends",
    },
    {
      title: "Departs",
      key: (r) => r.requested.times[1],
      cell: (r) => clock(r.requested.times[1]),
      className: "number",
    },
    {
      title: "Days",
      key: (r) => r.requested.days.list.length,
      className: "days",
      cell: (r) => [`${r.requested.days.list.length} `, el("small", {}, weekdaysText(r.requested.days.list))],
    },
    {
      title: "Fee (€)",
      key: (r) => r.fee,
      cell: (r) => (r.estimated ? "≈ " : "") + euroText(r.fee),
      className: "number",
    },
  ];
}

function requestsView(view, runs) {
  const run = runs.at(-1);
  const all = sortedBy(run.requests, (request) => STATUS_ORDER.indexOf(request.status), 1);
  const bar = view.appendChild(el("div", { className: "controls" }));
  const words = searchBox(bar, draw);
  const filters = ["Status", "Type", "Applicant"].map((title) => {
    const key = title.toLowerCase();
    const accepts = filterChoice(
      bar,
      title,
      all.map((request) => request[key]),
      draw,
    );
    return (request) => accepts(request[key]);
  });
  const only = [
    ["Shifted", (r) => r.shift],
    ["Beyond standard tolerance", (r) => r.extended],
    ["Borrowed", (r) => r.capacity === "borrowed"],
    ["With proposals", (r) => r.proposals.length],
    ["With a note", (r) => r.notes],
  ].filter(([, holds]) => all.some(holds));
  const narrowed = choice(bar, "Only", [["", "All"], ...only.map(([text], at) => [at, text])], draw);
  const inBase = (request) => requestOf(runs[0], request.id);
  const remarks = (r) => [r.reason, r.shiftReason, r.notes].filter(Boolean).join(" ");
  const show = pagedTable(
    view,
    [
      ...commonColumns(run),
      runs.length > 1 && {
        title: "In the base",
        key: (r) => (!run.changes.has(r.id) ? "the same" : inBase(r) ? outcomeText(inBase(r)) : "not requested"),
        className: "name",
      },
      {
        title: "Status",
        key: (r) => r.status,
        cell: (r) => [
          badge(r.status),
          r.capacity !== "own" && el("small", {}, r.capacity),
          r.applied && el("small", {}, r.applied),
        ],
      },
      { title: "Shift (min)", key: (r) => r.shift, cell: (r) => r.holdsPath && signed(r.shift), className: "number" },
      all.some((r) => r.track) && { title: "Track", key: (r) => r.track, cell: (r) => clamped(r.track) },
      {
        title: "Reason, notes and proposals",
        key: remarks,
        className: "text",
        cell: (r) => [
          clamped(remarks(r)),
          r.proposals.length > 0 &&
            el("small", { className: "clamp" }, `${counted(r.proposals.length, "proposal")}: ${r.proposals[0].text}`),
        ],
      },
    ].filter(Boolean),
    (request) => showDetails(runs, request.id),
  );

  function draw() {
    const [searched, holds] = [words(), only[narrowed.value]?.[1] ?? (() => true)];
    show(
      all.filter(
        (request) => filters.every((accepts) => accepts(request)) && holds(request) && matches(run, request, searched),
      ),
    );
  }
  draw();
}

function changesView(view, runs) {
  const [base, run] = runs;
  if (!run.changes.size) return view.append(el("p", {}, "No offer differs from the base."));
  const change = (request) => run.changes.get(request.id);
  const changed = [...run.changes.keys()].map((id) => requestOf(run, id) ?? requestOf(base, id));
  const all = sortedBy(changed, (request) => CHANGE_ORDER.indexOf(change(request).kind), 1);
  const side = (of) => (request) => (requestOf(of, request.id) ? outcomeText(requestOf(of, request.id)) : "");
  const bar = view.appendChild(el("div", { className: "controls" }));
  const words = searchBox(bar, draw);
  const ofKind = filterChoice(
    bar,
    "Change",
    all.map((request) => change(request).kind),
    draw,
  );
  const ofType = filterChoice(
    bar,
    "Type",
    all.map((request) => request.type),
    draw,
  );
  const ofApplicant = filterChoice(
    bar,
    "Applicant",
    all.map((request) => request.applicant),
    draw,
  );
  const show = pagedTable(
    view,
    [
      {
        title: "Change",
        key: (r) => change(r).kind,
        cell: (r) => [
          badge(change(r).kind),
          change(r).kind === "changed" && el("small", {}, change(r).differs.join(", ")),
        ],
      },
      ...commonColumns(run),
      { title: "In the base", key: side(base) },
      { title: "In the what-if", key: side(run) },
    ],
    (request) => showDetails(runs, request.id),
  );

  function draw() {
    const searched = words();
    show(
      all.filter(
        (r) => ofKind(change(r).kind) && ofType(r.type) && ofApplicant(r.applicant) && matches(run, r, searched),
      ),
    );
  }
  draw();
}

function showDetails(runs, id) {
  const dialog = document.getElementById("details");
  dialog.replaceChildren(el("header", {}, el("h2", {}, id), el("button", { onclick: () => dialog.close() }, "Close")));
  panes(dialog, runs).forEach((pane, at) => {
    const request = requestOf(runs[at], id);
    pane.append(request ? detailsOf(runs[at], request) : el("p", {}, "This scenario has no such request."));
  });
  dialog.classList.toggle("wide", runs.length > 1);
  if (!dialog.open) dialog.showModal();
}

function detailsOf(run, r) {
  const list = (items) =>
    items.length > 0 &&
    el(
      "ul",
      {},
      items.map((item) => el("li", {}, item)),
    );
  const [askedRoute, askedDays] = [routeText(run, r.requested, 0), daysText(departureDays(r.requested, 0))];
  const ifOther = (offered, asked) => r.holdsPath && offered !== asked && offered;
  const facts = {
    Result: badge(r.status, outcomeText(r)),
    Reason: r.reason,
    "Shift reason": r.shiftReason,
    Proposals: list(
      r.proposals.map(({ text, route, other, shift }) => [
        text,
        route && el("small", {}, route),
        other && el("small", {}, `For the planner: ${other} would run at ${signed(shift)} min.`),
      ]),
    ),
    Notes: r.notes,
    Applicant: r.applicant,
    Train: `${TYPES[r.type]}, ${r.kind}, ${r.phase === "adhoc" ? "ad hoc" : `phase ${r.phase}`}`,
    Requested: askedRoute,
    Offered: ifOther(routeText(run, r.offered, r.shift), askedRoute),
    Days: askedDays,
    "Offered days": ifOther(daysText(departureDays(r.offered, r.shift)), askedDays),
    Tolerance: `${signed(r.earliest)} to ${signed(r.latest)} min${r.extended ? "; the shift is beyond the standard tolerance" : ""}`,
    Track: r.track,
    Fee: `${euroText(r.fee)} €${r.estimated ? ", estimated" : ""}`,
    Pays: r.pays !== null && r.pays !== r.fee && `${euroText(r.pays)} €`,
    Tie: r.tie,
    "For the planner":
      r.explanation.length > 0 && el("details", {}, el("summary", {}, "What stands in its way"), list(r.explanation)),
  };
  return el(
    "dl",
    {},
    Object.entries(facts)
      .filter(([, value]) => value)
      .flatMap(([term, value]) => [el("dt", {}, term), el("dd", {}, value)]),
  );
}
