// The best mix of near-optimal plans within limits, by the rules of `Alternatives.choose`.
//
// Column 0 of the data is the objective, and the others are the dimensions. `limits` has a pair
// for each column: the least and the most, or null for a side without a limit.

const SIDES = [-1, 1];

const varies = (data, k) => data.high[k] - data.low[k] > data.resolution[k];

const mixedValue = (data, { members, shares }, k) =>
  mixOf(members, shares, (i) => data.values[k][i]);

const isWithin = (data, limits, i) =>
  limits.every((pair, k) =>
    pair.every(
      (limit, side) =>
        limit === null || SIDES[side] * (data.values[k][i] - limit) <= data.resolution[k],
    ),
  );

// The limits after `move(limit, direction, k)`, where the direction that loosens is -1 or 1.
const movedLimits = (limits, move) =>
  limits.map((pair, k) =>
    pair.map((limit, side) => (limit === null ? null : move(limit, SIDES[side], k))),
  );

// The limits that also admit values which show as their figures, or a share of the way there.
const limitsAsShown = (data, limits, share = 1) =>
  movedLimits(limits, (limit, direction, k) => loosened(limit, direction, data.decimals[k], share));

const areCrossed = ([least, most]) => least !== null && most !== null && least > most;

// Whether some limit lies beyond the far end of a range.
const missRanges = (data, limits, lows, highs) =>
  limits.some(
    ([least, most], k) =>
      (least ?? -Infinity) > highs[k] + data.resolution[k] ||
      (most ?? Infinity) < lows[k] - data.resolution[k],
  );

// The mix with the least `cost(row)`, which is in ranges, or null. Only plans of one group may mix.
function cheapestMix(data, limits, cost, { mixing = true, groups = data.groups } = {}) {
  const { low, high, resolution } = data;
  if (limits.some(areCrossed) || missRanges(data, limits, low, high)) return null;
  // A limit from below is a cap on the negative.
  const [above, below] = [[], []];
  limits.forEach(([least, most], k) => {
    if (most !== null && most < high[k] - resolution[k])
      above.push({ k, sign: 1, end: low[k], cap: Math.max(most, low[k]) });
    if (least !== null && least > low[k] + resolution[k])
      below.push({ k, sign: -1, end: high[k], cap: Math.min(least, high[k]) });
  });
  const capped = [...above, ...below];
  const shortfall = ({ k, sign, end }, value) => (sign * (value - end)) / (high[k] - low[k]);
  const placed = [
    range(groups.length).map(cost),
    ...capped.map((column) => data.values[column.k].map((value) => shortfall(column, value))),
  ];
  const each = (value) => placed.map(() => value);
  const found = chooser({
    placed,
    groups,
    planCount: groups.length,
    tie: data.tie,
    signs: each(1),
    scale: each(1),
    origin: each(0),
    offset: each(0),
    tolerance: each(NOISE),
    rays: [],
    endless: [],
    open: [],
  }).best(0, [null, ...capped.map((column) => shortfall(column, column.cap))], mixing);
  return found.members ? found : null;
}

// The cost that asks for the least of `sign` times a column.
function columnCost(data, k, sign) {
  const end = sign > 0 ? data.low[k] : data.high[k];
  return (i) => (sign * (data.values[k][i] - end)) / (data.high[k] - data.low[k] || 1);
}

// The mix with the best objective, with the limits that it `kept`, or null.
function bestMix(data, limits) {
  const cost = columnCost(data, 0, data.sign);
  return bestAsShown((share, mixing) => {
    const kept = limitsAsShown(data, limits, share);
    const mix = cheapestMix(data, kept, cost, { mixing });
    return (
      mix && {
        ...mix,
        kept,
        score: mixOf(mix.members, mix.shares, cost),
        group: data.groups[mix.members[0]],
      }
    );
  });
}

// Whether the proofs show that no near-optimal plan is within the limits. By the gap, each such
// plan lies near some mix of all plans found, whatever their integers are.
function areRuledOut(data, limits) {
  const loose = limitsAsShown(data, limits);
  if (missRanges(data, loose, data.lowBound, data.highBound)) return true;
  if (data.exhausted) return !cheapestMix(data, loose, () => 0);
  if (data.gap === null) return false;
  const widened = movedLimits(
    loose,
    (limit, direction, k) =>
      data.endless[k].includes(true)
        ? null
        : limit + direction * (data.gap * (data.high[k] - data.low[k]) + data.resolution[k]),
  );
  return !cheapestMix(data, widened, () => 0, { groups: data.groups.map(() => 0) });
}
