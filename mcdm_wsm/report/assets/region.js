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

// A corner that lies less than this part of the ranges beyond an edge is too small to see.
const LEAST_CORNER = 0.001;

// The hull, in two dimensions, of the plans and mixes within the limits on all dimensions. Each
// edge is pushed outwards until no plan lies beyond it.
function hullWithin(data, limits, [across, up]) {
  const [width, height] = [across, up].map((k) => data.high[k] - data.low[k]);

  function farthest(dx, dy) {
    const cost = (i) => -(dx * data.values[across][i]) / width - (dy * data.values[up][i]) / height;
    const mix = cheapestMix(data, limits, cost);
    return mix && [across, up].map((k) => mixedValue(data, mix, k));
  }

  function between(a, b) {
    const [dx, dy] = [(b[1] - a[1]) / height, (a[0] - b[0]) / width];
    const length = Math.hypot(dx, dy);
    const corner = length > LEAST_CORNER && farthest(dx / length, dy / length);
    const beyond = corner && (dx * (corner[0] - a[0])) / width + (dy * (corner[1] - a[1])) / height;
    if (!corner || beyond <= LEAST_CORNER * length) return [];
    return [...between(a, corner), corner, ...between(corner, b)];
  }

  const ends = [farthest(1, 0), farthest(0, 1), farthest(-1, 0), farthest(0, -1)];
  if (!ends.every(Boolean)) return [];
  return ends.flatMap((end, at) => [end, ...between(end, ends[(at + 1) % ends.length])]);
}

function regionChart(data, varying, store) {
  const node = byId("region-chart");
  const menus = ["across", "up"].map((title, slot) => {
    const options = varying.map((k, at) => new Option(data.labels[k], k, false, at === slot));
    const menu = element("select", {}, ...options);
    store.keep(title, menu);
    if (varying.length > 2) byId("axes").append(element("label", {}, `${title} `, menu));
    return menu;
  });

  const note = (limited, gap) =>
    sentences(
      data.integer
        ? `The blue area encloses the plans found${limited ? " that are within all your limits" : ""}. Not every place in it is a plan.`
        : `Every place in the blue area is a near-optimal plan${limited ? " within all your limits" : ""}.`,
      limited && "The dotted line is its edge without limits.",
      gap === null && "Plans that were not found may lie outside it.",
      gap === 0 && `No near-optimal plan lies outside ${limited ? "that line" : "it"}.`,
      gap > 0 && "No near-optimal plan lies beyond the grey area.",
    );

  function rim(hull, shown) {
    const [dx, dy] = shown.map((k) => data.gap * (data.high[k] - data.low[k]));
    const moved = hull.flatMap(([x, y]) =>
      [-dx, dx].flatMap((a) => [-dy, dy].map((b) => [x + a, y + b])),
    );
    return shown.reduce(
      (polygon, k, axis) =>
        clipped(clipped(polygon, axis, 1, data.highBound[k]), axis, -1, data.lowBound[k]),
      outline(moved),
    );
  }

  const trace = (points, look) => ({
    x: points.map((p) => p[0]),
    y: points.map((p) => p[1]),
    ...look,
  });
  const area = (name, corners, fillcolor, line) =>
    trace([...corners, ...corners.slice(0, 1)], {
      name,
      mode: "lines",
      fill: "toself",
      fillcolor,
      line: { width: 1, ...line },
      hoverinfo: "skip",
      showlegend: false,
    });

  const limitLines = (limits, shown) =>
    shown.flatMap((k, axis) => {
      const [own, other] = axis ? "yx" : "xy";
      return limits[k]
        .filter((level) => level !== null && level >= data.low[k] && level <= data.high[k])
        .map((level) => ({
          type: "line",
          line: { color: "#b84a00", width: 1.5, dash: "dash" },
          [`${own}0`]: level,
          [`${own}1`]: level,
          [`${other}ref`]: "paper",
          [`${other}0`]: 0,
          [`${other}1`]: 1,
        }));
    });

  return ({ limits, limited, kept, plan }) => {
    const shown = menus.map((menu) => Number(menu.value));
    const gap = shown.some((k) => data.endless[k].includes(true)) ? null : data.gap;
    const rows = range(data.groups.length);
    const place = (i) => shown.map((k) => data.values[k][i]);
    const hull = outline(rows.map(place));
    const facts = (i) =>
      shown.map((k) => `${plain(data.labels[k])}: ${figure(data, k, data.values[k][i])}`);
    const dots = (name, some, marker) =>
      trace(some.map(place), {
        name,
        mode: "markers",
        marker,
        hoverinfo: "text",
        hovertext: some.map((i) => [`<b>Plan ${i}</b>`, ...facts(i)].join("<br>")),
      });
    const isInside = (i) => isWithin(data, kept, i);
    const ring = { size: 17, color: "#b84a00", symbol: "circle-open", line: { width: 3 } };
    const traces = [
      area("not ruled out", gap ? rim(hull, shown) : [], "#e9edf1", { color: "#ccd3db" }),
      area("without limits", limited ? hull : [], "#00000000", { color: "#0072b2", dash: "dot" }),
      area("within limits", limited ? hullWithin(data, kept, shown) : hull, "#bfdff2", {
        color: "#0072b2",
      }),
      dots(
        "outside your limits",
        rows.filter((i) => !isInside(i)),
        { size: 5, color: "#9aa5b1" },
      ),
      dots("plans found", rows.filter(isInside), { size: 5, color: "#0072b2" }),
      dots("best plan", [0], { size: 10, color: "#1d2733", symbol: "diamond" }),
      trace(plan && limited ? [shown.map((k) => plan.values[k])] : [], {
        name: "your plan",
        mode: "markers",
        marker: ring,
        hoverinfo: "skip",
      }),
    ].filter(({ x }) => x.length);
    const layout = {
      ...plotLayout(node),
      shapes: limitLines(limits, shown),
      margin: { t: 30, r: 10, b: 40, l: 50 },
      legend: { ...plotLegend, itemclick: false, itemdoubleclick: false },
      dragmode: false,
      xaxis: plotAxis(data.labels[shown[0]], node.clientWidth - 100),
      yaxis: plotAxis(data.labels[shown[1]], node.clientHeight - 120),
    };
    byId("region-note").textContent = plan
      ? sentences(note(limited, gap), plan.isSolved && "Your plan comes from a solve, so it may lie outside the blue area.")
      : "No plan found is within your limits.";
    return Plotly.react(node, traces, layout, { displayModeBar: false });
  };
}
