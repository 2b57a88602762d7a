// Elements, controls and tables. Users' text only ever becomes a text node, or passes through `plain` for a chart.

function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

const badge = (word, text = word) => el("span", { className: `badge ${word}` }, text);
const labelled = (text, ...controls) => el("label", {}, el("span", {}, text), el("div", {}, ...controls));

// What the reader has set in each view, by the control's name. It outlasts the choice of another what-if.
const settings = new Map();
const settingKey = (input) => `${input.closest("section").id} ${input.name}`;

function remember(changed) {
  for (const input of changed.closest("section").querySelectorAll(".controls [name]")) {
    const value = input.type === "checkbox" ? input.checked : (input.selectedOptions?.[0].text ?? input.value);
    if (input === changed || settings.has(settingKey(input))) settings.set(settingKey(input), value);
  }
}

// In the order of the controls, since one such as the corridor resets those after it.
function restoreSettings(view) {
  const inputs = [...view.querySelectorAll(".controls [name]")];
  for (const [input, value] of inputs.map((input) => [input, settings.get(settingKey(input))])) {
    const option = [...(input.options ?? [])].find(({ text }) => text === value);
    const [property, wanted] =
      input.type === "checkbox" ? ["checked", value] : ["value", input.options ? option?.value : value];
    if (wanted === undefined || input[property] === wanted) continue;
    input[property] = wanted;
    input.dispatchEvent(new Event(input.type === "search" ? "input" : "change"));
  }
}

// A drop-down list of [value, text, group]. It adds itself to `bar`, hidden if there is nothing to choose.
function choice(bar, label, options, onchange, value) {
  const select = el("select", { name: label, onchange });
  const groups = new Map([[undefined, select]]);
  for (const [key, text, group] of options) {
    if (!groups.has(group)) groups.set(group, select.appendChild(el("optgroup", { label: group })));
    groups.get(group).append(el("option", { value: key }, text));
  }
  if (value !== undefined) select.value = value;
  bar.appendChild(labelled(label, select)).hidden = options.length < 2;
  return select;
}

// Like `choice`, among the values that occur, with "All" first.
function filterChoice(bar, label, values, onchange, text = (value) => value || "(none)") {
  const found = distinct(values).sort();
  const options = found.length > 1 ? found.map((value, at) => [at, text(value)]) : [];
  const select = choice(bar, label, [["", "All"], ...options], onchange);
  return (value) => select.value === "" || found[select.value] === value;
}

function checkbox(bar, text, checked, onchange) {
  const input = el("input", { type: "checkbox", name: text, checked, onchange });
  bar.append(el("label", { className: "check" }, input, text));
  return input;
}

function dateControl(bar, first, last, onchange) {
  const input = el("input", { type: "date", name: "Date", min: isoDate(first), max: isoDate(last) });
  const control = {
    day: first,
    set(day) {
      control.day = Math.min(last, Math.max(first, day));
      input.value = isoDate(control.day);
    },
  };
  const go = (day) => {
    control.set(day);
    onchange();
  };
  // A date that is half typed lies outside the period, and must not be corrected under the reader's fingers.
  input.onchange = () => input.value && input.validity.valid && go(dayOfIso(input.value));
  input.onblur = () => control.set(control.day);
  const step = (text, title, days) =>
    el(
      "button",
      {
        title,
        ariaLabel: title,
        onclick() {
          go(control.day + days);
          remember(input);
        },
      },
      text,
    );
  bar.append(
    el(
      "div",
      { className: "field" },
      el("span", {}, "Date"),
      el(
        "div",
        {},
        step("‹", "Day before", -1),
        Object.assign(input, { ariaLabel: "Date" }),
        step("›", "Day after", 1),
      ),
    ),
  );
  return control;
}

const periodControl = (bar, runs, onchange) =>
  dateControl(bar, Math.min(...runs.map((run) => run.firstDay)), Math.max(...runs.map((run) => run.lastDay)), onchange);

// One box for each run, titled if there are two.
function panes(parent, runs, layout = "panes") {
  const boxes = runs.map((run) => el("div", {}, runs.length > 1 && el("h3", {}, run.name)));
  parent.append(el("div", { className: layout }, boxes));
  return boxes;
}

const PAGE_ROWS = 50;
const collator = new Intl.Collator("en", { numeric: true });

// Columns are {title, key, cell, className}. Only one page is ever in the document, so any number of rows is quick.
function pagedTable(parent, columns, open) {
  const state = { rows: [], column: null, direction: 1, page: 0 };
  const body = el("tbody");
  const count = el("span", { className: "count", role: "status" });
  const turn = (text, pages) => el("button", { onclick: () => draw(state.page + pages) }, text);
  const [back, next] = [turn("Previous", -1), turn("Next", 1)];
  const heads = columns.map((column) =>
    el(
      "th",
      { className: column.className ?? "" },
      el(
        "button",
        {
          onclick() {
            state.direction = state.column === column ? -state.direction : 1;
            state.column = column;
            heads.forEach(
              (head, at) =>
                (head.ariaSort = columns[at] !== column ? null : state.direction > 0 ? "ascending" : "descending"),
            );
            show(state.rows);
          },
        },
        column.title,
      ),
    ),
  );

  function draw(page) {
    state.page = page;
    const rows = state.rows.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
    body.replaceChildren(
      ...rows.map((row) =>
        el(
          "tr",
          { className: "opens", onclick: () => open(row) },
          columns.map((column) => el("td", { className: column.className ?? "" }, (column.cell ?? column.key)(row))),
        ),
      ),
    );
    const last = page * PAGE_ROWS + rows.length;
    count.textContent = rows.length
      ? `${numberText(page * PAGE_ROWS + 1)}–${numberText(last)} of ${numberText(state.rows.length)}`
      : "Nothing matches";
    back.disabled = page === 0;
    next.disabled = last >= state.rows.length;
    back.hidden = next.hidden = state.rows.length <= PAGE_ROWS;
  }

  function show(rows) {
    state.rows = state.column ? sortedBy(rows, state.column.key, state.direction) : rows;
    draw(0);
  }

  parent.append(
    el(
      "div",
      { className: "pager" },
      count,
      el("span", { className: "hint" }, "Click a heading to sort, and a row for its details."),
      back,
      next,
    ),
    el("div", { className: "scroll" }, el("table", {}, el("thead", {}, el("tr", {}, heads)), body)),
  );
  return show;
}

// Empty cells come last in either direction.
function sortedBy(rows, key, direction) {
  const empty = (value) => value === null || value === "";
  const order = (a, b) => (typeof a === "number" ? a - b : a === b ? 0 : collator.compare(a, b));
  return rows
    .map((row) => [key(row), row])
    .sort(([a], [b]) => (empty(a) || empty(b) ? empty(a) - empty(b) : direction * order(a, b)))
    .map(([, row]) => row);
}
