// The page on near-optimal plans. Its view is the `limits`, as `mixes.js` describes them.

function planOfMix(data, mix) {
  const { members, shares } = mix;
  const single = members.length === 1;
  return {
    mix,
    name: !single ? "Your mix" : members[0] || data.isList ? `Plan ${members[0]}` : "Best plan",
    caption: "",
    values: data.values.map((_, k) => mixedValue(data, mix, k)),
    shares: new Map(members.map((i, at) => [i ? `plan ${i}` : "the best plan", shares[at]])),
    amount: (j) => mixOf(members, shares, (i) => storedAmount(data, i, j)),
  };
}

const limitWords = (data, limits) =>
  listed(
    limits.flatMap((pair, k) =>
      pair.flatMap((limit, side) =>
        limit === null
          ? []
          : sentences(
              data.names[k],
              SIDE_WORDS[side],
              limitText(limit, data.decimals[k]),
              data.units[k],
            ),
      ),
    ),
  );

// The limits as a server is given them.
const limitsQuery = (data, limits) => ({
  goal: null,
  limits: limits.flatMap((pair, k) =>
    pair.some((limit) => limit !== null) ? [[data.modelDimensions[k], ...pair]] : [],
  ),
  fix: [],
});

// The plan of a solve, unless a mix is as good.
function betterPlan(data, mix, solve) {
  const known = mix && planOfMix(data, mix);
  if (solve?.status !== "found") return known;
  const gain = known ? data.sign * (known.values[0] - solve.values[0]) : Infinity;
  return gain > data.resolution[0] ? { ...solvedPlan(solve), mix, name: "Solved plan" } : known;
}

function alternativesStore(data, solved) {
  const keys = data.modelDimensions.map((name) => [`least.${name}`, `most.${name}`]);
  const read = (params) => ({
    limits: keys.map((pair, k) =>
      pair.map((key) => (data.controls.includes(k) && varies(data, k) ? addressNumber(params.get(key)) : null)),
    ),
    source: "link",
  });
  const write = ({ limits }) =>
    keys
      .flatMap((pair, k) => pair.map((key, side) => [key, limits[k][side]]))
      .filter(([, limit]) => limit !== null);

  function derive(view) {
    const mix = bestMix(data, view.limits);
    const within = limitWords(data, view.limits);
    const solve = solved.get(limitsQuery(data, view.limits));
    const best = betterPlan(data, mix, solve);
    const plan = best && { ...best, caption: within ? `given ${within}` : "" };
    return {
      ...view,
      within,
      limited: Boolean(within),
      plan,
      solve,
      kept: mix?.kept ?? limitsAsShown(data, view.limits),
    };
  }

  const initial = { limits: keys.map(() => [null, null]), source: "report" };
  return Object.assign(createStore({ initial, read, write, derive }), { noLimits: initial.limits });
}

// The most by which a plan within the limits can beat this one, by the proofs one at a time.
function possibleGain(data, { kept, plan, solve }) {
  const farthest = (k, weight) =>
    weight > 0
      ? Math.min(kept[k][1] ?? Infinity, data.highBound[k])
      : Math.max(kept[k][0] ?? -Infinity, data.lowBound[k]);
  const bounds = data.cuts.map(
    ([level, terms]) => level - sum(terms.map(([k, weight]) => weight * farthest(k, weight))),
  );
  const overall = data.sign > 0 ? data.lowBound[0] : -data.highBound[0];
  if (solve?.status === "found") bounds.push(data.sign * solve.values[0] - (solve.gain ?? Infinity));
  return data.sign * plan.values[0] - Math.max(overall, data.othersBound[0], ...bounds);
}

function boundSentence(data, state) {
  const gain = possibleGain(data, state);
  if (gain <= Math.max(data.resolution[0], NOISE * (data.high[0] - data.low[0])))
    return "No plan within your limits does better.";
  if (gain === Infinity) return "A plan that was not found may do better.";
  return `A plan that was not found can be better by at most ${sentences(atMost(gain), data.units[0])}.`;
}

// A heading and a text on the best plan within the limits, or on why there is none. They do not
// list the limits, since a text that grew would move the handles under the reader's hand.
function alternativeVerdict(data, state) {
  const { limits, limited, plan, solve } = state;
  if (!plan) {
    const crossed = limits.findIndex(areCrossed);
    if (crossed >= 0)
      return [
        "Your limits cross",
        `The lower limit on ${data.names[crossed]} is above the upper one.`,
      ];
    if (solve?.status === "impossible" || areRuledOut(data, limits))
      return ["Proven impossible", "No near-optimal plan can meet your limits."];
    if (solve) return ["None found", `No plan found meets your limits. ${OUT_OF_TIME}`];
    return [
      "None found",
      "No plan found meets your limits. One may still exist: only solving the model with these limits can tell.",
    ];
  }
  const [value, best] = [plan.values[0], data.values[0][0]];
  const heading = sentences(`${data.names[0]}:`, figure(data, 0, value), data.units[0]);
  const reference = data.optimumProven ? "the optimum" : "the best found";
  const loss = Math.abs(value - best);
  if (loss <= data.resolution[0])
    return [heading, sentences(`This is ${reference}.`, limited && "Your limits cost nothing.")];
  const size =
    Math.abs(best) > data.resolution[0] ? percent(loss / Math.abs(best)) : number(loss, 3);
  return [
    heading,
    `The best plan found within your limits is ${size} ${data.sign > 0 ? "above" : "below"} ${reference}. ` +
      boundSentence(data, state),
  ];
}

// The longer figures of a plan that meets some limits only as it is shown.
function roundingSentence(data, { limits, plan }) {
  const figures = limits.flatMap((pair, k) => {
    const excess = Math.max(
      ...pair.map((limit, side) => (limit === null ? 0 : SIDES[side] * (plan.values[k] - limit))),
    );
    const isNoise = excess <= Math.max(data.resolution[k], NOISE * (data.high[k] - data.low[k]));
    return isNoise
      ? []
      : sentences(`${data.names[k]} is`, showingExcess(plan.values[k], excess), data.units[k]);
  });
  return onlyWhenRounded(figures);
}

function originSentence({ shares, isSolved }) {
  if (isSolved) return SOLVED_ORIGIN;
  const parts = [...shares].map(([name, share]) => `${portion(share)} of ${name}`);
  return parts.length > 1 ? `It mixes ${listed(parts)}.` : `It is ${listed([...shares.keys()])}.`;
}

function alternativeCard(data) {
  const showDecisions = decisionList(byId("chosen"), data);
  return (state) => {
    const { plan, limited, within } = state;
    const [heading, text] = alternativeVerdict(data, state);
    showResult(heading, text, !plan);
    byId("result").dataset.value = plan ? plan.values[0] : "";
    byId("chosen").classList.toggle("unlimited", !limited);
    byId("chosen-kind").textContent = limited ? "Under your limits" : "The best plan";
    byId("chosen-title").textContent = heading;
    byId("chosen-verdict").textContent = sentences(
      limited && `You asked for ${within}.`,
      text,
      plan && roundingSentence(data, state),
    );
    byId("chosen-origin").textContent = plan && limited ? originSentence(plan) : "";
    byId("chosen-plan").hidden = !plan;
    if (plan) showDecisions(plan);
  };
}

// The shortlist, and beside it the reader's own plan.
function unlikeTable(data) {
  const shortlist = data.shortlist.map((row) => planOfMix(data, { members: [row], shares: [1] }));
  return ({ plan }) => {
    const isNew = plan !== null && shortlist.every(({ name }) => name !== plan.name);
    const plans = isNew ? shortlist.toSpliced(1, 0, plan) : shortlist;
    const columns = plans.slice(0, data.mostColumns + isNew);
    function cell(k, value) {
      const text = figure(data, k, value);
      return text === "0" ? element("span", { className: "zero" }, text) : text;
    }
    const row = (k) =>
      tableRow("td", [data.labels[k], ...columns.map(({ values }) => cell(k, values[k]))]);
    fillTable(
      byId("unlike").querySelector("table"),
      ["", ...columns.map(({ name }) => name)],
      [0, ...data.shown].map(row),
    );
    byId("download").onclick = () => downloadPlans(data, plans, "plans.csv");
  };
}

function downloadRanges(data) {
  const known = (bound) => (Number.isFinite(bound) ? bound : "");
  const uses = (k) => data.values[k].filter((value) => Math.abs(value) > data.resolution[k]).length;
  const row = (label, k) => [
    label,
    data.endless[k][0] ? -Infinity : data.low[k],
    data.values[k][0],
    data.endless[k][1] ? Infinity : data.high[k],
    known(data.lowBound[k]),
    known(data.highBound[k]),
    ...(data.isList ? [uses(k)] : []),
  ];
  const titles = ["name", "lowest", "in the best plan", "highest", "proven at least", "proven at most"];
  download("ranges.csv", [
    data.isList ? [...titles, "plans that use it"] : titles,
    ...data.labels.map(row).slice(1),
  ]);
}

start(async (data) => {
  const solved = solvedAnswers(data);
  const store = alternativesStore(data, solved);
  const controls = data.controls.map((k) => dimensionControl(data, k, store));
  // A chart of two choices between yes and no would tell nothing of a list of plans.
  const varying = data.controls.filter((k) => varies(data, k) && !isYesOrNo(data, k));
  byId("clear-limits").onclick = () => {
    controls.forEach((control) => control.clear());
    store.update({ limits: store.noLimits });
  };
  byId("download-ranges").onclick = () => downloadRanges(data);
  byId("region").hidden = varying.length < 2;
  await store.watch(
    linkNotice(store),
    ...controls.map(({ show }) => show),
    alternativeCard(data),
    unlikeTable(data),
  );
  if (data.served) await serveAlternatives(data, solved, store);
  if (varying.length < 2) return;
  await loadPlotly();
  await store.watch(regionChart(data, varying, store));
});
