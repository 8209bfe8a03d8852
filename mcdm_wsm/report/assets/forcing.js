// The form in which a reader forces a decision.

const MOST_SUGGESTIONS = 40;

function forcingForm(data, plans, store) {
  const suggestions = element("datalist", { id: "force-names" });
  const name = element("input", {
    id: "force-name",
    type: "text",
    autocomplete: "off",
    placeholder: "Type a part of its name",
  });
  const relations = ["exactly", "at least", "at most"].map((text, at) => new Option(text, at));
  const relation = element(
    "select",
    { id: "force-relation", ariaLabel: "How it is held" },
    ...relations,
  );
  const amount = element("input", {
    id: "force-value",
    type: "text",
    className: "limit",
    ariaLabel: "Its value",
    placeholder: "value",
    autocomplete: "off",
  });
  const note = element("small", { id: "force-note", className: "aside", role: "status" });
  const declared = [...data.declared].sort((a, b) => a - b);
  let selected;
  name.setAttribute("list", suggestions.id);

  function matches() {
    const typed = name.value.trim();
    const exact = declared.filter((j) => [data.quantities[j], modelName(data, j)].includes(typed));
    const part = typed.toLowerCase();
    return exact.length
      ? exact.slice(0, 1)
      : declared.filter((j) => data.quantities[j].toLowerCase().includes(part));
  }

  name.onfocus = name.oninput = () => {
    const found = matches();
    suggestions.replaceChildren(
      ...found.slice(0, MOST_SUGGESTIONS).map((j) => new Option(data.quantities[j])),
    );
    note.textContent =
      found.length === 1
        ? `In the plan shown, ${data.quantities[found[0]]} is ${number(selected.amount(found[0]), 4)}.`
        : "";
  };

  function refuse(field, problem) {
    field.focus();
    note.textContent = `${problem}.`;
  }

  function onsubmit(event) {
    event.preventDefault();
    const [found, typed] = [matches(), name.value.trim()];
    if (!typed) return refuse(name, "Name a decision first");
    if (!found.length) return refuse(name, `No decision has “${typed}” in its name`);
    if (found.length > 1)
      return refuse(
        name,
        `${whole(found.length)} decisions have “${typed}” in their names; pick one`,
      );
    const { value = null, problem = "Give a value. For a choice, 1 means yes and 0 means no" } =
      parseFigure(amount.value, "");
    if (value === null) return refuse(amount, problem);
    const ends = [
      [value, value],
      [value, null],
      [null, value],
    ][relation.value];
    store.ask({
      fix: plans.forced.usable([...store.view.fix, [modelName(data, found[0]), ...ends]]),
    });
    name.value = amount.value = note.textContent = "";
  }

  byId("forced").before(
    element(
      "form",
      { id: "force", className: "on-screen", onsubmit },
      element("label", { htmlFor: name.id }, "Force a decision"),
      name,
      suggestions,
      element("div", { className: "controls" }, relation, amount, element("button", {}, "Force")),
      note,
    ),
  );
  return (state) => (selected = state.selected);
}
