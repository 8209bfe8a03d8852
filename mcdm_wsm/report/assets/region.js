// The near-optimal plans in two dimensions: their hull, what is not ruled out, and the limits.

// The corners of the convex hull of points in the plane, in turn (Andrew's monotone chain).
function outline(points) {
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  const half = (ordered) => {
    const chain = [];
    for (const point of ordered) {
      while (chain.length > 1 && turn(chain.at(-2), chain.at(-1), point) <= 0) chain.pop();
      chain.push(point);
    }
    return chain;
  };
  return [...half(sorted), ...half(sorted.reverse())];
}

// The part of a convex polygon in which `sign` times a coordinate is at most `sign` times a level.
function clipped(polygon, axis, sign, level) {
  const beyond = (point) => sign * (point[axis] - level);
  return polygon.flatMap((a, i) => {
    const b = polygon[(i + 1) % polygon.length];
    const share = beyond(a) / (beyond(a) - beyond(b));
    const crossing = beyond(a) * beyond(b) < 0 ? [a.map((v, j) => v + share * (b[j] - v))] : [];
    return beyond(a) <= 0 ? [a, ...crossing] : crossing;
  });
}

// Gives a function that draws the chart for some limits and the best plan within them.
function regionChart(data, varying, changed) {
  const shown = varying.slice(0, 2);
  ["across", "up"].forEach((title, slot) => {
    const options = varying.map((k) => new Option(data.labels[k], k, false, k === shown[slot]));
    const menu = element("select", {}, ...options);
    menu.onchange = () => {
      shown[slot] = Number(menu.value);
      changed();
    };
    if (varying.length > 2) byId("axes").append(element("label", {}, `${title} `, menu));
  });
  byId("region-note").textContent = [
    data.integer
      ? "The blue area is the hull of the plans found. Not every place in it is a plan."
      : "Every place in the blue area is a near-optimal plan.",
    data.gap === null && "Others may lie outside it.",
    data.gap === 0 && "None lies outside it.",
    data.gap > 0 && "None lies beyond the grey rim.",
  ]
    .filter(Boolean)
    .join(" ");

  function rim(hull) {
    const [dx, dy] = shown.map((k) => data.gap * (data.high[k] - data.low[k]));
    const moved = hull.flatMap(([x, y]) => [-dx, dx].flatMap((a) => [-dy, dy].map((b) => [x + a, y + b])));
    return shown.reduce(
      (polygon, k, axis) => clipped(clipped(polygon, axis, 1, data.highBound[k]), axis, -1, data.lowBound[k]),
      outline(moved),
    );
  }

  const trace = (points, look) => ({ x: points.map((p) => p[0]), y: points.map((p) => p[1]), ...look });
  const area = (corners, fillcolor, color) =>
    trace([...corners, corners[0]], {
      ...{ mode: "lines", fill: "toself", fillcolor, line: { color, width: 1 } },
      ...{ hoverinfo: "skip", showlegend: false },
    });

  return (limits, plan) => {
    const points = range(data.groups.length).map((i) => shown.map((k) => data.values[k][i]));
    const hull = outline(points);
    const markers = (name, places, marker, more = { hoverinfo: "x+y+name" }) =>
      trace(places, { name, mode: "markers", marker, ...more });
    const ring = { size: 17, color: "#b84a00", symbol: "circle-open", line: { width: 3 } };
    const traces = [
      ...(data.gap ? [area(rim(hull), "#e1e6ec", "#b9c2cd")] : []),
      area(hull, "#cfe6f5", "#0072b2"),
      markers("plans found", points, { size: 5, color: "#0072b2" }, {
        hovertemplate: "Plan %{pointNumber}<br>%{x:,.6~r}, %{y:,.6~r}<extra></extra>",
      }),
      markers("best plan", points.slice(0, 1), { size: 10, color: "#1d2733", symbol: "diamond" }),
      markers("best within limits", plan ? [shown.map(plan.value)] : [], ring),
    ];
    const shapes = shown.flatMap((k, axis) => {
      const [own, other] = axis ? "yx" : "xy";
      return limits
        .get(k)
        .filter((level) => level >= data.low[k] && level <= data.high[k])
        .map((level) => ({
          ...{ type: "line", line: { color: "#b84a00", width: 1.5, dash: "dash" } },
          ...{ [`${own}0`]: level, [`${own}1`]: level },
          ...{ [`${other}ref`]: "paper", [`${other}0`]: 0, [`${other}1`]: 1 },
        }));
    });
    const layout = {
      ...plotLayout(),
      shapes,
      margin: { t: 30, r: 10, b: 40, l: 50 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      dragmode: false,
      xaxis: plotAxis(data.labels[shown[0]]),
      yaxis: plotAxis(data.labels[shown[1]]),
    };
    return Plotly.react("region-chart", traces, layout, { displayModeBar: false, responsive: true });
  };
}
