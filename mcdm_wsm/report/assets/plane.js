// The plans on two objectives of the reader's choice, coloured by a third.

// Plotly takes a second to draw a few times this, and most of them would hide each other.
const MOST_DOTS = 1000;

const SYMBOLS = ["circle", "square", "triangle-up"];

// `shown` holds the objectives across, up and of the colours.
function planeChart(data, plans, answers, store, shown) {
  const node = byId("chart");
  const narrow = () => node.clientWidth < 480;
  let [state, drawn, limitsDrawn, notes, zoom] = [null, "", null, [], null];

  function extent(k, margin) {
    const values = [
      plans.best[k],
      plans.worst[k],
      plans.recommended.values[k],
      (plans.baseline ?? plans.recommended).values[k],
      ...data.arrows.map(([, end]) => end[k]),
    ];
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const room = margin * (high - low || Math.abs(high) || 1);
    return [low - room, high + room];
  }

  // The rows in view, and of those that crowd one cell of a grid only one, if possible within the limits.
  function thinned(view, meets) {
    const part = (slot, i) =>
      (data.values[shown[slot]][i] - view[slot][0]) / (view[slot][1] - view[slot][0]);
    const all = range(data.count);
    let rows =
      all.length > MOST_DOTS
        ? all.filter((i) => [0, 1].every((slot) => Math.abs(part(slot, i) - 0.5) <= 0.5))
        : all;
    for (let cells = 512; rows.length > MOST_DOTS; cells = Math.floor(cells / 1.5)) {
      const taken = new Map();
      for (const i of rows) {
        const cell = Math.floor(part(0, i) * cells) * 1024 + Math.floor(part(1, i) * cells);
        if (!taken.has(cell) || meets(i)) taken.set(cell, i);
      }
      rows = [...taken.values()];
    }
    return [...new Set([...rows, ...data.shortlist])];
  }

  function dots(rows, name, symbol, colour, size, faded) {
    const [x, y, shades] = shown.map((k) => rows.map((i) => data.values[k][i]));
    const facts = (i) =>
      data.labels.map((label, k) => `${plain(label)}: ${plans.text(k, data.values[k][i])}`);
    return {
      x,
      y,
      name,
      mode: "markers",
      showlegend: Boolean(name),
      customdata: rows,
      hoverinfo: "text",
      hovertext: rows.map((i) =>
        [
          `<b>Plan ${i}</b>`,
          ...facts(i),
          ...(data.proven[i] ? [] : [wrapped(`Room: ${plans.roomText(plans.ofRow(i))}`, 50)]),
        ].join("<br>"),
      ),
      marker: {
        size,
        symbol,
        line: symbol.endsWith("open")
          ? { width: 1.5 }
          : { color: "#fff", width: data.count < 200 ? 0.7 : 0 },
        ...(faded
          ? { color: "#ccd3db" }
          : shades
            ? { color: shades, coloraxis: "coloraxis" }
            : { color: colour }),
      },
    };
  }

  // Many straight lines as one trace, broken only where one does not start at the end of the last.
  function lines(pieces, name, line) {
    const corners = pieces.flatMap(([start, end], at) =>
      at && start.every((value, k) => value === pieces[at - 1][1][k]) ? [end] : [null, start, end],
    );
    const [x, y] = shown.map((k) => corners.map((corner) => corner && corner[k]));
    return { x, y, name, line, mode: "lines", hoverinfo: "skip" };
  }

  // From a point to the best value of one objective that a plan which beats it can have.
  function whisker(i, k) {
    const [start, room] = [data.values.map((column) => column[i]), data.room[k][i]];
    const end = start.map((value, j) => (j === k ? value - room * data.signs[k] : value));
    return room > 0 && room < Infinity ? [start, end] : null;
  }

  function baselineMark({ name, values }) {
    const [x, y] = shown.map((k) => [values[k]]);
    const marker = { symbol: "x", size: 12, color: "#000" };
    return { x, y, name: plain(name), mode: "markers", hoverinfo: "skip", marker };
  }

  function traces(rows, meets) {
    const [blue] = data.kindColours;
    const size = Math.max(5, Math.min(11, 120 / Math.sqrt(data.count)));
    const inside = rows.filter(meets);
    const unproven = inside.filter((i) => !data.proven[i]);
    const whiskers = unproven
      .filter((i) => data.shortlist.includes(i))
      .flatMap((i) => shown.map((k) => whisker(i, k)))
      .filter(Boolean);
    const [x, y] = shown.map((k) => data.openEnds.map((end) => end[k]));
    const kinds = range(SYMBOLS.length).map((kind) =>
      inside.filter((i) => data.proven[i] && (data.kinds?.[i] ?? 0) === kind),
    );
    const named = (kind) =>
      state.analyst && data.kinds
        ? `${data.kindNames[kind]} (${whole(data.kinds.filter((own) => own === kind).length)})`
        : "";
    return [
      lines(
        data.lines,
        data.linesProven ? "every plan on the line is possible" : "possible mixes",
        { color: blue, width: 1.5, dash: data.linesProven ? "solid" : "dash" },
      ),
      {
        x,
        y,
        name: "beaten at its very end",
        mode: "markers",
        hoverinfo: "skip",
        marker: { symbol: "diamond", color: "#fff", size: 7, line: { color: blue, width: 1.2 } },
      },
      lines(data.arrows, "goes on without end", { color: "#3b4552", width: 1.5, dash: "dot" }),
      lines(whiskers, "room for a better plan", { color: "#9aa5b1", width: 1 }),
      dots(
        rows.filter((i) => !meets(i)),
        "outside your limits",
        "circle",
        blue,
        size - 1,
        true,
      ),
      ...(plans.baseline ? [baselineMark(plans.baseline)] : []),
      dots(unproven, "may be beaten", "circle-open", blue, size - 1),
      ...(state.analyst
        ? kinds.map((own, kind) =>
            dots(own, named(kind), SYMBOLS[kind], data.kindColours[kind], size),
          )
        : [dots(kinds.flat(), unproven.length ? "proven unbeaten" : "", "circle", blue, size)]),
    ].filter((trace) => trace.x.length);
  }

  function annotations() {
    const [x, y] = shown;
    const numbers = data.shortlist.map((i) => ({
      x: data.values[x][i],
      y: data.values[y][i],
      text: `<b>${i}</b>`,
      xanchor: data.signs[x] > 0 ? "right" : "left",
      xshift: -4 * data.signs[x],
      yshift: -12 * data.signs[y],
      showarrow: false,
      bgcolor: "#ffffffcc",
      borderpad: 0,
    }));
    const heads = data.arrows
      .filter(([start, end]) => start[x] !== end[x] || start[y] !== end[y])
      .map(([start, end]) => ({
        x: end[x],
        y: end[y],
        ax: end[x] + (start[x] - end[x]) / 10,
        ay: end[y] + (start[y] - end[y]) / 10,
        axref: "x",
        ayref: "y",
        text: "",
        arrowhead: 2,
        arrowwidth: 1.5,
        arrowcolor: "#3b4552",
      }));
    return [...numbers, ...heads];
  }

  // What a limit rules out, as a band from the limit to the edge of the view.
  const bands = (view) =>
    ["x", "y"].flatMap((axis, slot) => {
      const [k, other] = [shown[slot], slot ? "x" : "y"];
      const edge = view[slot][Number(data.signs[k] > 0)];
      if (state.limits[k] === null || (edge - state.limits[k]) * data.signs[k] <= 0) return [];
      return [
        {
          type: "rect",
          layer: "below",
          fillcolor: "#56627018",
          line: { width: 0 },
          [`${axis}0`]: state.limits[k],
          [`${axis}1`]: edge,
          [`${other}ref`]: "paper",
          [`${other}0`]: 0,
          [`${other}1`]: 1,
        },
      ];
    });

  // The pointer lies over the chart, because Plotly draws every point again to move one of its own.
  function point() {
    const pointer = byId("pointer");
    const area = node.querySelector(".nsewdrag").getBoundingClientRect();
    const frame = node.getBoundingClientRect();
    const [x, y] = [node.layout.xaxis, node.layout.yaxis].map(
      ({ range: [low, high] }, slot) => (state.selected.values[shown[slot]] - low) / (high - low),
    );
    pointer.hidden = node.hidden || Math.min(x, y) < 0 || Math.max(x, y) > 1;
    pointer.className = `${x > 0.7 ? "left" : ""} ${y > 0.85 ? "below" : ""}`;
    pointer.style.left = `${area.left - frame.left + x * area.width}px`;
    pointer.style.top = `${area.bottom - frame.top - y * area.height}px`;
    pointer.firstChild.textContent = state.selected.name;
  }

  function draw() {
    const [x, y, colour] = shown;
    const view =
      zoom?.axes === `${x} ${y}` ? zoom.view : [extent(x, narrow() ? 0.1 : 0.07), extent(y, 0.08)];
    const meets = answers.meets(state.limits);
    limitsDrawn = state.limits;
    const rows = thinned(view, meets);
    const title = (k) => `${data.labels[k]}, ${data.signs[k] > 0 ? "lower" : "higher"} is better`;
    const layout = {
      ...plotLayout(node),
      margin: { l: 10, r: narrow() ? 10 : 34, t: 34, b: 10 },
      modebar: { orientation: "v" },
      xaxis: { ...plotAxis(title(x), node.clientWidth - 100), range: [...view[0]] },
      yaxis: { ...plotAxis(title(y), node.clientHeight - 140), range: [...view[1]] },
      annotations: annotations(),
      shapes: bands(view),
      showlegend: true,
      legend: {
        ...plotLegend,
        itemsizing: "constant",
        itemclick: false,
        itemdoubleclick: false,
      },
      // On a phone, a finger on the chart must still scroll the page.
      dragmode: narrow() ? false : "zoom",
    };
    if (colour !== undefined) {
      const colorbar = {
        title: { text: wrapped(data.labels[colour], 32), side: narrow() ? "bottom" : "right" },
        thickness: 10,
        outlinewidth: 0,
        separatethousands: true,
        xpad: 4,
        len: narrow() ? 1 : 0.72,
        y: 0,
        yanchor: "bottom",
      };
      if (narrow())
        Object.assign(colorbar, {
          orientation: "h",
          yref: "container",
          y: 0,
          yanchor: "bottom",
          ypad: 2,
        });
      const [cmin, cmax] = extent(colour, 1e-6);
      const colorscale = data.shades.map((shade, at) => [at / (data.shades.length - 1), shade]);
      layout.coloraxis = { colorscale, reversescale: data.signs[colour] > 0, colorbar, cmin, cmax };
    }
    notes = [
      "Each dot is a plan, and the numbered ones are the shortlist.",
      rows.length < data.count &&
        `${whole(rows.length)} of ${whole(data.count)} are drawn: zoom in for more.`,
    ];
    const buttons = narrow() ? [] : [["zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]];
    return Plotly.react(node, traces(rows, meets), layout, {
      displaylogo: false,
      modeBarButtons: buttons,
      displayModeBar: !narrow() && "hover",
      doubleClick: "autosize",
    });
  }

  function zoomed(change) {
    const view = [node.layout.xaxis.range, node.layout.yaxis.range];
    zoom = change["xaxis.autorange"] ? null : { axes: `${shown[0]} ${shown[1]}`, view };
    store.update({});
  }

  // While a slider moves, only the pointer follows at once.
  const later = settled(() => node.hidden || draw(), 80);

  return async (next) => {
    const first = state === null;
    state = next;
    const wanted = JSON.stringify([
      shown,
      state.analyst,
      zoom,
      node.clientWidth,
      node.clientHeight,
    ]);
    if (wanted !== drawn || node.layout.xaxis.autorange) {
      drawn = wanted;
      await draw();
    } else if (state.limits !== limitsDrawn) {
      later();
    }
    if (first) {
      node.on("plotly_click", (event) => store.select(plans.ofRow(event.points[0].customdata)));
      node.on("plotly_afterplot", point);
      node.on("plotly_relayout", zoomed);
    }
    point();
    return notes;
  };
}
