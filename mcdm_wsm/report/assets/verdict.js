// What the page says of the selected plan under the reader's goal and limits.

function verdictWriter(data, plans, answers) {
  function misses(plan, limits) {
    const amounts = answers.missed(plan, limits).map((k) => {
      const excess = Math.abs(plan.values[k] - limits[k]);
      return `on ${data.names[k]} by ${plans.withUnit(k, plans.size(k, excess))}`;
    });
    return amounts.length ? `It misses your limit ${listed(amounts)}.` : "";
  }

  function roundings(plan, limits) {
    const exact = answers.rounded(plan, limits).map((k) => {
      const excess = Math.abs(plan.values[k] - limits[k]);
      return `${data.names[k]} is ${plans.withUnit(k, showingExcess(plan.values[k], excess))}`;
    });
    return onlyWhenRounded(exact);
  }

  function bound(goal, within, { plan, gain }) {
    const scope = within ? " within these limits" : "";
    if (gain === 0) return `It is proven that no plan${scope} does better on that.`;
    if (gain === Infinity) return `A plan that was not found may do better${scope}.`;
    const sign = data.signs[goal];
    const step = 10 ** -data.decimals[goal];
    const figure = plans.text(goal, roundedTowards(-sign, plan.values[goal] - sign * gain, step));
    return (
      `A plan that was not found may do better${scope}, but by at most ${plans.withUnit(goal, atMost(gain))}: ` +
      `none has ${data.names[goal]} ${sign > 0 ? "below" : "above"} ${plans.withUnit(goal, figure)}.`
    );
  }

  function ofAnswer({ goal, limits, answer }) {
    const { status, plan, gain, partial } = answer;
    const within = listed(plans.limits(limits));
    if (status === "found") {
      const wanted = `the ${plans.goal(goal)}${within ? `, given ${within}` : ""}`;
      const text = sentences(
        `${gain === 0 ? "It" : "Of the plans found, it"} has ${wanted}.`,
        roundings(plan, limits),
        bound(goal, within, answer),
        partial && `This covers only plans with ${data.searched}, since no others were searched.`,
      );
      return { text, warning: false };
    }
    const nearest = `The nearest plan found is shown. ${misses(plan, limits)}`;
    if (status === "impossible")
      return {
        heading: "Proven impossible",
        text: `No plan can have ${within}. ${nearest}`,
        warning: true,
      };
    const doubt = partial
      ? `Such a plan may exist, but not among those with ${data.searched}, which were searched.`
      : "Such a plan may still exist: only solving the model with these limits can tell.";
    return {
      heading: "None found",
      text: `No plan found has ${within}. ${doubt} ${nearest}`,
      warning: true,
    };
  }

  function verdict(state) {
    const { goal, limits, answer, selected } = state;
    if (answer.status === "unbounded") {
      const text = `No plan has the ${plans.goal(goal)}: it improves without end. Set a limit on another objective.`;
      return { heading: "No best plan", text, warning: true };
    }
    if (selected.id === answer.plan.id) return ofAnswer(state);
    const missed = misses(selected, limits);
    const opening =
      selected.id === plans.recommended.id
        ? "This is the recommended plan."
        : "You picked this plan.";
    const kept = limits.some((limit) => limit !== null) && "It is within your limits.";
    return { text: sentences(opening, missed || kept), warning: Boolean(missed) };
  }

  return { verdict, misses };
}
