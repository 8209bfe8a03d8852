// The control of one dimension: two handles, two boxes, and a bar for what the limits leave.

const HANDLE_STEPS = 200;
const SIDE_WORDS = ["at least", "at most"];

// A value of a column as the page shows it, without the solver's noise around 0.
const figure = (data, k, value) =>
  fixed(Math.abs(value) <= data.resolution[k] ? 0 : value, data.decimals[k]);

const isYesOrNo = (data, k) => data.isList && data.whole[k] && data.high[k] - data.low[k] === 1;

// A dimension that has two values in a list of plans needs no handles, only a choice.
function yesOrNoControl(data, k, store) {
  const [low, high, id] = [data.low[k], data.high[k], `choice-${k}`];
  const choices = [
    ["either", [null, null]],
    [low === 0 && high === 1 ? "with" : `at least ${figure(data, k, high)}`, [high, null]],
    [low === 0 && high === 1 ? "without" : `at most ${figure(data, k, low)}`, [null, low]],
  ];
  const select = element("select", { id }, ...choices.map(([text]) => element("option", {}, text)));
  const value = element("span", { className: "value" });
  const label = element("label", { htmlFor: id }, breakable(data.labels[k]));
  const row = element("div", {}, label, select, value);
  byId("dimensions").append(element("div", { className: "slider dimension choice" }, row));
  select.onchange = () =>
    store.update({ limits: store.view.limits.with(k, choices[select.selectedIndex][1]) });

  function show({ limits, plan }) {
    const [least, most] = limits[k];
    select.selectedIndex = (least ?? low) > low ? 1 : (most ?? high) < high ? 2 : 0;
    value.textContent = plan ? figure(data, k, plan.values[k]) : "";
    value.dataset.value = plan ? plan.values[k] : "";
  }
  return { show, clear() {} };
}

function dimensionControl(data, k, store) {
  if (isYesOrNo(data, k)) return yesOrNoControl(data, k, store);
  const [low, high, label, decimals] = [
    data.low[k],
    data.high[k],
    data.labels[k],
    data.decimals[k],
  ];
  const value = element("span", { className: "value" });
  const heading = element("div", {}, element("strong", {}, breakable(label)), value);
  const control = element("div", { className: "slider dimension" }, heading);
  byId("dimensions").append(control);

  function showValue({ plan }) {
    value.textContent = plan ? figure(data, k, plan.values[k]) : "";
    value.dataset.value = plan ? plan.values[k] : "";
  }

  const endless = ["lower", "upper"].filter((_, side) => data.endless[k][side]).join(" or ");
  const beyond = endless && `It has no ${endless} end among the near-optimal plans.`;
  if (!varies(data, k)) {
    const text = sentences("The same in all plans found.", beyond);
    control.append(element("p", { className: "aside" }, text));
    return { show: showValue, clear() {} };
  }

  const part = (amount) => Math.min(Math.max((amount - low) / (high - low), 0), 1);
  const steps = data.whole[k] ? Math.min(Math.round(high - low), HANDLE_STEPS) : HANDLE_STEPS;
  const step = Math.max(magnitude((high - low) / steps), 10 ** -decimals);

  function sideControl(word, side) {
    const [id, ariaLabel] = [`${side ? "most" : "least"}-${k}`, `${label} ${word}`];
    const handle = element("input", { type: "range", id: `${id}-handle`, ariaLabel, max: steps });
    const box = limitBox({ id, label: ariaLabel, unit: data.units[k], decimals, step, changed });
    let slidTo;

    function changed(limit) {
      store.update({ limits: store.view.limits.with(k, store.view.limits[k].with(side, limit)) });
    }

    handle.oninput = () => {
      // Round figures, and rounded to the loose side, so that the tightest limit can be met.
      const exact = low + ((high - low) * handle.value) / steps;
      const other = store.view.limits[k][1 - side];
      slidTo =
        handle.valueAsNumber === side * steps ? null : roundedTowards(SIDES[side], exact, step);
      changed(
        slidTo === null || other === null ? slidTo : (side ? Math.max : Math.min)(slidTo, other),
      );
    };

    function show(limit, current) {
      // A handle that followed its own rounded figure could be stuck there.
      if (limit !== slidTo) {
        slidTo = undefined;
        handle.value = steps * (limit === null ? side : part(limit));
      }
      handle.ariaValueText = limit === null ? "no limit" : limitText(limit, decimals);
      box.show(limit, current);
    }
    return { handle, box, show, field: element("label", {}, `${word} `, box.input) };
  }

  const sides = SIDE_WORDS.map(sideControl);
  const left = element("span", { className: "aside left" });
  const [bar, mark] = [element("i"), element("b")];
  control.append(
    element("div", { className: "track" }, bar, mark, ...sides.map(({ handle }) => handle)),
    element("div", { className: "limits" }, left, ...sides.map(({ field }) => field)),
    ...sides.map(({ box }) => box.note),
    beyond && element("p", { className: "aside" }, beyond),
  );

  function show(state) {
    const { limits, limited, kept, plan } = state;
    showValue(state);
    sides.forEach((own, side) => own.show(limits[k][side], plan?.values[k] ?? data.values[k][0]));
    bar.hidden = mark.hidden = !plan;
    function end(sign) {
      const mix = cheapestMix(data, kept, columnCost(data, k, sign)) ?? plan.mix;
      const reached = mix ? [mixedValue(data, mix, k)] : [];
      if (plan.isSolved) reached.push(plan.values[k]);
      return (sign > 0 ? Math.min : Math.max)(...reached);
    }
    const ends = plan && (limited ? [end(1), end(-1)] : [low, high]);
    left.dataset.ends = JSON.stringify(ends);
    left.textContent = plan
      ? `in the plans found: ${ends.map((own) => figure(data, k, own)).join(" to ")}`
      : "";
    if (!plan) return;
    const place = (share) => `calc(${share} * (100% - var(--handle)))`;
    bar.style.left = place(part(ends[0]));
    bar.style.width = place(part(ends[1]) - part(ends[0]));
    mark.style.left = place(part(plan.values[k]));
  }
  return { show, clear: () => sides.forEach(({ box }) => box.clear()) };
}
