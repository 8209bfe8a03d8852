// The indicators and the main decisions of one plan, and the button that saves all its variables.

// So many decisions show at first, and each press of the button adds the second number.
const FIRST_DECISIONS = 12;
const MORE_DECISIONS = 500;

// Gives a function that lists a plan's main decisions in a section.
function decisionList(section, data, baseline = null) {
  const [figures, block, list, rest, more, save] = [
    ".indicators",
    ".main-decisions",
    ".main-decisions .decisions",
    ".rest",
    ".more",
    ".save",
  ].map((selector) => section.querySelector(selector));
  let count = FIRST_DECISIONS;

  return function show(plan) {
    const isChanged = (j) => Boolean(baseline) && differ(plan.amount(j), baseline.amount(j));
    const used = range(data.main)
      .slice(data.indicators)
      .filter((j) => differ(plan.amount(j), 0) || isChanged(j));
    const left = Math.max(used.length - count, 0);
    const entry = (j) =>
      element(
        "div",
        {},
        element(
          "dt",
          {},
          breakable(data.quantities[j]),
          element("small", {}, data.asides[j] ?? ""),
        ),
        element(
          "dd",
          {},
          number(plan.amount(j), 4),
          isChanged(j) ? element("small", {}, `was ${number(baseline.amount(j), 4)}`) : "",
        ),
      );
    figures.hidden = !data.indicators;
    figures.lastElementChild.replaceChildren(...range(data.indicators).map(entry));
    list.replaceChildren(...used.slice(0, count).map(entry));
    block.hidden = !used.length;
    rest.textContent = left
      ? `These are ${whole(count)} of ${whole(used.length)}. The download has the rest.`
      : "";
    more.hidden = !left;
    more.textContent = `Show ${left > MORE_DECISIONS ? `${MORE_DECISIONS} of ` : ""}the other ${whole(left)}`;
    more.onclick = () => {
      count += MORE_DECISIONS;
      show(plan);
      if (more.hidden) save.focus({ preventScroll: true });
    };
    save.onclick = () => downloadPlans(data, [plan], "plan.csv");
  };
}
