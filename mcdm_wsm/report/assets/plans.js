// The plans of a front as the page handles them, and the words for their figures.

const UNKNOWN = "unknown";
const RECOMMENDED = "recommended";
const BASELINE = "baseline";
const RESULTING = "resulting";

// A plan is called strong in an objective only if it is in this top part of the shortlist.
const STRONG_PART = 1 / 3;

// The bars of a balanced plan differ by no more than this.
const EVEN = 0.2;

// A plan has a `name`, which a mix gets only from the view; a `caption`; an `id` that equal plans
// share; a `key` from which it can be made again; its objectives as `values`; the `shares` of the
// plans that it mixes; `amount(j)` for quantity j; and `room()`, which is null if no plan beats it
// and otherwise has a text for each objective.
function planMaker(data, bounds, solved) {
  const objectives = range(data.names.length);
  // The rows of the stored table are the candidates, the rays, the recommended plan and the baseline.
  const stored = (i, j) => storedAmount(data, i, j);
  const memberName = (i) => data.furtherNames[i - data.count] ?? `plan ${i}`;
  const captions = new Map();

  const ofRow = (row) => ({
    row,
    id: String(row),
    key: String(row),
    name: `Plan ${row}`,
    caption: captions.get(row) ?? "",
    values: data.values.map((column) => column[row]),
    shares: new Map([[memberName(row), 1]]),
    amount: (j) => stored(row, j),
    room: () => data.roomCells[row] ?? null,
  });

  const idOf = (values) =>
    values
      .map((value, k) => Math.round((value - data.values[k][0]) / data.scale[k] / NOISE / 100))
      .join();

  function roomAt(values) {
    const gains = bounds.room(values);
    return gains.some(Boolean)
      ? gains.map((gain) => (gain < Infinity ? atMost(gain) : UNKNOWN))
      : null;
  }

  function ofMix({ members, shares, steps }) {
    const onRay = steps.some(Boolean);
    const alone = members.length === 1 && members[0] < data.planCount && !onRay;
    if (alone && members[0] < data.count) return ofRow(members[0]);
    const along = (figure) => sum(steps.map((step, ray) => step * figure(ray)));
    const values = objectives.map(
      (k) =>
        mixOf(members, shares, (i) => data.values[k][i]) +
        along((ray) => data.signs[k] * data.scale[k] * data.rays[ray][k]),
    );
    return {
      row: null,
      id: idOf(values),
      name: alone ? capitalised(memberName(members[0])) : null,
      caption: "",
      values,
      onRay,
      shares: new Map(members.map((i, at) => [memberName(i), shares[at]])),
      amount: (j) =>
        mixOf(members, shares, (i) => stored(i, j)) +
        along((ray) => stored(data.groups.length + ray, j)),
      room: () =>
        alone ? (data.roomCells[members[0]] ?? null) : data.whole ? null : roomAt(values),
    };
  }

  // The plan of a solve, which may be one that the page has already.
  function ofSolved(answer) {
    const own = {
      ...solvedPlan(answer),
      row: null,
      name: null,
      caption: "",
      room: () => answer.room,
    };
    if (answer.row !== null) return { ...ofRow(answer.row), room: own.room };
    return { ...own, id: idOf(answer.values) };
  }

  function recommendedPlan({ row, values, shares, onRay, room }) {
    const own = { key: RECOMMENDED, room: () => room };
    if (row !== null) return { ...ofRow(row), ...own, caption: "recommended" };
    return {
      ...own,
      row,
      id: idOf(values),
      name: "Recommended plan",
      caption: "",
      values,
      onRay,
      shares: new Map(shares),
      amount: (j) => stored(data.groups.length + data.rays.length, j),
    };
  }

  const baselinePlan = ({ name, values, room, feasible }) => ({
    row: null,
    id: BASELINE,
    key: BASELINE,
    name,
    caption: feasible ? "the baseline" : "the baseline, which breaks the model's rules",
    values,
    infeasible: !feasible,
    shares: new Map([[name, 1]]),
    amount: (j) => stored(data.groups.length + data.rays.length + 1, j),
    room: () => room,
  });

  const recommended = recommendedPlan(data.recommended);
  const baseline = data.baseline && baselinePlan(data.baseline);
  const { best, worst } = data;
  const text = (k, value) => fixed(value, data.decimals[k]);
  // A model's short description mostly is a unit, but need not be one.
  const withUnit = (k, shown) =>
    sentences(shown, data.units[k] || (data.unitNotes[k] && `(${data.unitNotes[k]})`));
  // From 0 for the worst value of the front to 1 for the best.
  const merit = (k, value) =>
    best[k] === worst[k] ? 1 : (value - worst[k]) / (best[k] - worst[k]);

  // What sets a plan apart from some others, among which it is.
  function character({ values }, others) {
    const merits = values.map((value, k) => merit(k, value));
    const varying = objectives.filter((k) => best[k] !== worst[k]);
    const named = (some) => listed(some.map((k) => data.names[k]));
    const leads = varying.filter((k) => merits[k] > 1 - NOISE);
    const proven = leads.every((k) => data.bestProven[k]);
    if (leads.length) return `${proven ? "best" : "best found"} in ${named(leads)}`;
    const own = varying.map((k) => merits[k]);
    if (Math.max(...own) - Math.min(...own) <= EVEN) return "fairly balanced";
    const rank = (k) => others.filter((other) => merit(k, other.values[k]) >= merits[k]).length;
    const strong = varying
      .filter((k) => merits[k] > 0.5 && rank(k) <= Math.ceil(STRONG_PART * others.length))
      .sort((a, b) => merits[b] - merits[a]);
    return strong.length ? `strong in ${named(strong.slice(0, 2))}` : "a compromise";
  }

  const rows = data.shortlist.filter((row) => row !== recommended.row);
  const compared = [recommended, ...rows.map(ofRow)];
  rows.forEach((row) => captions.set(row, character(ofRow(row), compared)));

  const forced = forcedDecisions(data);
  const limitWords = (limits) =>
    objectives
      .filter((k) => limits[k] !== null)
      .map((k) => {
        const figure = withUnit(k, limitText(limits[k], data.decimals[k]));
        return `${data.names[k]} at ${data.signs[k] > 0 ? "most" : "least"} ${figure}`;
      });

  return {
    ofRow,
    ofMix,
    ofSolved,
    forced,
    // The plan that results from the answers to "Help me choose", if there is one.
    resulting: () =>
      solved.outcome && {
        ...ofSolved(solved.outcome.plan),
        key: RESULTING,
        name: "Resulting plan",
      },
    recommended,
    baseline,
    shortlist: [baseline, recommended, ...rows.map(ofRow)].filter(Boolean),
    best,
    worst,
    text,
    withUnit,
    merit,
    // A difference in an objective, with more digits if the usual ones would show none.
    size: (k, size) => (Number(size.toFixed(data.decimals[k])) ? text(k, size) : number(size, 2)),
    goal: (goal) => (goal === null ? "best balance" : data.superlatives[goal]),
    limits: limitWords,
    // The limits and the forced decisions of a question as one text, if it has any.
    conditions: ({ limits, fix = [] }) => listed([...limitWords(limits), ...fix.map(forced.words)]),
    // A sentence on what a plan is made of, if it is not simply one of those found.
    origin({ shares, onRay, isSolved }) {
      if (isSolved) return SOLVED_ORIGIN;
      const parts = [...shares].map(([name, share]) => `${portion(share)} of ${name}`);
      if (onRay) return `It lies beyond ${listed(shares.size > 1 ? parts : [...shares.keys()])}.`;
      return shares.size > 1 ? `It mixes ${listed(parts)}.` : "";
    },
    roomText(plan) {
      const room = plan.room();
      if (!room) return "none";
      if (room.every((cell) => cell === UNKNOWN)) return UNKNOWN;
      const amount = (cell, k) => (cell === UNKNOWN ? "an unknown amount" : withUnit(k, cell));
      return listed(room.map((cell, k) => `${amount(cell, k)} in ${data.names[k]}`));
    },
  };
}
