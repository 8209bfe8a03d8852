// The chart of the trade-off: its menus, its keys, and which of its two forms is shown.

function tradeOffChart(data, plans, answers, store) {
  const p = data.names.length;
  const shown = range(Math.min(p, 3));
  const plane = planeChart(data, plans, answers, store, shown);
  const parallel = parallelChart(data, plans, answers, store);
  let selected = null;
  byId("stage").style.setProperty("--objectives", p);

  function menu(title, names, chosen) {
    const select = element(
      "select",
      {},
      ...names.map((name, at) => new Option(name, at, false, at === chosen)),
    );
    store.keep(title, select);
    byId("axes").append(element("label", {}, `${title} `, select));
    return select;
  }

  const axes =
    p < 3 ? [] : ["across", "up", "colour"].map((title, slot) => menu(title, data.names, slot));
  const form = p < 4 ? null : menu("as", ["lines", "dots"], 0);

  byId("stage").onkeydown = (event) => {
    if (!["ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key)) return;
    event.preventDefault();
    const across = data.values[shown[0]];
    const order = range(data.count).sort((a, b) => across[a] - across[b]);
    // A mix lies between two rows.
    const at =
      selected.row === null
        ? order.filter((i) => across[i] < selected.values[shown[0]]).length - 0.5
        : order.indexOf(selected.row);
    const to = {
      ArrowLeft: Math.ceil(at - 1),
      ArrowRight: Math.floor(at + 1),
      Home: 0,
      End: order.length - 1,
    }[event.key];
    if (to in order) store.select(plans.ofRow(order[to]));
  };

  return async (state) => {
    const asLines = form?.value === "0";
    selected = state.selected;
    axes.forEach((select, slot) => (shown[slot] = Number(select.value)));
    for (const node of [byId("chart"), byId("pointer"), ...axes.map((select) => select.parentNode)])
      node.hidden = asLines;
    byId("lines").hidden = !asLines;
    byId("chart-note").textContent = sentences(...(await (asLines ? parallel : plane)(state)));
  };
}
