// The answers that solves gave: those that a saved page holds, and those that a server sends.
//
// A `query` has the name of a `goal` or null, and its `limits` and its `fix` as lists of
// [name, least, most]. The `status` of its answer is "found", "impossible", "unbounded", or
// "undecided" if the time ran out first. `gain` is null where no bound is known.

const queryKey = ({ goal, limits, fix }) => JSON.stringify([goal, limits, fix]);

function solvedAnswers(data) {
  const known = new Map();
  const solved = {
    // Counts the changes, so that what was worked out from fewer answers can be dropped.
    changes: 0,
    // What follows from the answers to "Help me choose", if that is known.
    outcome: data.outcome ?? null,
    get: (query) => known.get(queryKey(query)),
    all: () => [...known.values()],
    add(answer) {
      known.set(queryKey(answer.query), answer);
      solved.changes++;
    },
  };
  data.solved?.forEach(solved.add);
  return solved;
}

// The parts of a plan that a solve gave.
function solvedPlan({ values, amounts }) {
  const nonzero = new Map(amounts);
  return {
    values,
    isSolved: true,
    shares: new Map([["the solved plan", 1]]),
    amount: (j) => nonzero.get(j) ?? 0,
  };
}

const SOLVED_ORIGIN = "The model was solved for it.";
const OUT_OF_TIME = "A solve found none in its time either, but one may still exist.";

// A sentence that names what the solver found to be in conflict.
function conflictSentence({ conflict }) {
  if (conflict.length === 1) return `The model does not allow that for ${conflict[0]}.`;
  return conflict.length ? `These cannot all hold: ${listed(fewOf(conflict, 8))}.` : "";
}

const fewOf = (items, most) =>
  items.length > most
    ? [...items.slice(0, most - 1), `${whole(items.length - most + 1)} more`]
    : items;
