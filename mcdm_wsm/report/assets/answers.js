// The answer to a question, which is a goal and some limits, from the plans and proofs in the file.
//
// An answer has a `plan`, and a `status`: "found"; "none" if no plan found meets the limits;
// "impossible" if it is proven that no plan does; or "unbounded". Without a plan within the limits,
// `plan` is the nearest. `gain` is the most by which any plan within them can beat it in the goal.
// `partial` says that the proof leaves out plans that the run did not search.

const questionKey = ({ goal, limits }) => [goal, ...limits].map((part) => part ?? "").join("_");

function answerer(data, plans, bounds) {
  const search = chooser(data);
  const objectives = range(data.names.length);
  const { recommended } = plans;

  const loosen = (limits, share = 1) =>
    limits.map((limit, k) =>
      limit === null ? null : loosened(limit, data.signs[k], data.decimals[k], share),
    );

  // The objectives in which values are beyond limits.
  const beyond = (values, limits) =>
    objectives.filter(
      (k) =>
        limits[k] !== null &&
        (values[k] - limits[k]) * data.signs[k] >
          Math.max(data.tolerance[k], NOISE) * data.scale[k],
    );

  function score(goal, { values }) {
    const shortfall = (k) =>
      (values[k] * data.signs[k] - data.offset[k] - data.origin[k]) / data.scale[k];
    return goal === null ? Math.max(...objectives.map(shortfall)) : shortfall(goal);
  }

  // The recommended plan may come from a solve of its own, and then beat all others.
  function bestPlan({ goal, limits }) {
    return bestAsShown((share, mixing) => {
      const caps = loosen(limits, share);
      const mix = search.best(goal, caps, mixing);
      const offers = mix.members
        ? [{ plan: plans.ofMix(mix), group: data.groups[mix.members[0]] }]
        : [];
      if (!beyond(recommended.values, caps).length)
        offers.push({ plan: recommended, group: offers[0]?.group });
      const [first, second] = offers.map((offer) => ({ ...offer, score: score(goal, offer.plan) }));
      return second?.score < first?.score - NOISE ? second : first;
    })?.plan;
  }

  function withoutPlan({ limits }) {
    const loose = loosen(limits);
    const excluded = data.whole || bounds.excludes(loose);
    const partial = excluded && bounds.unsearched(limits).length > 0;
    const status = excluded && !partial ? "impossible" : "none";
    return { status, partial, plan: plans.ofMix(search.nearest(limits)) };
  }

  function withPlan({ goal, limits }, plan) {
    // The bound must also hold for a plan that meets a limit only as it is shown.
    const caps = [...limits];
    for (const k of beyond(plan.values, limits)) caps[k] = plan.values[k];
    const unknown = goal === null && !data.whole;
    const gain = unknown ? Infinity : data.whole ? 0 : bounds.gain(goal, plan.values[goal], caps);
    const partial = gain < Infinity && bounds.unsearched(limits).some((k) => k !== goal);
    return { status: "found", plan, gain, partial };
  }

  function work(question) {
    const { asked, gain } = data.recommended;
    if (asked && questionKey(question) === questionKey(data.recommended)) {
      const partial = gain !== null && data.recommended.partial;
      return { status: "found", plan: recommended, gain: gain ?? Infinity, partial };
    }
    if (search.isUnbounded(question.goal, question.limits))
      return { status: "unbounded", plan: null };
    const plan = bestPlan(question);
    return plan ? withPlan(question, plan) : withoutPlan(question);
  }

  function ask(question) {
    const answer = work(question);
    if (!answer.plan) return answer;
    if (answer.plan.id === recommended.id) return { ...answer, plan: recommended };
    const within = listed(plans.limits(question.limits));
    const wanted = plans.goal(question.goal) + (answer.gain === 0 ? "" : " found");
    const caption =
      answer.status === "found"
        ? wanted + (within ? `, given ${within}` : "")
        : `nearest to ${within}`;
    return { ...answer, plan: { ...answer.plan, key: questionKey(question), caption } };
  }

  return {
    ask,
    // The objectives in which a plan misses limits, and those in which it meets them only as shown.
    missed: ({ values }, limits) => beyond(values, loosen(limits)),
    rounded: ({ values }, limits) => beyond(values, limits),
    // A test of whether a row meets limits.
    meets: (limits) => search.meets(loosen(limits)),
  };
}
