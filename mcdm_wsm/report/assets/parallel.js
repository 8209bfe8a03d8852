// Parallel coordinates: one line for each plan, with the best values at the right. The axes lie
// one below another, so that each has a whole line for its title, however narrow the screen is.

// More lines than this show nothing more, and slow the sliders down.
const MOST_LINES = 400;

function drawing(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

function parallelChart(data, plans, answers, store) {
  const node = byId("parallel");
  const evenly = (rows, most) => rows.filter((_, at) => at % Math.ceil(rows.length / most) === 0);
  const axes = data.labels.map((label, k) => {
    const ends = [plans.worst[k], plans.best[k]].map((end) =>
      element("span", {}, plans.text(k, end)),
    );
    const title = element("b", {}, breakable(label));
    const axis = element("div", { className: "axis" }, ...ends);
    byId("lines").append(element("div", { className: "lane" }, title, axis));
    return axis;
  });

  return ({ selected, limits }) => {
    const frame = node.getBoundingClientRect();
    const boxes = axes.map((axis) => axis.getBoundingClientRect());
    const y = (k) => boxes[k].top - frame.top;
    const x = (k, value) =>
      boxes[k].left -
      frame.left +
      boxes[k].width * Math.min(Math.max(plans.merit(k, value), -0.02), 1.02);
    const corners = (values) =>
      values.map((value, k) => `${x(k, value).toFixed(1)},${y(k).toFixed(1)}`).join(" ");

    function line(i, look) {
      const plan = plans.ofRow(i);
      const shape = drawing(
        "polyline",
        {
          points: corners(plan.values),
          class: `${look} ${data.proven[i] ? "" : "unproven"}`,
          "data-row": i,
        },
        drawing("title", {}, plan.name),
      );
      shape.onclick = () => store.select(plan);
      return shape;
    }

    // What a limit rules out, as a band from the worst end of its axis.
    function band(limit, k) {
      if (limit === null) return [];
      const from = boxes[k].left - frame.left;
      return drawing("rect", {
        x: from,
        width: Math.max(x(k, limit) - from, 2),
        y: y(k) - 5,
        height: 10,
      });
    }

    const meets = answers.meets(limits);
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
      ...(plans.baseline
        ? [drawing("polyline", { points: corners(plans.baseline.values), class: "baseline" })]
        : []),
      ...limits.flatMap(band),
      drawing("polyline", { points: corners(selected.values), class: "selected" }),
      ...selected.values.map((value, k) => drawing("circle", { cx: x(k, value), cy: y(k), r: 5 })),
    );
    const drawn = inside.length + outside.length;
    return [
      "Each line is a plan, and further right is better. The orange line is the selected plan, and the dark ones are the shortlist.",
      plans.baseline && `The thick dashed line is ${plans.baseline.name}.`,
      outside.length && "Grey lines are outside your limits.",
      data.proven.includes(0) && "A dashed line is a plan that another may beat.",
      data.arrows.length && "Dotted lines show where the trade-off goes on without end.",
      drawn < data.count && `${whole(drawn)} of ${whole(data.count)} plans are drawn.`,
    ];
  };
}
