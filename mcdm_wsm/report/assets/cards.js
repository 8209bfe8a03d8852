// One plan with its objectives and its main decisions: the recommended one, and the reader's own.

// A row has so many tiles at most, and all rows have about as many.
const MOST_TILES = 4;

function meritBar(merit) {
  const bar = element("i");
  bar.style.width = `${2 + 98 * Math.min(Math.max(merit, 0), 1)}%`;
  return element("span", { className: "bar" }, bar);
}

// How a value compares with another in objective k, or nothing if they are the same.
function changeNote(data, plans, k, value, base, ending = "") {
  const change = value - base;
  if (Math.abs(change) <= NOISE * data.scale[k]) return "";
  const className = change * data.signs[k] < 0 ? "better" : "worse";
  const size = plans.size(k, Math.abs(change));
  return element("small", { className }, `${change > 0 ? "+" : "−"}${size}, ${className}${ending}`);
}

function baselineNote(data, plans, k, value) {
  const { baseline } = plans;
  return baseline
    ? changeNote(data, plans, k, value, baseline.values[k], ` than ${baseline.name}`)
    : "";
}

function showTiles(node, data, plans, plan) {
  const aside = (...children) => element("span", { className: "aside" }, ...children);
  const count = data.names.length;
  node.style.setProperty("--tiles", Math.ceil(count / Math.ceil(count / MOST_TILES)));
  node.replaceChildren(
    ...plan.values.map((value, k) => {
      const worst = plans.merit(k, value) < 0 ? value : plans.worst[k];
      return element(
        "div",
        { className: "tile" },
        element("b", {}, breakable(data.names[k])),
        aside(`${data.signs[k] > 0 ? "lower" : "higher"} is better`),
        element(
          "span",
          {},
          element("strong", {}, plans.text(k, value)),
          ` ${data.units[k]} `,
          aside(data.descriptions[k]),
        ),
        meritBar(plans.merit(k, value)),
        element(
          "span",
          { className: "ends aside" },
          element("span", {}, `worst ${plans.text(k, worst)}`),
          element(
            "span",
            {},
            `${data.bestProven[k] ? "best" : "best found"} ${plans.text(k, plans.best[k])}`,
          ),
        ),
        baselineNote(data, plans, k, value),
        changeNote(data, plans, k, value, plans.recommended.values[k], " than recommended"),
      );
    }),
  );
}

function recommendedCard(data, plans, words) {
  const plan = plans.recommended;
  byId("recommended-title").textContent = data.recommended.headline;
  byId("recommended-reason").textContent = data.recommended.sentence;
  byId("recommended-origin").textContent = plans.origin(plan);
  showTiles(byId("recommended-values"), data, plans, plan);
  decisionList(byId("recommended"), data, plans.baseline)(plan);
  return ({ limits }) => (byId("recommended-misses").textContent = words.misses(plan, limits));
}

function chosenCard(data, plans, words) {
  const showDecisions = decisionList(byId("chosen"), data, plans.baseline);

  function roomSentence(plan) {
    if (plan.infeasible) return "It breaks some of the model's rules.";
    const room = plans.roomText(plan);
    if (room === "none") return "No plan beats it in one objective without losing in another.";
    if (room === UNKNOWN) return "A plan that was not found may beat it.";
    return `A plan that is no worse in any objective can gain at most ${room}.`;
  }

  return (state) => {
    const { selected } = state;
    const asRecommended = questionKey(state) === questionKey(data.recommended);
    byId("chosen").hidden = asRecommended && selected.id === plans.recommended.id;
    if (byId("chosen").hidden) return;
    const { heading, text, warning } = words.verdict(state);
    byId("chosen-title").textContent = selected.name;
    byId("chosen-verdict").textContent = sentences(heading && `${heading}.`, text);
    byId("chosen-verdict").className = warning ? "warning" : "on-paper";
    byId("chosen-origin").textContent = sentences(plans.origin(selected), roomSentence(selected));
    showTiles(byId("chosen-values"), data, plans, selected);
    showDecisions(selected);
  };
}
