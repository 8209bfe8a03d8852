// The shadow prices at the selected plan: which rules and limits hold it back, and by how much.

function pricesSection(data, plans, answers, store) {
  const line = jobLine(data, "pricing");
  const menu = element(
    "select",
    { id: "priced" },
    ...data.names.map((name, k) => new Option(name, k)),
  );
  const [note, table] = [element("p", { id: "prices-note", className: "aside" }), element("table")];
  const frame = element(
    "div",
    { className: "scroll", tabIndex: 0, role: "group", ariaLabel: "The prices" },
    table,
  );
  const button = element(
    "button",
    { id: "find-prices", className: "primary", onclick: find },
    "Find out",
  );
  const KINDS = {
    cap: "your limit",
    bound: "a decision's own range",
    constraint: "a rule of the model",
  };
  const section = element(
    "section",
    { id: "prices" },
    element(
      "div",
      { className: "heading" },
      element("h2", {}, "What holds the selected plan back?"),
      element(
        "div",
        { className: "controls on-screen" },
        element("label", {}, "in ", menu),
        button,
      ),
    ),
    line.node,
    note,
    frame,
  );
  let [state, shown] = [null, null];
  frame.dataset.labels = 1;
  byId("comparing").before(section);
  announceOverflow(section);

  function clear() {
    line.drop();
    frame.hidden = true;
    section.classList.add("on-screen");
    note.textContent =
      "See which rules and limits bind this plan, and what easing each would gain.";
  }

  // How the server is told of the plan: as the answer to a query, by its row, or by its name.
  function subject() {
    const { selected, answer } = state;
    if (answer.status === "found" && answer.plan.id === selected.id) return answers.query(state);
    const question = questionOf(data, plans, selected.key);
    return question ? answers.query(question) : (addressNumber(selected.key) ?? selected.key);
  }

  function draw(k, { rows, count, waste, integer }) {
    const amount = (size) => plans.withUnit(k, number(size, 4));
    const row = ({ name, kind, limit, loosen, price, confirmed }) =>
      tableRow("td", [
        element("div", {}, breakable(name), element("small", {}, KINDS[kind])),
        number(limit),
        loosen === "up" ? "raising" : "lowering",
        sentences(!confirmed && "at most", number(price, 4)),
      ]);
    const gain = element(
      "div",
      {},
      "gain for each unit",
      element("small", {}, data.units[k] || data.unitNotes[k]),
    );
    fillTable(table, ["what binds", "now at", "eased by", gain], rows.map(row));
    frame.hidden = !rows.length;
    section.classList.remove("on-screen");
    note.textContent = sentences(
      waste > 0 && `With nothing eased, ${data.names[k]} can already gain ${amount(waste)}.`,
      rows.length
        ? `What ${data.names[k]} would gain at ${state.selected.name} if one rule or limit were eased a little, with no other objective worse.`
        : `Easing any one rule or limit a little would gain nothing in ${data.names[k]}.`,
      integer && "All yes-or-no and whole-number decisions stay as they are.",
      count > rows.length &&
        `Of ${whole(count)} gains, these are the largest${rows[0].kind === "cap" ? ", after those of your own limits" : ""}.`,
    );
  }

  function find() {
    const k = Number(menu.value);
    const body = { plan: subject(), objective: data.modelObjectives[k] };
    line.run("prices", body, "Working out the prices…", (prices) => draw(k, prices));
  }

  menu.onchange = clear;
  return (next) => {
    if (next.goal !== null && next.goal !== state?.goal) menu.value = next.goal;
    state = next;
    const key = `${state.selected.id} ${state.answer.status} ${questionKey(state)}`;
    if (key !== shown) clear();
    shown = key;
    button.disabled = state.picked === null && state.answer.status !== "found";
    if (button.disabled) note.textContent = "This needs a plan that meets your limits.";
  };
}
