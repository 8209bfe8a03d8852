// Parallel coordinates: one line for each plan, with the best values at the top.

// More lines than this show nothing more, and slow the sliders down.
const MOST_LINES = 400;

function drawing(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

function parallelChart(data, plans, search, actions) {
  const node = byId("parallel");
  const p = data.names.length;
  const evenly = (rows, most) => rows.filter((_, at) => at % Math.ceil(rows.length / most) === 0);

  return ({ selected, limits }) => {
    const { width, height } = node.getBoundingClientRect();
    const [top, bottom, room] = [56, height - 28, width / p];
    const x = (k) => room * (k + 0.5);
    const y = (k, value) =>
      bottom - (bottom - top) * Math.min(Math.max(plans.merit(k, value), -0.04), 1.04);
    const corners = (values) =>
      values.map((value, k) => `${x(k).toFixed(1)},${y(k, value).toFixed(1)}`).join(" ");
    const fitted = (text) =>
      text.length * 6.5 > room ? `${text.slice(0, Math.max(room / 6.5 - 1, 1))}…` : text;
    const label = (k, at, text, look = "") =>
      drawing("text", { x: x(k), y: at, class: look }, fitted(text), drawing("title", {}, text));

    function line(i, look) {
      const plan = plans.ofRow(i);
      const shape = drawing(
        "polyline",
        {
          points: corners(plan.values),
          class: `${look} ${plan.room ? "unproven" : ""}`,
          "data-row": i,
        },
        drawing("title", {}, plan.name),
      );
      shape.onclick = () => actions.select(plan);
      return shape;
    }

    const meets = search.meets(limits);
    const inside = evenly(range(data.count).filter(meets), MOST_LINES);
    const outside = evenly(
      range(data.count).filter((i) => !meets(i)),
      MOST_LINES / 2,
    );
    node.style.setProperty("--opacity", Math.min(0.8, 2.5 / Math.sqrt(inside.length + 1)));
    node.replaceChildren(
      ...outside.map((i) => line(i, "outside")),
      ...inside.map((i) => line(i, "inside")),
      ...data.shortlist.filter(meets).map((i) => line(i, "listed")),
      ...data.arrows.map(([, end]) => drawing("polyline", { points: corners(end), class: "ray" })),
      ...data.names.flatMap((name, k) => [
        drawing("line", { x1: x(k), x2: x(k), y1: top, y2: bottom }),
        ...(limits[k] === null
          ? []
          : [
              drawing("rect", {
                x: x(k) - 7,
                width: 14,
                y: y(k, limits[k]),
                height: Math.max(bottom - y(k, limits[k]), 2),
              }),
            ]),
        label(k, 13, name, "name"),
        label(k, 28, data.units[k]),
        label(k, top - 10, plans.text(k, plans.best[k])),
        label(k, bottom + 20, plans.text(k, plans.worst[k])),
      ]),
      drawing("polyline", { points: corners(selected.values), class: "selected" }),
      ...selected.values.map((value, k) => drawing("circle", { cx: x(k), cy: y(k, value), r: 5 })),
    );
    const drawn = inside.length + outside.length;
    return [
      "Each line is a plan, and higher is better. The orange line is the selected plan, the dark ones are the shortlist, and grey ones are outside your limits.",
      data.proven.includes(0) && "Dashed lines are not proven.",
      data.arrows.length && "Dotted lines show where the trade-off goes on without end.",
      drawn < data.count && `${whole(drawn)} of ${whole(data.count)} plans are drawn.`,
    ];
  };
}
