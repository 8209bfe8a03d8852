// A limit for each objective, and the best plan within them.

const SLIDER_STEPS = 100;

// Sliders run from the low values to the high ones. At its worst end a slider sets no limit.
function limitControl(data, plans, k, changed) {
  const [low, high] = [plans.best[k], plans.worst[k]].sort((a, b) => a - b);
  const [free, word] = data.signs[k] > 0 ? [SLIDER_STEPS, "at most"] : [0, "at least"];
  const slider = element("input", {
    type: "range",
    id: `limit-slider-${k}`,
    max: SLIDER_STEPS,
    value: free,
    disabled: low === high,
  });
  const box = element("input", {
    type: "number",
    id: `limit-${k}`,
    step: "any",
    placeholder: "no limit",
  });
  const value = element("span", { className: "value" });
  const read = () => (Number.isFinite(box.valueAsNumber) ? box.valueAsNumber : null);
  const describe = () =>
    (slider.ariaValueText = read() === null ? "no limit" : plans.withUnit(k, box.value));
  slider.ariaLabel = box.ariaLabel = `${data.names[k]} ${word}`;

  function follow() {
    slider.value =
      read() === null || low === high ? free : (SLIDER_STEPS * (read() - low)) / (high - low);
    describe();
  }

  slider.oninput = () => {
    // Round figures, and rounded to the loose side, so that the tightest limit can be met.
    const step = 10 ** Math.floor(Math.log10((high - low) / SLIDER_STEPS));
    const exact = low + ((high - low) * slider.value) / SLIDER_STEPS;
    const rounded = data.signs[k] * Math.ceil((data.signs[k] * exact) / step - NOISE) * step;
    box.value = slider.valueAsNumber === free ? "" : Number(rounded.toPrecision(15));
    describe();
    changed();
  };
  box.oninput = () => {
    follow();
    changed();
  };
  byId("limits").append(
    element(
      "div",
      { className: "slider" },
      element("div", {}, element("label", { htmlFor: box.id }, data.labels[k]), value),
      element("div", {}, slider, element("span", { className: "aside" }, word), box),
    ),
  );
  return {
    read,
    write(limit) {
      box.value = limit ?? "";
      follow();
    },
    show(plan, limit) {
      value.textContent = plans.text(k, plan.values[k]);
      value.dataset.value = plan.values[k];
      const excess = limit === null ? 0 : (plan.values[k] - limit) * data.signs[k];
      const missed = excess > Math.max(data.tolerance[k], NOISE) * data.scale[k];
      if (missed) value.append(element("small", {}, ` misses by ${number(excess, 3)}`));
      return missed;
    },
  };
}

function limitPanel(data, plans, search, actions) {
  const controls = data.names.map((_, k) => limitControl(data, plans, k, changed));
  const menu = byId("goal");
  menu.append(
    new Option("the best balance", ""),
    ...data.names.map((_, k) => new Option(`the ${plans.superlative(k)}`, k)),
  );
  const read = () => ({
    goal: menu.value === "" ? null : Number(menu.value),
    limits: controls.map((control) => control.read()),
  });

  function changed() {
    const { goal, limits } = read();
    const [found, within] = [search.best(goal, limits), listed(plans.limits(limits))];
    const wanted = menu.selectedOptions[0].text;
    if (found === "unbounded") {
      const problem = `No plan has ${wanted}: it improves without end. Set a limit on another objective.`;
      actions.update({ goal, limits, problem });
    } else if (found === "infeasible") {
      const selected = {
        ...plans.ofMix(search.nearest(limits)),
        reason: `the nearest to ${within}`,
      };
      actions.update({
        goal,
        limits,
        selected,
        problem: `No plan here has ${within}. The nearest is shown.`,
      });
    } else {
      const selected = {
        ...plans.ofMix(found),
        reason: within ? `${wanted}, given ${within}` : wanted,
      };
      actions.update({ goal, limits, selected, problem: "" });
    }
  }

  menu.onchange = changed;
  menu.value = data.recommended.goal ?? "";
  controls.forEach((control, k) => control.write(data.recommended.limits[k]));
  byId("clear-limits").onclick = () => {
    controls.forEach((control) => control.write(null));
    changed();
  };
  actions.start(read());

  return ({ selected, pinned, limits, problem }) => {
    const missed = controls.map((control, k) => control.show(selected, limits[k])).includes(true);
    const room = plans.roomText(selected);
    const bound = room === UNKNOWN ? "" : `, but by no more than ${room}`;
    const reason = `${data.whole ? "It" : "Of the plans found, it"} has ${selected.reason}.`;
    const facts = problem
      ? [problem]
      : [
          selected.reason && reason,
          missed && "It is outside your limits.",
          selected.room && `A plan that beats it may exist${bound}.`,
          !data.whole && limits.some(Number.isFinite) && "A plan between those found may suit your limits better.",
        ];
    byId("result").className = problem || missed ? "warning" : "";
    byId("result").replaceChildren(
      element("b", {}, selected.name),
      element("p", {}, facts.filter(Boolean).join(" ")),
    );
    byId("pin").textContent = pinned.some((plan) => plan.id === selected.id)
      ? "Unpin"
      : "Pin to compare";
    byId("pin").onclick = () => actions.toggle(selected);
    byId("download-plan").onclick = () => downloadPlans(data, [selected], "plan.csv");
  };
}
