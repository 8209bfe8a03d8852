// Joins the sliders, the chart and the tables around one chosen point.

// More rows than this slow the sliders down; the search box finds the rest.
const PLAN_ROWS = 200;

function objectiveSlider(data, k, moved) {
  const input = element("input", { type: "range", id: `slider-${k}`, min: 0, max: 100, step: "any", value: 50 });
  input.oninput = moved;
  const portion = element("span", { className: "portion" });
  const value = element("span", { className: "value" });
  const mark = element("i");
  const costs = data.costs[k];
  const end = (word, cost) =>
    element("span", { className: "aside" }, `${word} ${data.texts[k][costs.indexOf(cost)]}`);
  byId("sliders").append(
    element("div", { className: "slider" },
      element("div", {}, element("label", { htmlFor: input.id }, data.titles[k]), value),
      element("div", {}, input, portion),
      element("div", {}, end("worst", data.ranges[k]), element("span", { className: "track" }, mark), end("best", 0))));
  return {
    input,
    portion,
    show(i) {
      value.textContent = data.texts[k][i];
      mark.style.left = `${100 * (1 - costs[i] / (data.ranges[k] || 1))}%`;
    },
  };
}

function showPlan(data, i) {
  const { columns, amounts, nonzero } = data.details[i];
  const wanted = byId("filter").value.trim().toLowerCase();
  const rows = columns
    .map((j, at) => [data.variableNames[j], amounts[at]])
    .filter(([name]) => name.toLowerCase().includes(wanted));
  fillTable(byId("plan"), ["variable", "value"], rows.slice(0, PLAN_ROWS).map((row) => tableRow("td", row)));
  byId("plan-title").textContent = `The plan of point ${i}`;
  byId("plan-note").textContent = [
    `Nonzero variables: ${nonzero.toLocaleString("en")}.`,
    columns.length < nonzero ? `This file holds the ${columns.length} largest; the saved front has all.` : "",
    rows.length > PLAN_ROWS ? `The first ${PLAN_ROWS} are listed: search to find others.` : "",
  ].join(" ");
}

function showExplanation(data, i, choose) {
  const { sentences, weights, moves } = data.details[i];
  const hadFocus = byId("moves").contains(document.activeElement);
  byId("why-title").textContent = weights ? `Why point ${i} wins` : `About point ${i}`;
  byId("why").textContent = sentences.join(" ");
  const rows = moves.map(([to, ...cells]) => {
    const row = tableRow("td", [element("button", { onclick: () => choose(Number(to)) }, to), ...cells]);
    data.moveTitles.forEach((title, k) => (row.cells[k].dataset.title = title));
    return row;
  });
  fillTable(byId("moves"), data.moveTitles, rows);
  byId("moves").hidden = !rows.length;
  if (hadFocus) byId("moves").querySelector("button")?.focus({ preventScroll: true });
}

start(async (data) => {
  const sliders = data.names.map((_, k) => objectiveSlider(data, k, followSliders));
  const chart = pointChart(data, followPoint);
  const views = [chart, pointTable(data, followPoint), ...sliders];
  const byRange = byId("by-range");
  const units = () => data.ranges.map((range) => (byRange.checked && range) || 1);
  let chosen = null;

  function show(i, verdict) {
    byId("verdict").textContent = verdict;
    if (i === chosen) return;
    chosen = i;
    views.forEach((view) => view.show(i));
    showExplanation(data, i, followPoint);
    showPlan(data, i);
  }

  function showWeights(weights) {
    const portions = normalised(units().map((unit, k) => weights[k] * unit));
    sliders.forEach((slider, k) => (slider.portion.textContent = `${Math.round(100 * portions[k])}%`));
    const listed = data.names.map((name, k) => `${name} = ${Number(weights[k].toPrecision(4))}`);
    byId("weights-note").textContent = `Weights: ${listed.join(", ")}.`;
    byId("weights-note").dataset.weights = JSON.stringify(weights);
  }

  function followSliders() {
    const asked = units().map((unit, k) => sliders[k].input.valueAsNumber / unit);
    if (!sum(asked)) return show(chosen, "Give at least one objective some weight.");
    const wanted = normalised(asked);
    const weights = withinBounds(wanted, data.bounds);
    showWeights(weights);
    const i = winner(data, weights);
    if (i === null) return show(chosen, "No point wins: with these weights the result improves without end.");
    const held = weights.some((w, k) => Math.abs(w - wanted[k]) > data.tie);
    show(i, `Point ${i} wins with these weights.${held ? " They are held within the bounds of this run." : ""}`);
  }

  function followPoint(i) {
    const { weights } = data.details[i];
    if (!weights) return show(i, `No weights single out point ${i}, so the sliders stay where they were.`);
    normalised(units().map((unit, k) => weights[k] * unit))
      .forEach((portion, k) => (sliders[k].input.value = 100 * portion));
    showWeights(weights);
    show(i, `Point ${i} wins with these weights.`);
  }

  byRange.checked = data.farApart;
  byRange.onchange = followSliders;
  byId("by-range-option").hidden = data.normalised && !data.farApart;
  byId("filter").oninput = () => showPlan(data, chosen);
  await chart.open();
  followSliders();
  if (chosen === null) followPoint(data.shares.indexOf(data.shares.reduce((a, b) => Math.max(a, b))));
});
