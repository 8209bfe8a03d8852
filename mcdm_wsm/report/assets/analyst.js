// The section for the analyst: weights, explanations, all points, and the selected plan's variables.

// More rows than this slow the sliders down; the search box finds the rest.
const PLAN_ROWS = 200;

function weightSlider(data, k, moved) {
  const input = element("input", {
    type: "range",
    id: `slider-${k}`,
    min: 0,
    max: 100,
    step: "any",
    value: 50,
  });
  input.oninput = moved;
  const share = element("span", { className: "portion" });
  const value = element("span", { className: "value" });
  byId("sliders").append(
    element(
      "div",
      { className: "slider" },
      element("div", {}, element("label", { htmlFor: input.id }, breakable(data.titles[k])), value),
      element("div", {}, input, share),
    ),
  );
  return { input, share, value };
}

function showVariables(data, plan) {
  const wanted = byId("filter").value.trim().toLowerCase();
  const nonzero = data.declared.filter((j) => Math.abs(plan.amount(j)) >= NOISE);
  const found = nonzero.filter((j) =>
    [data.quantities[j], data.modelNames[j]].some((name) => name?.toLowerCase().includes(wanted)),
  );
  const rows = Array.from(found.slice(0, PLAN_ROWS), (j) =>
    tableRow("td", [quantityLabel(data, j), number(plan.amount(j))]),
  );
  fillTable(byId("plan"), ["variable", "value"], rows);
  byId("plan-title").textContent =
    plan.row === null ? "The selected plan" : `The plan of point ${plan.row}`;
  byId("plan-note").textContent = [
    `Nonzero variables: ${whole(nonzero.length)}.`,
    data.partial,
    found.length > PLAN_ROWS ? `The first ${PLAN_ROWS} are listed: search to find others.` : "",
  ].join(" ");
}

function showExplanation(data, plan, choose) {
  const i = plan.row;
  const absent =
    i === null
      ? "The selected plan is no single point. Move a slider, or pick a point below."
      : `This file has no room to explain every point: front.explain(${i}) explains this one.`;
  const { sentences: told = [absent], weights, moves = [] } = data.details[i] ?? {};
  const hadFocus = byId("moves").contains(document.activeElement);
  byId("why-title").textContent =
    i === null ? plan.name : weights ? `Why point ${i} wins` : `About point ${i}`;
  byId("why").textContent = told.join(" ");
  const rows = moves.map(([to, ...cells]) => {
    const row = tableRow("td", [
      element("button", { onclick: () => choose(Number(to)) }, to),
      ...cells,
    ]);
    data.moveTitles.forEach((title, k) => (row.cells[k].dataset.title = title));
    return row;
  });
  fillTable(byId("moves"), data.moveTitles, rows);
  byId("moves").hidden = !rows.length;
  if (hadFocus) byId("moves").querySelector("button")?.focus({ preventScroll: true });
}

function analystSection(data, plans, store) {
  const choose = (i) => store.select(plans.ofRow(i));
  const sliders = data.names.map((_, k) => weightSlider(data, k, followSliders));
  const table = pointTable(data, plans, choose);
  const byRange = byId("by-range");
  const units = () => data.costRanges.map((size) => (byRange.checked && size) || 1);
  const say = (verdict) => (byId("verdict").textContent = verdict);
  let [shown, won, opened] = [null, null, false];

  function showWeights(weights) {
    const portions = normalised(units().map((unit, k) => weights[k] * unit));
    sliders.forEach(
      (slider, k) => (slider.share.textContent = `${Math.round(100 * portions[k])}%`),
    );
    const named = data.names.map((name, k) => `${name} = ${Number(weights[k].toPrecision(4))}`);
    byId("weights-note").textContent = `Weights: ${named.join(", ")}.`;
    byId("weights-note").dataset.weights = JSON.stringify(weights);
  }

  function followSliders() {
    const asked = units().map((unit, k) => sliders[k].input.valueAsNumber / unit);
    if (!sum(asked)) return say("Give at least one objective some weight.");
    const wanted = normalised(asked);
    const weights = withinBounds(wanted, data.bounds);
    showWeights(weights);
    const i = winner(data, weights);
    if (i === null)
      return say("No point wins: with these weights the result improves without end.");
    const held = weights.some((w, k) => Math.abs(w - wanted[k]) > data.tie);
    say(
      `Point ${i} wins with these weights.${held ? " They are held within the bounds of this run." : ""}`,
    );
    won = String(i);
    store.select(plans.ofRow(i));
  }

  function followPlan({ row }) {
    const details = data.details[row];
    if (!details) return say("Move a slider to see which point wins.");
    if (!details.weights)
      return say(`No weights single out point ${row}, so the sliders stay where they were.`);
    normalised(units().map((unit, k) => details.weights[k] * unit)).forEach(
      (share, k) => (sliders[k].input.value = 100 * share),
    );
    showWeights(details.weights);
    say(`Point ${row} wins with these weights.`);
  }

  byRange.checked = data.farApart;
  byRange.onchange = followSliders;
  byId("by-range-option").hidden = data.normalised && !data.farApart;
  byId("filter").oninput = () => showVariables(data, shown);
  byId("analyst").ontoggle = () => store.update({ analyst: byId("analyst").open });
  byId("download-points").onclick = () =>
    download("points.csv", [
      ["point", ...data.labels],
      ...range(data.count).map((i) => [i, ...data.values.map((column) => column[i])]),
    ]);

  return ({ selected, analyst }) => {
    if (analyst !== opened) byId("analyst").open = opened = analyst;
    if (!analyst || (selected.id === shown?.id && selected.name === shown.name)) return;
    shown = selected;
    if (selected.id !== won) {
      won = null;
      followPlan(selected);
    }
    sliders.forEach((slider, k) => (slider.value.textContent = plans.text(k, selected.values[k])));
    table.show(selected.row);
    showExplanation(data, selected, choose);
    showVariables(data, selected);
  };
}
