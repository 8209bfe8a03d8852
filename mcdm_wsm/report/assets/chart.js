// The points on two objectives of the reader's choice, coloured by a third.

const SYMBOLS = ["circle", "square", "triangle-up"];

// Viridis without its palest end, which white would swallow. Its lightness alone tells the value.
const SCALE = [[0, "#440154"], [0.3, "#3b528b"], [0.6, "#21918c"], [0.85, "#5ec962"], [1, "#b5de2b"]];

function pointChart(data, choose) {
  const node = byId("chart");
  const all = data.shares.map((_, i) => i);
  const shown = [0, 1, 2].slice(0, data.names.length);
  const narrow = () => node.clientWidth < 480;
  let chosen = 0;
  node.style.setProperty("--objectives", data.names.length);

  function extent(k, margin) {
    const low = data.values[k].reduce((a, b) => Math.min(a, b));
    const high = data.values[k].reduce((a, b) => Math.max(a, b));
    const room = margin * (high - low || Math.abs(high) || 1);
    return [low - room, high + room];
  }

  function dots(kind) {
    const rows = all.filter((i) => (data.kinds?.[i] ?? 0) === kind);
    const [x, y, colours] = shown.map((k) => rows.map((i) => data.values[k][i]));
    const size = Math.max(4, Math.min(11, 120 / Math.sqrt(all.length)));
    return {
      x, y,
      mode: "markers",
      name: `${data.kindNames[kind]} (${rows.length.toLocaleString("en")})`,
      showlegend: Boolean(data.kinds),
      legendrank: kind,
      customdata: rows,
      hoverinfo: "text",
      hovertext: rows.map((i) =>
        [`<b>Point ${i}</b>`, ...data.names.map((name, k) => `${plain(name)}: ${data.texts[k][i]}`)].join("<br>")),
      marker: {
        size: kind || !data.kinds ? size : size + 1,
        symbol: SYMBOLS[kind],
        line: { color: "#fff", width: all.length < 1000 ? 0.7 : 0 },
        ...(colours ? { color: colours, coloraxis: "coloraxis" } : { color: data.kindColours[kind] }),
      },
    };
  }

  function line() {
    const [x, y] = data.values.map((column) => data.joined.flatMap((i) => [column[i], column[i + 1], null]));
    return {
      x, y,
      mode: "lines",
      name: data.lineIsFront ? "front" : "feasible mixes",
      hoverinfo: "skip",
      line: { color: data.kindColours[0], width: 1.5, dash: data.lineIsFront ? "solid" : "dash" },
    };
  }

  // The pointer lies over the chart, because Plotly draws every point again to move one of its own.
  function point() {
    const pointer = byId("pointer");
    const area = node.querySelector(".nsewdrag").getBoundingClientRect();
    const frame = node.getBoundingClientRect();
    const [x, y] = [node.layout.xaxis, node.layout.yaxis].map(({ range: [low, high] }, slot) =>
      (data.values[shown[slot]][chosen] - low) / (high - low));
    pointer.hidden = Math.min(x, y) < 0 || Math.max(x, y) > 1;
    pointer.className = `${x > 0.7 ? "left" : ""} ${y > 0.85 ? "below" : ""}`;
    pointer.style.left = `${area.left - frame.left + x * area.width}px`;
    pointer.style.top = `${area.bottom - frame.top - y * area.height}px`;
    pointer.firstChild.textContent = `Point ${chosen}`;
  }

  function draw() {
    const [x, y, colour] = shown;
    const traces = [2, 1, 0].map(dots).filter((trace) => trace.x.length);
    const layout = {
      ...plotLayout(),
      margin: { l: 10, r: 10, t: narrow() && data.kinds ? 64 : 34, b: 10 },
      xaxis: { ...plotAxis(data.titles[x]), range: extent(x, 0.05) },
      yaxis: { ...plotAxis(data.titles[y]), range: extent(y, 0.06) },
      showlegend: Boolean(data.kinds || data.joined.length),
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemsizing: "constant" },
      // On a phone, a finger on the chart must still scroll the page.
      dragmode: narrow() ? false : "zoom",
    };
    if (colour !== undefined) {
      const title = { text: plain(data.titles[colour]), side: narrow() ? "bottom" : "right" };
      const colorbar = { title, thickness: 10, outlinewidth: 0, separatethousands: true, xpad: 4 };
      if (narrow()) Object.assign(colorbar, { orientation: "h", yref: "container", y: 0, yanchor: "bottom", ypad: 2 });
      layout.coloraxis = { colorscale: SCALE, reversescale: data.signs[colour] > 0, colorbar };
    }
    return Plotly.react(node, data.joined.length ? [line(), ...traces] : traces, layout, {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
    });
  }

  if (shown.length > 2) {
    ["across", "up", "colour"].forEach((title, slot) => {
      const options = data.names.map((name, k) => new Option(name, k, false, k === slot));
      const menu = element("select", {}, ...options);
      menu.onchange = () => {
        shown[slot] = Number(menu.value);
        draw();
      };
      byId("axes").append(element("label", {}, `${title} `, menu));
    });
  }

  node.onkeydown = (event) => {
    const across = data.values[shown[0]];
    const order = [...all].sort((a, b) => across[a] - across[b]);
    const at = order.indexOf(chosen);
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: all.length - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    if (to in order) choose(order[to]);
  };

  return {
    async open() {
      await draw();
      node.on("plotly_click", (event) => choose(event.points[0].customdata));
      node.on("plotly_afterplot", point);
      node.on("plotly_relayout", point);
    },
    show(i) {
      chosen = i;
      point();
    },
  };
}
