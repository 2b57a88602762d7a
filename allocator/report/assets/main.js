// Switches views and what-ifs. A view is drawn when it is first seen.

const VIEWS = {
  changes: changesView,
  capacity: capacityView,
  diagram: diagramView,
  tracks: tracksView,
  requests: requestsView,
};
// The views with charts, and the part of a run that each draws.
const NEEDS = { capacity: "sections", diagram: "corridors", tracks: "occupations" };

function start(all) {
  const whatIf = document.getElementById("what-if");
  const shownRuns = () => (whatIf ? [all[0], all[whatIf.value]] : all);
  const links = [...document.querySelectorAll("nav a")];
  const drawn = new Set();

  function show() {
    const current = links.find((link) => link.hash === location.hash) ?? links[0];
    for (const link of links) {
      link.ariaCurrent = link === current ? "page" : null;
      document.getElementById(`view-${link.hash.slice(1)}`).hidden = link !== current;
    }
    for (const part of document.querySelectorAll("[data-run]"))
      part.hidden = !shownRuns().includes(all[part.dataset.run]);
    for (const row of document.querySelectorAll("[data-choose]"))
      row.classList.toggle("chosen", row.dataset.choose === whatIf.value);
    const name = current.hash.slice(1);
    const box = document.querySelector(`#view-${name} .drawn`);
    if (NEEDS[name] && !window.Plotly) {
      box.replaceChildren(el("p", {}, "Drawing …"));
      return startPlotly().then(show);
    }
    if (box && !drawn.has(name)) {
      box.querySelectorAll(".js-plotly-plot").forEach((chart) => Plotly.purge(chart));
      box.replaceChildren();
      if (NEEDS[name] && shownRuns().every((run) => !run[NEEDS[name]].length))
        box.append(el("p", {}, "These two scenarios have nothing to show here."));
      else VIEWS[name](box, shownRuns());
      restoreSettings(box);
      drawn.add(name);
    }
    fitCharts();
    document.body.dataset.view = name;
  }

  function choose(run) {
    whatIf.value = run;
    drawn.clear();
    show();
  }

  document.addEventListener("click", ({ target }) => {
    const [request, row] = [target.closest("[data-request]"), target.closest("[data-choose]")];
    if (request) showDetails(shownRuns(), request.dataset.request);
    else if (row) choose(row.dataset.choose);
  });
  document.querySelector("main").addEventListener("change", ({ target }) => remember(target));
  whatIf?.addEventListener("change", () => choose(whatIf.value));
  addEventListener("hashchange", show);
  addEventListener("resize", fitCharts);
  show();
}

function fitCharts() {
  for (const chart of document.querySelectorAll("main > section:not([hidden]) .js-plotly-plot")) {
    if (Math.abs(chart.querySelector("svg").clientWidth - chart.clientWidth) > 1)
      Plotly.relayout(chart, { width: chart.clientWidth });
  }
}

loadRuns().then(start, (error) => {
  document.getElementById("unreadable").hidden = false;
  throw error;
});
