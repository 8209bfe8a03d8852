// What the proofs of a run show of the plans that it did not find, by the rules of `Plan.bound`.
// Inside, as in the record, every objective is minimised and lacks its constant.

function boundFinder(data) {
  const objectives = range(data.names.length);
  const p = objectives.length;
  const { proofs, covers, coverSizes, margin, steps, runCaps } = data;
  const inner = (k, value) => value * data.signs[k] - data.offset[k];
  const asCaps = (limits) =>
    objectives.map((k) => (limits[k] === null ? Infinity : inner(k, limits[k])));
  const rounding = objectives.map((k) => data.tolerance[k] * data.scale[k]);

  // A proof (v, t, b) says that v·y ≥ t for every feasible y ≤ b.
  function byProof(i, k, caps) {
    let needed = proofs[p][i];
    for (const j of objectives) {
      if (j === k) continue;
      if (caps[j] > proofs[p + 1 + j][i] + rounding[j]) return -Infinity;
      if (proofs[j][i] > 0 && needed < Infinity) needed -= proofs[j][i] * (caps[j] + margin[j]);
    }
    const unweighted = needed > 0 ? Infinity : -Infinity;
    return Math.min(proofs[k][i] > 0 ? needed / proofs[k][i] : unweighted, proofs[p + 1 + k][i]);
  }

  // The least value on the part of a straight piece that is within the caps.
  function onPiece(i, k, caps) {
    const move = (j) => covers[p + j][i] - covers[j][i];
    let [first, last] = [0, 1];
    for (const j of objectives) {
      if (j === k) continue;
      const spare = caps[j] + margin[j] - covers[j][i];
      if (move(j) > 0) last = Math.min(last, spare / move(j));
      else if (move(j) < 0) first = Math.max(first, spare / move(j));
      else if (spare < 0) return Infinity;
    }
    return first <= last ? covers[k][i] + (move(k) < 0 ? last : first) * move(k) : Infinity;
  }

  // A lower bound on objective k where the others keep within the caps, and within those of the run.
  function least(k, given) {
    const caps = given.map((cap, j) => Math.min(cap, runCaps[j]));
    let bound = -Infinity;
    for (let i = 0; i < proofs[p].length; i++) bound = Math.max(bound, byProof(i, k, caps));
    // Every feasible point lies at or above some piece of each cover.
    let i = 0;
    for (const size of coverSizes) {
      let lowest = Infinity;
      for (const end = i + size; i < end; i++) lowest = Math.min(lowest, onPiece(i, k, caps));
      bound = Math.max(bound, lowest);
    }
    if (!steps[k]) return bound;
    const origin = inner(k, data.values[k][0]);
    const count = Math.ceil((bound - origin - margin[k]) / steps[k] - data.onStep);
    return Math.max(bound, origin + steps[k] * count);
  }

  // How much better than a value objective k can be within some limits.
  function gain(k, value, limits) {
    const size = inner(k, value) - least(k, asCaps(limits));
    return size > data.noGain[k] ? size : 0;
  }

  return {
    gain,
    room: (values) => objectives.map((k) => gain(k, values[k], values)),
    excludes(limits) {
      const caps = asCaps(limits);
      return objectives.some((k) => {
        const bound = least(k, caps);
        return bound === Infinity || bound > Math.min(caps[k], runCaps[k]) + margin[k];
      });
    },
    // The objectives in which some limits admit plans that the run did not search.
    unsearched: (limits) => objectives.filter((k) => asCaps(limits)[k] > runCaps[k] + rounding[k]),
  };
}
