// A control for each dimension of near-optimal plans, and the best plan within its limits.
// Column 0 of the data is the objective. A limit is a pair whose open sides are infinite.

const HANDLE_STEPS = 200;

const varies = (data, k) => data.high[k] - data.low[k] > data.resolution[k];
const amount = (data, k, value, digits = data.digits[k]) =>
  number(Math.abs(value) <= data.resolution[k] ? 0 : value, digits);

// The feasible mix with the least of `sign` times column `goal` within the limits, or null. The
// rules are those of `Alternatives.choose`: a limit from below is a cap on the negative.
function bestMix(data, limits, goal, sign) {
  const { low, high, resolution } = data;
  const [above, below] = [[], []];
  for (const [k, [least, most]] of limits) {
    if (least > Math.min(most, high[k] + resolution[k]) || most < low[k] - resolution[k]) return null;
    if (most < high[k] - resolution[k]) above.push({ k, sign: 1, cap: Math.max(most, low[k]) });
    if (least > low[k] + resolution[k]) below.push({ k, sign: -1, cap: Math.min(least, high[k]) });
  }
  const columns = [{ k: goal, sign, cap: null }, ...above, ...below];
  const origin = columns.map(({ k, sign }) => (sign > 0 ? low[k] : -high[k]));
  const scale = columns.map(({ k }) => high[k] - low[k] || 1);
  const found = chooser({
    placed: columns.map(({ k, sign }, j) => data.values[k].map((v) => (sign * v - origin[j]) / scale[j])),
    signs: columns.map((column) => column.sign),
    offset: columns.map(() => 0),
    tolerance: columns.map(() => NOISE),
    ...{ origin, scale, planCount: data.groups.length, groups: data.groups, tie: data.tie },
    ...{ rays: [], endless: [], open: [] },
  }).best(
    0,
    columns.map((column) => column.cap),
  );
  if (found === "infeasible") return null;
  const value = (k) => sum(found.members.map((i, at) => found.shares[at] * data.values[k][i]));
  return { members: found.members, value };
}

function dimensionControl(data, k, changed) {
  const [low, high, label] = [data.low[k], data.high[k], data.labels[k]];
  const part = (value) => (varies(data, k) ? (value - low) / (high - low) : 0.5);
  const steps = data.whole[k] ? Math.min(Math.round(high - low) || 1, HANDLE_STEPS) : HANDLE_STEPS;
  const sides = ["at least", "at most"].map((word, side) => {
    const [ariaLabel, disabled] = [`${label} ${word}`, !varies(data, k)];
    const name = `${side ? "most" : "least"}-${k}`;
    const common = { ariaLabel, disabled };
    return {
      word,
      handle: element("input", { ...common, type: "range", id: `${name}-handle`, max: steps }),
      box: element("input", { ...common, type: "number", id: name, step: "any" }),
    };
  });
  const read = () =>
    sides.map(({ box }, side) =>
      Number.isFinite(box.valueAsNumber) ? box.valueAsNumber : side ? Infinity : -Infinity,
    );

  function follow() {
    const limits = read();
    sides.forEach(({ handle, box }, side) => {
      handle.value = steps * (box.value === "" ? side : part(limits[side]));
      handle.ariaValueText = box.value || "no limit";
    });
    // Where the handles meet at the right end, only the lower one can move.
    sides[0].handle.style.zIndex = sides[0].handle.valueAsNumber > steps / 2 ? 2 : 0;
  }

  sides.forEach(({ handle, box }, side) => {
    box.placeholder = amount(data, k, side ? high : low);
    handle.oninput = () => {
      // Round figures, and rounded to the loose side, so that the tightest limit can be met.
      const step = Math.max(10 ** Math.floor(Math.log10((high - low) / steps)), data.whole[k]);
      const exact = (low + ((high - low) * handle.value) / steps) / step;
      const rounded = step * (side ? Math.ceil(exact - NOISE) : Math.floor(exact + NOISE));
      const limit = (side ? Math.max : Math.min)(rounded, read()[1 - side]);
      box.value = handle.valueAsNumber === side * steps ? "" : Number(limit.toPrecision(15));
      if (limit !== rounded) follow();
      handle.ariaValueText = box.value || "no limit";
      changed();
    };
    box.oninput = () => {
      follow();
      changed();
    };
  });
  const value = element("span", { className: "value" });
  const left = element("span", { className: "aside left" });
  const [bar, mark] = [element("i"), element("b")];
  const boxes = sides.map(({ word, box }) => element("label", {}, `${word} `, box));
  const track = element("div", { className: "track" }, bar, mark, ...sides.map((s) => s.handle));
  byId("dimensions").append(
    element(
      "div",
      { className: "slider dimension" },
      element("div", {}, element("strong", {}, label), value),
      ...(varies(data, k)
        ? [track, element("div", { className: "limits" }, left, ...boxes)]
        : [element("p", { className: "aside" }, "The same in all plans found.")]),
    ),
  );
  follow();
  return {
    read,
    clear() {
      sides.forEach(({ box }) => (box.value = ""));
      follow();
    },
    show(plan, ends) {
      bar.hidden = mark.hidden = !plan;
      value.textContent = plan ? amount(data, k, plan.value(k)) : "";
      value.dataset.value = plan ? plan.value(k) : "";
      left.dataset.ends = JSON.stringify(ends);
      const digits = data.digits[k] - 2;
      left.textContent = plan ? `possible: ${ends.map((v) => amount(data, k, v, digits)).join(" to ")}` : "";
      if (!plan) return;
      const place = (share) => `calc(${share} * (100% - var(--handle)))`;
      bar.style.left = place(part(ends[0]));
      bar.style.width = place(part(ends[1]) - part(ends[0]));
      mark.style.left = place(part(plan.value(k)));
    },
  };
}

function verdict(data, limits, plan) {
  if (!plan) {
    const ruledOut = [...limits].some(
      ([k, [least, most]]) =>
        least > Math.min(most, data.highBound[k] + data.resolution[k]) ||
        most < data.lowBound[k] - data.resolution[k],
    );
    return ruledOut
      ? ["No near-optimal plan is within these limits", "That is proven."]
      : ["No plan found is within these limits", "One that was not found may be."];
  }
  const [value, best] = [plan.value(0), data.values[0][0]];
  const loss = Math.abs(value - best);
  const reference = data.optimumProven ? "the optimum" : "the best found";
  const size = Math.abs(best) > data.resolution[0] ? percent(loss / Math.abs(best)) : number(loss);
  const origin =
    plan.members.length > 1 ? `a mix of ${plan.members.length} plans` : `plan ${plan.members[0]}`;
  return [
    `${data.name}: ${amount(data, 0, value)} ${data.unit}`,
    loss <= data.resolution[0]
      ? `This is ${origin}, which has ${reference}.`
      : `This is ${origin}, ${size} ${data.sign > 0 ? "above" : "below"} ${reference}. ` +
        "A plan that was not found may do better.",
  ];
}

start(async (data) => {
  const dimensions = range(data.labels.length).slice(1);
  const controls = dimensions.map((k) => dimensionControl(data, k, changed));
  let draw = () => {};

  function changed() {
    const limits = new Map(dimensions.map((k, j) => [k, controls[j].read()]));
    const plan = bestMix(data, limits, 0, data.sign);
    const end = (k, sign) => (bestMix(data, limits, k, sign) ?? plan).value(k);
    dimensions.forEach((k, j) => controls[j].show(plan, plan && [end(k, 1), end(k, -1)]));
    const [heading, sentence] = verdict(data, limits, plan);
    byId("result").className = plan ? "" : "warning";
    byId("result").dataset.value = plan ? plan.value(0) : "";
    byId("result").replaceChildren(element("b", {}, heading), element("p", {}, sentence));
    return draw(limits, plan);
  }

  byId("clear-limits").onclick = () => {
    controls.forEach((control) => control.clear());
    changed();
  };
  changed();
  const varying = dimensions.filter((k) => varies(data, k));
  byId("region").hidden = varying.length < 2;
  if (varying.length < 2) return;
  await loadPlotly();
  draw = regionChart(data, varying, changed);
  await changed();
});
