// The best plan within limits, by the rules of `Front.choose`. Objectives are shortfalls from the
// ideal, in ranges. A goal asks for the least of the largest `y[k] - level` over its terms.

const NOISE = 1e-9;

// Smaller entries of the tableau are rounding, and make no pivot.
const PIVOT = 1e-11;

// After so many pivots in one stage, Bland's rule takes over, which cannot cycle.
const BLAND_AFTER = 200;

// A mix that passes its limits by this share of their rounding still shows their figures.
const JUST_INSIDE = 0.998;

const dot = (a, b) => sum(a.map((value, k) => value * b[k]));

// Minimises each row of costs in turn over the tableau, whose last column is the right-hand side.
// Each stage keeps only the columns of reduced cost 0. Returns false if a stage has no end.
function minimise(tableau, basis, stages, stop) {
  const width = tableau[0].length - 1;
  let columns = range(width);
  for (const costs of stages) {
    const reduced = Float64Array.from(costs);
    const eliminate = (row, j) => {
      const factor = reduced[j];
      if (factor) for (const c of columns) reduced[c] -= factor * row[c];
    };
    tableau.forEach((row, i) => eliminate(row, basis[i]));
    for (let count = 0; ; count++) {
      let entering = -1;
      for (const j of columns) {
        if (reduced[j] < (entering < 0 ? -PIVOT : reduced[entering])) entering = j;
        if (entering >= 0 && count > BLAND_AFTER) break;
      }
      if (entering < 0) break;
      const ratio = (i) => Math.max(tableau[i][width], 0) / tableau[i][entering];
      const [leaving] = range(tableau.length)
        .filter((i) => tableau[i][entering] > PIVOT)
        .sort((a, b) => ratio(a) - ratio(b) || basis[a] - basis[b]);
      if (leaving === undefined) return false;
      pivot(tableau, basis, leaving, entering);
      eliminate(tableau[leaving], entering);
    }
    if (stop()) break;
    columns = columns.filter((j) => reduced[j] <= NOISE);
  }
  return true;
}

function pivot(tableau, basis, i, j) {
  const row = tableau[i];
  const size = row[j];
  for (let c = 0; c < row.length; c++) row[c] /= size;
  for (const other of tableau) {
    const factor = other[j];
    if (other !== row && factor) for (let c = 0; c < row.length; c++) other[c] -= factor * row[c];
  }
  basis[i] = j;
}

// Gives a function from a goal to `{ members, shares, steps }`, "infeasible" or "unbounded".
function chooser(data) {
  const { placed, rays, tolerance } = data;
  const objectives = range(placed.length);
  const byGroup = new Map();
  data.groups.forEach((group, i) =>
    (byGroup.get(group) ?? byGroup.set(group, []).get(group)).push(i),
  );
  const groups = [...byGroup.values()].filter((members) => members.length > 1 || rays.length);

  // The best mix of one group. The columns are the shares, the steps along rays, the score as the
  // difference of two, the excess over the caps, and the slacks.
  function mix(members, terms, caps, ties) {
    const used = members.length + rays.length;
    const [above, below, excess] = [used, used + 1, used + 2];
    const height = terms.length + caps.length;
    const width = used + 3 + height;
    const row = (ofMember, ofRay) => {
      const entries = new Float64Array(width + 1);
      members.forEach((i, at) => (entries[at] = ofMember(i)));
      rays.forEach((ray, at) => (entries[members.length + at] = ofRay(ray)));
      return entries;
    };
    const unit = (entries) => Object.assign(new Float64Array(width + 1), entries);
    const tableau = [
      ...terms.map(({ k, level }) =>
        Object.assign(
          row(
            (i) => placed[k][i] - level,
            (ray) => ray[k],
          ),
          { [above]: -1, [below]: 1 },
        ),
      ),
      ...caps.map((cap) =>
        Object.assign(
          row(
            (i) => beyond(cap, i),
            (ray) => ray[cap.k],
          ),
          { [excess]: -1 },
        ),
      ),
      Object.assign(
        row(
          () => 1,
          () => 0,
        ),
        { [width]: 1 },
      ),
    ];
    const basis = range(height).map((i) => used + 3 + i);
    basis.forEach((j, i) => (tableau[i][j] = 1));
    // The first member, with its own score and excess, is a feasible start.
    pivot(tableau, basis, height, 0);
    const lowest = (rows) => rows.reduce((a, b) => (tableau[b][width] < tableau[a][width] ? b : a));
    const worst = lowest(range(terms.length));
    pivot(tableau, basis, worst, tableau[worst][width] < 0 ? above : below);
    if (caps.length) {
      const missed = lowest(range(height).slice(terms.length));
      if (tableau[missed][width] < 0) pivot(tableau, basis, missed, excess);
    }
    const value = (j) => (basis.includes(j) ? tableau[basis.indexOf(j)][width] : 0);
    const infeasible = () => value(excess) > NOISE / 10;
    const stages = [
      unit({ [excess]: 1 }),
      unit({ [above]: 1, [below]: -1 }),
      ...ties.map((tie) =>
        row(
          (i) => weighted(tie, i),
          (ray) => dot(tie, ray),
        ),
      ),
    ];
    if (!minimise(tableau, basis, stages, infeasible)) return "unbounded";
    if (infeasible()) return "infeasible";
    const kept = basis
      .filter((j) => j < members.length && value(j) > data.tie)
      .sort((a, b) => a - b);
    const total = sum(kept.map(value));
    return {
      members: kept.map((j) => members[j]),
      shares: kept.map((j) => value(j) / total),
      steps: rays
        .map((_, at) => value(members.length + at))
        .map((step) => (step > data.tie ? step : 0)),
    };
  }

  function weighted(weights, i) {
    let total = 0;
    for (let k = 0; k < weights.length; k++) total += weights[k] * placed[k][i];
    return total;
  }

  // By how much a candidate passes a cap, rounding aside.
  function beyond({ k, level }, i) {
    const excess = placed[k][i] - level;
    return excess > 0 && excess <= tolerance[k] ? 0 : excess;
  }

  function least(rows, keys) {
    for (const key of keys) {
      const values = rows.map(key);
      const low = values.reduce((a, b) => Math.min(a, b));
      rows = rows.filter((_, at) => values[at] <= low + data.tie * Math.abs(low) + 1e-14);
    }
    return rows[0];
  }

  function choose(terms, caps, mixing = true) {
    const inOrder = objectives.map((k) => objectives.map((other) => Number(other === k)));
    const ties = terms.length > 1 || rays.length ? [data.balance, ...inOrder] : inOrder;
    const score = (at) =>
      terms.reduce((most, { k, level }) => Math.max(most, at(k) - level), -Infinity);
    const keyOf = ({ members, shares, steps }) => {
      const y = objectives.map(
        (k) =>
          dot(
            shares,
            members.map((i) => placed[k][i]),
          ) +
          dot(
            steps,
            rays.map((ray) => ray[k]),
          ),
      );
      return [score((k) => y[k]), ...ties.map((tie) => dot(tie, y))];
    };
    let [best, key] = ["infeasible", [Infinity]];
    const inside = range(data.planCount).filter((i) => caps.every((cap) => beyond(cap, i) <= 0));
    if (inside.length) {
      const row = least(inside, [
        (i) => score((k) => placed[k][i]),
        ...ties.map((tie) => (i) => weighted(tie, i)),
      ]);
      best = { members: [row], shares: [1], steps: rays.map(() => 0) };
      key = keyOf(best);
    }
    for (const members of mixing ? groups : []) {
      const corner = (k) => members.reduce((low, i) => Math.min(low, placed[k][i]), Infinity);
      const hopeless = () =>
        score(corner) > key[0] + NOISE ||
        caps.some(({ k, level }) => corner(k) > level + tolerance[k]);
      if (!rays.length && hopeless()) continue;
      const found = mix(members, terms, caps, ties);
      if (found === "unbounded") return found;
      if (found === "infeasible" || (found.members.length === 1 && data.open[found.members[0]]))
        continue;
      const other = keyOf(found);
      const differs = other.findIndex((value, at) => Math.abs(value - key[at]) > NOISE);
      if (differs >= 0 && other[differs] < key[differs]) [best, key] = [found, other];
    }
    return best;
  }

  const asCaps = (limits) =>
    objectives
      .filter((k) => limits[k] !== null)
      .map((k) => ({
        k,
        level: (limits[k] * data.signs[k] - data.offset[k] - data.origin[k]) / data.scale[k],
      }));

  function best(goal, limits, mixing = true) {
    const terms = (goal === null ? objectives : [goal]).map((k) => ({ k, level: 0 }));
    const caps = asCaps(limits);
    // The rays of an integer program are not followed, but they still leave no best plan.
    const improves = (ray) =>
      terms.every(({ k }) => ray[k] < 0) && caps.every(({ k }) => ray[k] <= 0);
    return data.endless.some(improves) ? "unbounded" : choose(terms, caps, mixing);
  }

  // A goal is an objective, or null for the best balance. A limit is a value, or null for none.
  return {
    best,
    isUnbounded: (goal, limits) => data.endless.length > 0 && best(goal, limits) === "unbounded",
    nearest: (limits) => choose(asCaps(limits), []),
    meets(limits) {
      const caps = asCaps(limits);
      return (i) => caps.every((cap) => beyond(cap, i) <= 0);
    },
  };
}

// The best plan within limits, where a plan that shows a limit's figure meets it. A mix keeps the
// limits exactly, unless that would cost more than the rounding itself.
//
// `find(share, mixing)` gives the best plan, with or without mixes, when the limits are loosened by
// a share of their rounding. That has a `score` in ranges, and the `group` of plans that it may be
// mixed with. If there is none, it gives nothing, and so does this.
function bestAsShown(find) {
  const loose = find(1, true);
  if (!loose) return null;
  const [exact, single] = [find(0, true), find(1, false)];
  const best = single && (!exact || single.score < exact.score - NOISE) ? single : exact;
  if (best && (best.group === loose.group || best.score <= loose.score + NOISE)) return best;
  return find(JUST_INSIDE, true) ?? loose;
}
