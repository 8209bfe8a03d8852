// The pinned plans, side by side.

// So many differences show at first, and each press of the button adds the second number.
const FIRST_ROWS = 12;
const MORE_ROWS = 100;

function comparisonTable(data, plans, store) {
  const [table, more] = [byId("comparison"), byId("more")];
  let [count, drawn] = [FIRST_ROWS, null];

  const heading = (plan) =>
    element(
      "div",
      {},
      element("b", {}, plan.name),
      element(
        "button",
        { onclick: () => store.toggle(plan), ariaLabel: `Unpin ${plan.name}` },
        "Unpin",
      ),
    );

  // What a plan was chosen for and what it is made of would make its column too narrow to read.
  function description(plan) {
    const text = sentences(plan.caption && `${capitalised(plan.caption)}.`, plans.origin(plan));
    return text ? element("li", {}, element("b", {}, `${plan.name}: `), text) : "";
  }

  function objectiveRow(pinned, k) {
    const cell = ({ values }) =>
      element(
        "div",
        {},
        element("span", {}, plans.text(k, values[k])),
        changeNote(data, plans, k, values[k], pinned[0].values[k]),
      );
    return Object.assign(tableRow("td", [data.labels[k], ...pinned.map(cell)]), {
      className: "objective",
    });
  }

  function quantityRow(pinned, j) {
    const amounts = pinned.map((plan) => plan.amount(j));
    const digits = [4, 6, 9, 12].find(
      (d) => new Set(amounts.map((amount) => number(amount, d))).size > 1,
    );
    return tableRow("td", [
      quantityLabel(data, j),
      ...amounts.map((amount) => number(amount, digits)),
    ]);
  }

  function draw(pinned) {
    const [first, ...others] = pinned;
    const differing = range(others.length && data.quantities.length).filter((j) => {
      const amount = first.amount(j);
      return others.some((plan) => differ(amount, plan.amount(j)));
    });
    const focused = [...table.querySelectorAll("button")].indexOf(document.activeElement);
    fillTable(
      table,
      ["", ...pinned.map(heading)],
      [
        ...data.labels.map((_, k) => objectiveRow(pinned, k)),
        ...differing.slice(0, count).map((j) => quantityRow(pinned, j)),
      ],
    );
    byId("comparison-plans").replaceChildren(...pinned.map(description));
    table.parentNode.hidden = byId("download").hidden = !pinned.length;
    byId("comparing").classList.toggle("on-screen", !others.length);
    if (focused >= 0) {
      const next = table.querySelectorAll("button")[Math.min(focused, pinned.length - 1)];
      (next ?? byId("comparing")).focus({ preventScroll: true });
    }
    byId("comparison-note").textContent = sentences(
      others.length
        ? "Changes are from the first plan. Below the objectives is what differs, the main decisions first."
        : "Pin a plan, or tick one in the shortlist, to compare it here.",
      data.partial,
    );
    more.hidden = differing.length <= count;
    byId("comparison-rest").textContent = more.hidden
      ? ""
      : `These are ${whole(count)} of ${whole(differing.length)} differences. The download has the rest.`;
    more.onclick = () => {
      count += MORE_ROWS;
      draw(pinned);
      if (more.hidden) table.parentNode.focus({ preventScroll: true });
    };
    byId("download").onclick = () => downloadPlans(data, pinned, "plans.csv");
  }

  return ({ pinned }) => {
    const wanted = JSON.stringify(pinned.map(({ key, name, caption, values }) => [key, name, caption, values]));
    if (wanted !== drawn) draw(pinned);
    drawn = wanted;
  };
}
