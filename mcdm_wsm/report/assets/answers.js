// The answer to a question, which is a goal, some limits and perhaps some forced decisions. It
// comes from the plans and proofs in the page, and from a solve for that question if there was one.
//
// An answer has a `plan`, and a `status`: "found"; "none" if no plan found meets the limits;
// "impossible" if it is proven that no plan does; or "unbounded". Without a plan within the limits,
// `plan` is the nearest. `gain` is the most by which any plan within them can beat it in the goal.
// `partial` says that the proof leaves out plans that the run did not search. The status "unsolved"
// says that the best plan at hand breaks a forced decision. `solve` is the answer of the solve.

const questionKey = ({ goal, limits, fix }) =>
  [goal, ...limits].map((part) => part ?? "").join("_") + (fix?.length ? JSON.stringify(fix) : "");

function answerer(data, plans, bounds, solved) {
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

  const solvedPlans = new WeakMap();
  function planOfSolve(solve) {
    if (!solvedPlans.has(solve)) solvedPlans.set(solve, plans.ofSolved(solve));
    return solvedPlans.get(solve);
  }

  // The recommended plan may come from a solve of its own, and such plans may beat all others.
  function bestPlan({ goal, limits }) {
    const found = solved.all().filter(({ status }) => status === "found");
    const further = [recommended, ...found.map(planOfSolve)];
    return bestAsShown((share, mixing) => {
      const caps = loosen(limits, share);
      const mix = search.best(goal, caps, mixing);
      const offers = mix.members
        ? [{ plan: plans.ofMix(mix), group: data.groups[mix.members[0]] }]
        : [];
      for (const plan of further)
        if (!beyond(plan.values, caps).length) offers.push({ plan, group: offers[0]?.group });
      return offers
        .map((offer) => ({ ...offer, score: score(goal, offer.plan) }))
        .reduce((best, offer) => (!best || offer.score < best.score - NOISE ? offer : best), null);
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

  function unforced(question) {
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

  // A forced decision only takes plans away, so a bound without it still holds.
  function atHand({ goal, limits, fix = [] }) {
    const answer = unforced({ goal, limits });
    const isBroken = answer.status === "found" && plans.forced.broken(answer.plan, fix).length;
    if (isBroken) return { status: "unsolved", plan: answer.plan };
    return answer.status === "unbounded" && fix.length
      ? { status: "unsolved", plan: recommended }
      : answer;
  }

  // A question as a server is given it.
  const query = ({ goal, limits, fix = [] }) => ({
    goal: goal === null ? null : data.modelObjectives[goal],
    limits: limits.flatMap((limit, k) =>
      limit === null
        ? []
        : [[data.modelObjectives[k], ...(data.signs[k] > 0 ? [null, limit] : [limit, null])]],
    ),
    fix,
  });

  function questionOfQuery({ goal, limits, fix }) {
    const named = new Map(limits.map(([name, least, most]) => [name, least ?? most]));
    return {
      goal: goal === null ? null : data.modelObjectives.indexOf(goal),
      limits: data.modelObjectives.map((name) => named.get(name) ?? null),
      fix: plans.forced.usable(fix),
    };
  }

  // A plan at hand stays if it beats the solve's, as one that meets a limit only when rounded may.
  function withSolve({ goal, limits }, known, solve) {
    const capped = (k) => limits[k] === null && data.runCaps[k] < Infinity;
    if (solve.status === "unbounded") return { status: "unbounded", plan: null };
    if (solve.status !== "found") {
      if (known.status === "found") return known;
      const partial = solve.status === "impossible" && objectives.some(capped);
      const status = solve.status === "impossible" && !partial ? "impossible" : "none";
      return { status, partial, solve, plan: known.plan ?? recommended };
    }
    const plan = planOfSolve(solve);
    const lead = known.status === "found" ? score(goal, plan) - score(goal, known.plan) : 0;
    if (lead > NOISE && (solve.gain !== 0 || beyond(known.plan.values, limits).length))
      return known;
    const gain = solve.gain ?? Infinity;
    const partial = gain < Infinity && objectives.some((k) => k !== goal && capped(k));
    return { status: "found", plan, gain, partial, solve };
  }

  function needsSolve(question) {
    if (solved.get(query(question))) return true;
    const { status, gain, partial } = atHand(question);
    return Boolean(partial) || !(gain === 0 || ["impossible", "unbounded"].includes(status));
  }

  function ask(question) {
    const [known, solve] = [atHand(question), solved.get(query(question))];
    const answer = solve ? withSolve(question, known, solve) : known;
    if (!answer.plan) return answer;
    // Two plans may agree in all objectives, and not in a forced decision.
    const isOther =
      plans.forced.broken(recommended, question.fix ?? []).length && answer.status === "found";
    if (answer.plan.id === recommended.id && !isOther) return { ...answer, plan: recommended };
    const within = plans.conditions(question);
    const wanted = plans.goal(question.goal) + (answer.gain === 0 ? "" : " found");
    const caption =
      answer.status === "found"
        ? wanted + (within ? `, given ${within}` : "")
        : `nearest to ${within}`;
    const key = questionKey(question);
    const id = answer.plan.isSolved && question.fix?.length ? key : answer.plan.id;
    return { ...answer, plan: { ...answer.plan, id, key, caption } };
  }

  return {
    ask,
    query,
    question: questionOfQuery,
    needsSolve,
    // The objectives in which a plan misses limits, and those in which it meets them only as shown.
    missed: ({ values }, limits) => beyond(values, loosen(limits)),
    rounded: ({ values }, limits) => beyond(values, limits),
    // A test of whether a row meets limits.
    meets: (limits) => search.meets(loosen(limits)),
  };
}
