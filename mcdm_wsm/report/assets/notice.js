// A page opens on its author's plan, so it says when its address holds another view.

// Moves to the first of some sections that is shown.
function goTo(...ids) {
  const section = ids.map(byId).find((node) => !node.hidden);
  section.focus({ preventScroll: true });
  section.scrollIntoView();
}

function linkNotice(store) {
  function reset() {
    store.reset();
    goTo("recommended");
  }

  const text = element("span");
  const onclick = () => goTo("chosen", "comparing");
  const notice = element(
    "div",
    { id: "notice", className: "controls on-screen" },
    text,
    element("button", { id: "to-view", className: "primary", onclick }, "Go to this view"),
    element("button", { id: "reset", onclick: reset }, "Start afresh"),
  );
  byId("trust").after(notice);
  return ({ source }) => {
    notice.hidden = source === "report";
    text.textContent =
      source === "link"
        ? "This page was opened with the choices that are in its link."
        : "This link was made for another version of the report. Its goal and its limits were kept, but not its plans.";
  };
}
