// The baseline, the recommended plan and the shortlist, one row each.

function shortlistTable(data, plans, store) {
  const shown = plans.shortlist;
  const titles = ["plan", ...data.labels, "compare"];
  byId("about-room").hidden = !shown.some((plan) => plan.room());

  function objectiveCell(plan, value, k) {
    const room = plan.room()?.[k];
    const amount = room === UNKNOWN ? room : sentences(room, data.units[k]);
    return element(
      "div",
      {},
      element("span", {}, plans.text(k, value)),
      meritBar(plans.merit(k, value)),
      baselineNote(data, plans, k, value),
      room && plan !== plans.baseline ? element("small", { className: "room" }, `room: ${amount}`) : "",
    );
  }

  const rows = shown.map((plan) => {
    function onclick() {
      store.select(plan);
      byId("explorer").scrollIntoView({ block: "nearest" });
    }
    const row = tableRow("td", [
      element(
        "div",
        {},
        element("button", { onclick }, plan.name),
        element("small", {}, breakable(plan.caption)),
      ),
      ...plan.values.map((value, k) => objectiveCell(plan, value, k)),
      element("input", {
        type: "checkbox",
        ariaLabel: `Compare ${plan.name}`,
        onchange: () => store.toggle(plan),
      }),
    ]);
    // On a phone the table has no heading, and each cell carries its own.
    titles.forEach(
      (title, k) =>
        k && row.cells[k].prepend(element("span", { className: "title" }, breakable(title))),
    );
    return row;
  });
  const table = byId("shortlist");
  fillTable(table, titles, rows);
  for (const row of table.rows) row.lastChild.className = "tick";
  // Bars can be compared only if they are equally wide, however long their titles are.
  table.style.setProperty("--column", `${72 / data.names.length}%`);
  byId("pin-shortlist").onclick = () => {
    store.pin(shown);
    byId("comparing").scrollIntoView({ block: "nearest" });
  };
  return ({ selected, pinned }) =>
    rows.forEach((row, at) => {
      row.ariaCurrent = shown[at].id === selected.id ? "true" : null;
      row.querySelector("input").checked = pinned.some((plan) => plan.id === shown[at].id);
    });
}
