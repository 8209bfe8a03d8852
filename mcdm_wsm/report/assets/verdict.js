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

  function breaches(plan, fix) {
    const broken = plans.forced.broken(plan, fix).map(plans.forced.words);
    return broken.length ? `It does not have ${listed(broken)}.` : "";
  }

  // What the forced decisions change, against the answer without them.
  function costOfForcing({ goal, limits, fix }, plan) {
    const free = fix.length ? answers.ask({ goal, limits }) : null;
    if (free?.status !== "found") return "";
    const changes = (sign) =>
      listed(
        plan.values.flatMap((value, k) => {
          const loss = sign * data.signs[k] * (value - free.plan.values[k]);
          const isShown = loss > 0 && plans.text(k, value) !== plans.text(k, free.plan.values[k]);
          return isShown ? `${plans.withUnit(k, plans.size(k, loss))} in ${data.names[k]}` : [];
        }),
      );
    const [lost, won] = [changes(1), changes(-1)];
    const effect = [lost && `loses ${lost}`, won && `gains ${won}`].filter(Boolean).join(", but ");
    const other = `the best plan ${free.gain === 0 ? "" : "found "}with nothing forced`;
    return effect ? `Against ${other}, it ${effect}.` : `It is as good as ${other}.`;
  }

  function ofAnswer(state) {
    const { goal, limits, fix, answer } = state;
    const { status, plan, gain, partial, solve } = answer;
    const within = plans.conditions(state);
    if (status === "found") {
      const wanted = `the ${plans.goal(goal)}${within ? `, given ${within}` : ""}`;
      const text = sentences(
        `${gain === 0 ? "It" : "Of the plans found, it"} has ${wanted}.`,
        roundings(plan, limits),
        bound(goal, within, answer),
        partial && `This covers only plans with ${data.searched}, since no others were searched.`,
        costOfForcing(state, plan),
      );
      return { text, warning: false };
    }
    const faults = sentences(misses(plan, limits), breaches(plan, fix));
    if (status === "unsolved") {
      const text = `Only solving the model can find the plan with ${within}. Until then, another plan is shown. ${faults}`;
      return { heading: "Not solved yet", text, warning: true };
    }
    const nearest = `${fix.length ? "Another plan" : "The nearest plan found"} is shown. ${faults}`;
    if (status === "impossible")
      return {
        heading: "Proven impossible",
        text: sentences(`No plan can have ${within}.`, solve && conflictSentence(solve), nearest),
        warning: true,
      };
    const doubt = partial
      ? `Such a plan may exist, but not among those with ${data.searched}, which were searched.`
      : solve
        ? OUT_OF_TIME
        : "Such a plan may still exist: only solving the model with these limits can tell.";
    return {
      heading: "None found",
      text: `No plan found has ${within}. ${doubt} ${nearest}`,
      warning: true,
    };
  }

  function verdict(state) {
    const { goal, limits, fix, answer, selected } = state;
    if (answer.status === "unbounded") {
      const text = `No plan has the ${plans.goal(goal)}: it improves without end. Set a limit on another objective.`;
      return { heading: "No best plan", text, warning: true };
    }
    if (selected.id === answer.plan.id) return ofAnswer(state);
    const missed = sentences(misses(selected, limits), breaches(selected, fix));
    const opening =
      selected.id === plans.recommended.id
        ? "This is the recommended plan."
        : "You picked this plan.";
    const kept = limits.some((limit) => limit !== null) && "It is within your limits.";
    return { text: sentences(opening, missed || kept), warning: Boolean(missed) };
  }

  return { verdict, misses };
}
