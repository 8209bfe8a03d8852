// What follows from the answers to "Help me choose": a plan, and what each member gives up for it.

function outcomeSection(data, plans, solved, store) {
  const section = element("section", { id: "outcome", tabIndex: -1, hidden: true });
  let drawn = null;
  byId("recommended").before(section);

  // A block is a text with a sentence on each line, or the rows of a table.
  function block(content) {
    if (typeof content === "string") return element("p", {}, content.replaceAll("\n", " "));
    const [table, [titles, ...rows]] = [element("table"), content];
    fillTable(
      table,
      titles,
      rows.map((cells) => tableRow("td", cells)),
    );
    const frame = element("div", { className: "scroll", tabIndex: 0 }, table);
    frame.dataset.labels = 1;
    return frame;
  }

  function showPlan() {
    store.select(plans.resulting());
    goTo("chosen", "recommended");
  }

  function draw({ summary, details, answers }) {
    const more = element("summary", {}, "The answers, and what they say");
    section.replaceChildren(
      element("h2", {}, "The plan that results from the answers"),
      ...summary.map(block),
      element(
        "div",
        { className: "controls on-screen" },
        element(
          "button",
          { id: "show-outcome", className: "primary", onclick: showPlan },
          "Show its decisions",
        ),
      ),
      element(
        "details",
        {},
        more,
        ...details.map(block),
        element("div", { className: "answers" }, block(answers)),
      ),
    );
    announceOverflow(section);
  }

  return () => {
    // A page on an elicitation recommends the plan that resulted when it was opened.
    const isOutdated = data.questionsFirst && plans.resulting()?.id !== plans.recommended.id;
    byId("recommended").querySelector(".eyebrow").textContent = isOutdated
      ? "A starting point, not the result of the answers"
      : "Recommended";
    section.hidden = !solved.outcome;
    if (solved.outcome && solved.outcome !== drawn) draw(solved.outcome);
    drawn = solved.outcome;
  };
}
