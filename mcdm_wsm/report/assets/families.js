// How one family of variables changes as the limit on one objective tightens.

// A front of up to so many separate plans gets a bar for each. Any other gets the second number.
const MOST_BARS = 30;
const SWEEP_STEPS = 15;

// More members than there are colours get a row each, and no more rows than this are legible.
const MOST_ROWS = 40;

function familyChart(data, plans, answers, store) {
  const [node, familyMenu, alongMenu] = ["family-chart", "family", "along"].map(byId);
  familyMenu.append(...data.families.map(({ name }, at) => new Option(name, at)));
  alongMenu.append(...data.names.map((name, k) => new Option(name, k, false, k === 1)));
  store.keep("family", familyMenu);
  store.keep("along", alongMenu);
  let [state, path, drawn] = [null, [], ""];

  // The plans from the loosest limit on an objective to the tightest, and a sentence on them.
  function sweep(along) {
    const goal = state.goal === null || state.goal === along ? Number(!along) : state.goal;
    const limited = (limit) => state.limits.map((own, k) => (k === along ? limit : own));
    const others = listed(plans.limits(limited(null)));
    const sentence = sentences(
      `Each column is the plan with the ${plans.goal(goal)}${data.whole ? "" : " found"}`,
      `under one limit on ${data.names[along]}${others ? `, given ${others}` : ""}.`,
    );
    const planFor = (k, limit) => {
      const { status, plan } = answers.ask({ goal: k, limits: limited(limit) });
      return status === "found" ? plan : null;
    };
    const separate = new Set(data.groups).size === data.groups.length;
    if (data.names.length === 2 && separate && data.count <= MOST_BARS) {
      const rows = range(data.count).filter(answers.meets(limited(null)));
      return [(along ? rows : rows.reverse()).map(plans.ofRow), sentence];
    }
    const [from, to] = [
      [goal, plans.worst],
      [along, plans.best],
    ].map(([k, fallback]) => (planFor(k, null)?.values ?? fallback)[along]);
    const found = range(SWEEP_STEPS)
      .map((step) => planFor(goal, from + ((to - from) * step) / (SWEEP_STEPS - 1)))
      .filter(Boolean);
    return [found.filter((plan, at) => plan.id !== found[at - 1]?.id), sentence];
  }

  const wanted = () =>
    JSON.stringify([alongMenu.value, familyMenu.value, state.goal, state.limits, node.clientWidth]);

  async function draw() {
    const along = Number(alongMenu.value);
    const family = data.families[familyMenu.value];
    if (wanted() === drawn) return;
    drawn = wanted();
    let sentence;
    [path, sentence] = sweep(along);
    const x = range(path.length);
    const ticks = path.map((plan) => plans.text(along, plan.values[along]));
    const used = family.members
      .map((j, at) => ({
        at,
        name: plain(family.labels[at]),
        y: path.map((plan) => plan.amount(j)),
      }))
      .filter(({ y }) => y.some((amount) => differ(amount, 0)));
    const swing = ({ y }) => Math.max(...y) - Math.min(...y);
    const kept = new Set([...used].sort((a, b) => swing(b) - swing(a)).slice(0, MOST_ROWS));
    const series = used.filter((each) => kept.has(each));
    const hover = ({ name, y }) =>
      y.map((amount, at) => `<b>${path[at].name ?? "A mix"}</b><br>${name}: ${number(amount, 4)}`);
    const switches = series.every(({ y }) =>
      y.every((amount) => !differ(amount, 0) || !differ(amount, 1)),
    );
    const asGrid = series.length > 0 && (switches || series.length > data.colours.length);
    const traces = asGrid
      ? [
          {
            type: "heatmap",
            x,
            y: range(series.length),
            z: series.map(({ y }) => y),
            hoverinfo: "text",
            hovertext: series.map(hover),
            colorscale: [
              [0, "#eef2f6"],
              [1, data.colours[0]],
            ],
            ...(switches && { zmin: 0, zmax: 1 }),
            showscale: !switches,
            colorbar: { thickness: 10, outlinewidth: 0 },
            xgap: 2,
            ygap: 2,
          },
        ]
      : series.map((each, at) => ({
          type: "bar",
          x,
          y: each.y,
          name: each.name,
          hoverinfo: "text",
          hovertext: hover(each),
          marker: {
            color: data.colours[family.members.length > data.colours.length ? at : each.at],
            line: { color: "#fff", width: 0.5 },
          },
        }));
    const rows = {
      tickvals: range(series.length),
      ticktext: series.map(({ name }) => name),
      autorange: "reversed",
      showgrid: false,
    };
    node.style.height = `${asGrid ? 110 + 20 * Math.max(series.length, 4) : 380}px`;
    byId("family-note").textContent = !path.length
      ? "No plan found meets your limits."
      : [
          sentence,
          !series.length && `All of ${family.name} is 0 in these plans.`,
          asGrid && switches && "A dark cell means yes.",
          used.length > series.length &&
            `These are the ${MOST_ROWS} of ${whole(used.length)} that change most.`,
        ]
          .filter(Boolean)
          .join(" ");
    await Plotly.react(
      node,
      traces,
      {
        ...plotLayout(node),
        margin: { l: 10, r: 10, t: 10, b: 10 },
        barmode: "relative",
        dragmode: false,
        showlegend: !asGrid,
        legend: { ...plotLegend, traceorder: "normal" },
        xaxis: {
          ...plotAxis(`${data.labels[along]}, better to the right`, node.clientWidth - 100),
          tickvals: x,
          ticktext: ticks,
          showgrid: false,
        },
        yaxis: { ...plotAxis(family.title, node.clientHeight - 90), ...(asGrid && rows) },
      },
      { displayModeBar: false },
    );
  }

  // While a slider moves, the chart waits. A new width cannot wait, since it may be the paper's.
  const later = settled(draw, 150);
  return async (next) => {
    const first = state === null;
    state = next;
    if (!first) return node.layout.width === node.clientWidth ? later() : draw();
    await draw();
    node.on("plotly_click", (event) => store.select(path[event.points[0].x]));
  };
}
