// The tables of a batch, which sort, and one chart per measure with one line per method.

// Each method has a shape as well as a colour.
const SHAPES = [
  ["circle", "●"],
  ["square", "■"],
  ["triangle-up", "▲"],
  ["diamond", "◆"],
  ["triangle-down", "▼"],
  ["cross", "✚"],
  ["star", "★"],
];

function measureChart(data, { title, percent: isShare, series }, node) {
  const values = series.flat().filter((value) => value !== null);
  const logarithmic =
    !isShare && Math.min(...values) > 0 && Math.max(...values) > 30 * Math.min(...values);
  const traces = series.map((y, k) => ({
    // Side by side, so that methods with equal figures do not hide each other.
    x: data.objectives.map((_, at) => at + (0.4 * (k - (series.length - 1) / 2)) / series.length),
    y,
    mode: "lines+markers",
    cliponaxis: false,
    hoverinfo: "text",
    hovertext: y.map(
      (value) =>
        `${plain(data.methods[k])}: ${isShare ? percent(value) : Number(value?.toPrecision(3))}`,
    ),
    line: { color: data.colours[k % data.colours.length], width: 1.2 },
    marker: { symbol: SHAPES[k % SHAPES.length][0], size: 9 },
  }));
  const scale = logarithmic
    ? { type: "log", dtick: 1, tickformat: ",~g" }
    : { rangemode: "tozero" };
  const layout = {
    ...plotLayout(node),
    margin: { l: 10, r: 10, t: 10, b: 10 },
    showlegend: false,
    dragmode: false,
    xaxis: {
      ...plotAxis("objectives", node.clientWidth),
      showgrid: false,
      range: [-0.5, data.objectives.length - 0.5],
      tickvals: data.objectives.map((_, at) => at),
      ticktext: data.objectives.map(String),
    },
    yaxis: {
      ...plotAxis(logarithmic ? `${title}, log scale` : title, node.clientHeight - 50),
      ...scale,
      ...(isShare && { tickformat: ".3~p", range: [0, 1.1 * Math.max(0, ...values) || 0.01] }),
    },
    annotations: values.length
      ? []
      : [{ text: "none", showarrow: false, xref: "paper", yref: "paper", x: 0.5, y: 0.5 }],
  };
  return Plotly.react(node, traces, layout, { displayModeBar: false });
}

// A view has the text of the `filter`, and for each table that the reader has sorted, under the
// table's name, the number of a column counted from 1. A negative one sorts downwards.
function batchStore({ tables }) {
  function read(params) {
    const orders = Object.entries(tables).map(([name, { titles }]) => {
      const order = addressNumber(params.get(`sort.${name}`));
      return [name, Math.abs(order) - 1 in titles ? order : null];
    });
    return { ...Object.fromEntries(orders), filter: params.get("find") ?? "" };
  }

  const write = (view) =>
    [
      ["find", view.filter],
      ...Object.keys(tables).map((name) => [`sort.${name}`, view[name]]),
    ].filter(([, value]) => value);
  return createStore({ initial: read(new URLSearchParams()), read, write });
}

// Cells without a figure come last in both directions.
function compareKeys(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null);
  return direction * (typeof a === "string" ? a.localeCompare(b, "en", { numeric: true }) : a - b);
}

function sortableTable(name, { titles, rows }, store) {
  const table = byId(name).querySelector("table");
  const searched = titles.includes("instance") ? [0, titles.indexOf("method")] : [];
  const sortBy = (column) =>
    store.update({ [name]: store.view[name] === column ? -column : column });
  const nodes = rows.map((cells) => {
    const row = tableRow(
      "td",
      cells.map(({ text }) => text),
    );
    cells.forEach(({ best }, at) => best && row.cells[at].classList.add("best"));
    return row;
  });
  fillTable(
    table,
    titles.map((title, at) => element("button", { onclick: () => sortBy(at + 1) }, title)),
    [],
  );

  return (view) => {
    const [column, direction] = [Math.abs(view[name]) - 1, Math.sign(view[name])];
    const wanted = view.filter.trim().toLowerCase();
    const isWanted = (i) =>
      !searched.length || searched.some((at) => rows[i][at].text.toLowerCase().includes(wanted));
    const order = range(rows.length).filter(isWanted);
    if (direction)
      order.sort((a, b) => compareKeys(rows[a][column].key, rows[b][column].key, direction));
    const grouped = titles[0] !== "method" && column <= 0;
    order.forEach((i, at) =>
      nodes[i].classList.toggle(
        "first",
        grouped && at > 0 && rows[i][0].text !== rows[order[at - 1]][0].text,
      ),
    );
    table.tBodies[0].replaceChildren(...order.map((i) => nodes[i]));
    for (const cell of table.tHead.rows[0].cells)
      cell.ariaSort = cell.cellIndex !== column ? null : direction > 0 ? "ascending" : "descending";
    if (searched.length)
      byId("filtered").textContent =
        wanted &&
        `${whole(order.length)} of the ${whole(rows.length)} rows match “${view.filter.trim()}”.`;
  };
}

start(async (data) => {
  const store = batchStore(data);
  data.methods.forEach((method, k) => {
    const shape = element("span", {}, SHAPES[k % SHAPES.length][1]);
    shape.style.color = data.colours[k % data.colours.length];
    byId("legend").append(element("span", {}, shape, ` ${method}`));
  });
  byId("filter").oninput = () => store.update({ filter: byId("filter").value });
  await store.watch(
    ({ filter }) => (byId("filter").value = filter),
    ...Object.entries(data.tables).map(([name, table]) => sortableTable(name, table, store)),
  );
  const nodes = data.charts.map(({ title }) =>
    element("div", { role: "img", ariaLabel: `Chart of ${title}` }),
  );
  byId("charts").append(...nodes);
  await loadPlotly();
  const draw = () =>
    Promise.all(data.charts.map((chart, k) => measureChart(data, chart, nodes[k])));
  whenResized(draw);
  await draw();
});
