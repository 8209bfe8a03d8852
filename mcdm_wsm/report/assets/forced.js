// The decisions that a reader has forced, each as [name in the model, least, most].

const modelName = (data, j) => data.modelNames[j] ?? data.quantities[j];

function forcedDecisions(data) {
  let columns;
  const column = (name) =>
    (columns ??= new Map([...data.declared].map((j) => [modelName(data, j), j]))).get(name);
  const isEnd = (end) => end === null || Number.isFinite(end);

  function words([name, low, high]) {
    const [label, least, most] = [data.quantities[column(name)], number(low, 15), number(high, 15)];
    if (low === high) return `${label} = ${least}`;
    if (low === null) return `${label} at most ${most}`;
    return high === null ? `${label} at least ${least}` : `${label} from ${least} to ${most}`;
  }

  return {
    words,
    // Those of some entries that can be used, one for each name, and in one order.
    usable: (entries) =>
      [...new Map(entries.filter(Array.isArray).map((entry) => [entry[0], entry])).values()]
        .filter(
          ([name, ...ends]) =>
            column(name) !== undefined &&
            ends.length === 2 &&
            ends.every(isEnd) &&
            ends.some((end) => end !== null) &&
            !((ends[0] ?? -Infinity) > (ends[1] ?? Infinity)),
        )
        .sort(([a], [b]) => (a < b ? -1 : 1)),
    // Those that a plan does not keep.
    broken: (plan, fix) =>
      fix.filter(([name, low, high]) => {
        const amount = plan.amount(column(name));
        return differ(amount, Math.min(Math.max(amount, low ?? -Infinity), high ?? Infinity));
      }),
  };
}

function forcedList(plans, store) {
  const list = byId("forced");
  let drawn;

  function entry(decision) {
    const text = plans.forced.words(decision);
    function onclick() {
      store.ask({ fix: store.view.fix.filter(([name]) => name !== decision[0]) });
      byId("goal").focus({ preventScroll: true });
    }
    const button = { className: "on-screen", ariaLabel: `Release ${text}`, onclick };
    return element(
      "li",
      {},
      element("span", {}, "Forced: ", breakable(text)),
      element("button", button, "Release"),
    );
  }

  return ({ fix }) => {
    if (fix !== drawn) list.replaceChildren(...fix.map(entry));
    drawn = fix;
  };
}
