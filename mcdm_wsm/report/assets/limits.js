// A limit for each objective, and the best plan within them.

const SLIDER_STEPS = 100;

// Sliders run from the low values to the high ones. At its worst end a slider sets no limit.
function limitControl(data, plans, k, changed) {
  const [low, high] = [plans.best[k], plans.worst[k]].sort((a, b) => a - b);
  const [free, word] = data.signs[k] > 0 ? [SLIDER_STEPS, "at most"] : [0, "at least"];
  const [label, decimals] = [`${data.names[k]} ${word}`, data.decimals[k]];
  const step = Math.max(magnitude((high - low) / SLIDER_STEPS), 10 ** -decimals);
  const slider = element("input", {
    type: "range",
    id: `limit-slider-${k}`,
    ariaLabel: label,
    max: SLIDER_STEPS,
    value: free,
    disabled: low === high,
  });
  const box = limitBox({
    id: `limit-${k}`,
    label,
    unit: data.units[k] || data.unitNotes[k],
    decimals,
    step,
    changed,
  });
  const value = element("span", { className: "value" });
  let slidTo;

  slider.oninput = () => {
    // Round figures, and rounded to the loose side, so that the tightest limit can be met.
    const exact = low + ((high - low) * slider.value) / SLIDER_STEPS;
    slidTo = slider.valueAsNumber === free ? null : roundedTowards(data.signs[k], exact, step);
    changed(slidTo);
  };
  byId("limits").append(
    element(
      "div",
      { className: "slider" },
      element(
        "div",
        {},
        element("label", { htmlFor: box.input.id }, breakable(data.labels[k])),
        value,
      ),
      element("div", {}, slider, element("span", { className: "aside" }, word), box.input),
      box.note,
    ),
  );
  return {
    clear: box.clear,
    show(plan, limit, missed) {
      // A slider that followed its own rounded figure could be stuck there.
      if (limit !== slidTo) {
        slidTo = undefined;
        slider.value =
          limit === null || low === high ? free : (SLIDER_STEPS * (limit - low)) / (high - low);
      }
      slider.ariaValueText =
        limit === null ? "no limit" : plans.withUnit(k, limitText(limit, decimals));
      box.show(limit, plan.values[k]);
      value.textContent = plans.text(k, plan.values[k]);
      value.dataset.value = plan.values[k];
      if (missed) value.append(element("small", {}, "misses the limit"));
    },
  };
}

function limitPanel(data, plans, answers, words, store) {
  const controls = data.names.map((_, k) =>
    limitControl(data, plans, k, (limit) =>
      store.ask({ limits: store.view.limits.map((own, j) => (j === k ? limit : own)) }),
    ),
  );
  const [menu, back, pin] = ["goal", "back", "pin"].map(byId);
  menu.append(
    ...[null, ...data.names.keys()].map((k) => new Option(`the ${plans.goal(k)}`, k ?? "")),
  );
  menu.onchange = () => store.ask({ goal: addressNumber(menu.value) });
  byId("clear-limits").onclick = () => {
    controls.forEach((control) => control.clear());
    store.ask({ limits: data.names.map(() => null), fix: [] });
  };
  back.onclick = () => {
    store.ask({});
    pin.focus({ preventScroll: true });
  };

  return (state) => {
    const { goal, limits, fix, answer, selected, pinned } = state;
    const missed = answers.missed(selected, limits);
    const { heading, text, warning } = words.verdict(state);
    const limited = fix.length > 0 || limits.some((limit) => limit !== null);
    menu.value = goal ?? "";
    controls.forEach((control, k) => control.show(selected, limits[k], missed.includes(k)));
    showResult(heading ?? selected.name, text, warning);
    back.hidden = !answer.plan || answer.plan.id === selected.id;
    back.textContent = limited
      ? "Back to the plan for your limits"
      : `Show the ${plans.goal(goal)}`;
    pin.textContent = pinned.some((plan) => plan.id === selected.id) ? "Unpin" : "Pin to compare";
    pin.onclick = () => store.toggle(selected);
    byId("download-plan").onclick = () => downloadPlans(data, [selected], "plan.csv");
  };
}
