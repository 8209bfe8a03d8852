// "Help me choose": the members' links, and for the member whose link this is, a pair of plans.

function questionsSection(data, plans, refresh) {
  const line = jobLine(data, "asking");
  const [members, turn, actions] = ["members", "turn", "question-actions"].map((id) =>
    element("div", { id }),
  );
  const section = element(
    "section",
    { id: "questions", className: "on-screen", tabIndex: -1 },
    element("h2", {}, "Help me choose"),
    members,
    turn,
    actions,
    line.node,
  );
  const linked = new URLSearchParams(location.search).get("member");
  const button = (id, text, onclick, className = "") =>
    element("button", { id, onclick, className }, text);
  const counted = (count) => `${count || "no"} answer${count === 1 ? "" : "s"}`;
  // `me` is this reader's entry among the members. `begun` says that a pair was asked for.
  let [me, begun, drawn] = [null, false, null];
  if (linked !== null || data.questionsFirst) byId("trust").after(section);
  else byId("explorer").before(section);
  section.after(byId("outcome"));

  function startForm() {
    const names = element("textarea", { id: "member-names", rows: 2 });
    function onsubmit(event) {
      event.preventDefault();
      const given = names.value
        .split("\n")
        .map((name) => name.trim())
        .filter(Boolean);
      line.run("start", { members: given }, "Preparing the questions…", async () => {
        await refresh();
        section.focus({ preventScroll: true });
        if (me) ask();
      });
    }
    return element(
      "form",
      { onsubmit },
      element(
        "p",
        {},
        "Say a few times which of two plans you prefer, and the model finds the plan that suits you best.",
      ),
      element(
        "label",
        { htmlFor: names.id, className: "aside" },
        "For a group, give one name on each line. Leave this empty if you decide alone.",
      ),
      names,
      element("button", { id: "start-questions", className: "primary" }, "Start the questions"),
    );
  }

  function memberRow({ name, answers, finished }) {
    const href = `?${new URLSearchParams({ member: name })}`;
    const who =
      name === linked
        ? element("b", {}, `${name} (you)`)
        : element("a", { href }, `${name}'s link`);
    return element("li", {}, who, ` – ${counted(answers)}${finished ? ", finished" : ""}`);
  }

  function pairTable([a, b]) {
    const cell = (k, own, other) => {
      const lead = (other[k] - own[k]) * data.signs[k];
      const note = lead > NOISE * data.scale[k] ? `better by ${plans.size(k, lead)}` : "";
      const value = element("span", {}, plans.text(k, own[k]));
      value.dataset.value = own[k];
      return element(
        "div",
        {},
        value,
        meritBar(plans.merit(k, own[k])),
        element("small", { className: "better" }, note),
      );
    };
    const table = element("table", { id: "pair" });
    const rows = data.labels.map((label, k) =>
      tableRow("td", [label, cell(k, a, b), cell(k, b, a)]),
    );
    fillTable(table, ["", "Plan A", "Plan B"], rows);
    return table;
  }

  // Sends a change of this member's answers, and then asks again.
  function send(path, body, doing) {
    turn.querySelectorAll("button").forEach((each) => (each.disabled = true));
    line.run(path, { member: me.name, ...body }, doing, ask, ask);
  }

  function showPair(pair) {
    const reply = (choice) => () => send("reply", { pair: pair.id, choice }, "Saving your answer…");
    const choices = pair && [
      button("prefer-first", "I prefer A", reply("first"), "primary"),
      button("prefer-second", "I prefer B", reply("second"), "primary"),
      button("prefer-tie", "About as good", reply("tie")),
    ];
    const undo = me.answers
      ? [button("undo", "Take back my last answer", () => send("undo", {}, "Taking it back…"))]
      : [];
    const whose = me.name === null ? "" : ` for ${me.name}`;
    const title = pair
      ? `Question ${me.answers + 1}${whose}: which plan do you prefer?`
      : `There are no more questions${whose}.`;
    const heading = element("h3", { tabIndex: -1 }, title);
    const hadFocus =
      document.activeElement === document.body || section.contains(document.activeElement);
    turn.replaceChildren(
      heading,
      pair ? pairTable(pair.values) : "",
      element("div", { className: "controls" }, ...(choices ?? []), ...undo),
    );
    turn.dataset.pair = pair?.id ?? "none";
    if (hadFocus) heading.focus({ preventScroll: true });
  }

  function ask() {
    begun = true;
    delete turn.dataset.pair;
    line.run("ask", { member: me.name }, "Choosing the next question…", async (pair) => {
      await refresh();
      showPair(pair);
    });
  }

  // It has a line of its own, so that it does not cancel a question that is on its way.
  const planning = jobLine(data, "recommending");
  const recommend = button("recommend", "Work out the plan from the answers so far", () =>
    planning.run("recommend", {}, "Working out the plan…", async () => {
      await refresh();
      goTo("outcome", "questions");
    }),
  );
  actions.append(recommend, planning.node);

  return ({ questions }) => {
    const all = questions.members;
    recommend.hidden = !all?.some(({ answers }) => answers);
    const wanted = JSON.stringify([all, Boolean(questions.outcome)]);
    if (wanted === drawn) return;
    drawn = wanted;
    if (!all) return members.replaceChildren(startForm());
    const alone = all[0].name === null;
    me = alone ? all[0] : all.find(({ name }) => name === linked);
    const about = me
      ? "The plan appears below once everyone has finished."
      : sentences(
          linked !== null && `Nobody here is called “${linked}”.`,
          "Each member answers by a link of their own. Copy each link, and send it to that member.",
        );
    const focused = [...members.querySelectorAll("a")].indexOf(document.activeElement);
    members.replaceChildren(
      ...(alone ? [] : [element("ul", {}, ...all.map(memberRow))]),
      element("p", { className: "aside" }, alone || (me && questions.outcome) ? "" : about),
    );
    members.querySelectorAll("a")[focused]?.focus({ preventScroll: true });
    if (!me || begun) return;
    // Someone who only came to look at the plans is not put to the questions.
    if (linked !== null || data.questionsFirst) ask();
    else turn.replaceChildren(button("go-on", "Go on with the questions", ask, "primary"));
  };
}
