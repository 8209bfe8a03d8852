// The top of the page: the recommended plan and the shortlist.

// So many decisions show at first, and each press of the button adds the second number.
const FIRST_DECISIONS = 12;
const MORE_DECISIONS = 500;

function meritBar(merit) {
  const bar = element("i");
  bar.style.width = `${2 + 98 * Math.min(Math.max(merit, 0), 1)}%`;
  return element("span", { className: "bar" }, bar);
}

function showRecommended(data, plans) {
  const plan = plans.recommended;
  byId("recommended-title").textContent = data.recommended.headline;
  byId("recommended-reason").textContent = data.recommended.sentence;
  byId("recommended-values").append(
    ...plan.values.map((value, k) =>
      element(
        "div",
        { className: "tile" },
        element(
          "span",
          {},
          element("b", {}, data.names[k]),
          element(
            "span",
            { className: "aside" },
            ` ${data.signs[k] > 0 ? "lower" : "higher"} is better`,
          ),
        ),
        element(
          "span",
          {},
          element("strong", {}, plans.text(k, value)),
          ` ${data.units[k]} `,
          element("span", { className: "aside" }, data.descriptions[k]),
        ),
        meritBar(plans.merit(k, value)),
        element(
          "span",
          { className: "ends aside" },
          element("span", {}, `worst ${plans.text(k, plans.worst[k])}`),
          element("span", {}, `best ${plans.text(k, plans.best[k])}`),
        ),
      ),
    ),
  );
  showDecisions(data, plan);
  byId("download-recommended").onclick = () => downloadPlans(data, [plan], "plan.csv");
}

function showDecisions(data, plan) {
  const used = range(data.main).filter((j) => differ(plan.amount(j), 0));
  const [list, button] = [byId("decisions"), byId("more-decisions")];
  const entry = (j) =>
    element(
      "div",
      {},
      element("dt", {}, data.quantities[j], element("small", {}, data.asides[j])),
      element("dd", {}, number(plan.amount(j), 4)),
    );

  function add(count) {
    const shown = list.children.length;
    list.append(...used.slice(shown, shown + count).map(entry));
    const rest = used.length - list.children.length;
    button.hidden = !rest;
    button.textContent = `Show ${rest > MORE_DECISIONS ? `${MORE_DECISIONS} of ` : ""}the other ${whole(rest)}`;
  }

  add(FIRST_DECISIONS);
  button.onclick = () => {
    add(MORE_DECISIONS);
    if (button.hidden) byId("download-recommended").focus({ preventScroll: true });
  };
  byId("recommended-decisions").hidden = !used.length;
}

function shortlistTable(data, plans, actions) {
  function character({ values }) {
    const merits = values.map((value, k) => plans.merit(k, value));
    const those = (test) => range(merits.length).filter((k) => data.ranges[k] && test(merits[k]));
    const [leads, strong] = [
      those((merit) => merit > 1 - NOISE),
      those((merit) => merit > Math.min(...merits) + 0.2),
    ];
    if (leads.length) return `the ${listed(leads.map(plans.superlative))}`;
    const strongest = strong
      .sort((a, b) => merits[b] - merits[a])
      .slice(0, 2)
      .map((k) => data.names[k]);
    return strongest.length ? `its strength in ${listed(strongest)}` : "a fairly even balance";
  }

  const entries = data.shortlist
    .map(plans.ofRow)
    .map((plan) => ({ ...plan, reason: character(plan) }));
  const shown = [plans.recommended, ...entries.filter((plan) => plan.id !== plans.recommended.id)];
  byId("about-room").hidden = !shown.some((plan) => plan.room);
  const titles = ["plan", ...data.labels, "compare"];
  const rows = shown.map((plan, at) => {
    const show = () => {
      actions.select(plan);
      byId("explorer").scrollIntoView({ block: "nearest" });
    };
    const row = tableRow("td", [
      element(
        "div",
        {},
        element("button", { onclick: show }, plan.name),
        element("small", {}, at ? caption(plan) : "recommended"),
      ),
      ...plan.values.map((value, k) =>
        element(
          "div",
          {},
          element("span", {}, plans.text(k, value)),
          meritBar(plans.merit(k, value)),
          ...(plan.room ? [element("small", { className: "room" }, `room: ${plan.room[k]}`)] : []),
        ),
      ),
      element("input", {
        type: "checkbox",
        ariaLabel: `Compare ${plan.name}`,
        onchange: () => actions.toggle(plan),
      }),
    ]);
    titles.forEach((title, k) => (row.cells[k].dataset.title = title));
    return row;
  });
  fillTable(byId("shortlist"), titles, rows);
  // Bars can be compared only if they are equally wide, however long their titles are.
  byId("shortlist").style.setProperty("--column", `${60 / data.names.length}%`);
  byId("pin-shortlist").onclick = () => {
    actions.pin(shown);
    byId("comparing").scrollIntoView({ block: "nearest" });
  };
  return ({ selected, pinned }) =>
    rows.forEach((row, at) => {
      row.ariaCurrent = shown[at].id === selected.id ? "true" : null;
      row.querySelector("input").checked = pinned.some((plan) => plan.id === shown[at].id);
    });
}
