// The reader's view of a front, its form in the address, and the state that follows from it.
//
// A view has a `goal`, which is an objective or null for the best balance; a value or null for each
// of the `limits`; the forced decisions as `fix`; the key of a plan that was `picked` by hand, or null
// for the answer to those three; the `pinned` plans, each a key and for a mix a serial number; and
// whether the `analyst`'s section is open. A key is a row, the recommended plan, the baseline, the
// plan that results from the answers, or the question that it answers.

// Only the reader's last few questions and the pinned plans need to be remembered.
const MOST_REMEMBERED = 200;

// 1 is A, 26 is Z and 27 is AA.
const letters = (serial) =>
  (serial > 26 ? letters(Math.floor((serial - 1) / 26)) : "") +
  String.fromCharCode(65 + ((serial - 1) % 26));

// A list in an address, or an empty one for anything else.
function addressList(text) {
  try {
    const list = JSON.parse(text);
    return Array.isArray(list) ? list : [];
  } catch {
    return [];
  }
}

// The question that a key stands for, or null.
function questionOf(data, plans, key) {
  const [, numbers, forced] = key.match(/^([^[]*)(.*)$/s);
  const [goal, ...limits] = numbers.split("_").map(addressNumber);
  const question = { goal, limits, fix: plans.forced.usable(addressList(forced)) };
  const valid = limits.length === data.names.length && (goal === null || goal in data.names);
  return valid && questionKey(question) === key ? question : null;
}

function readQuestion(data, plans, params) {
  const goal = data.modelObjectives.indexOf(params.get("goal"));
  return {
    goal: goal < 0 ? null : goal,
    limits: data.modelObjectives.map((name) => addressNumber(params.get(`limit.${name}`))),
    fix: plans.forced.usable(params.getAll("force").map(addressList)),
  };
}

// The key and the serial number of a pin in an address.
const splitPin = (pin) => pin.match(/^(.*?)(?:\*(\d{1,4}))?$/s).slice(1);

function frontStore(data, plans, answers, solved) {
  const remembered = new Map();

  function ask(question) {
    const key = `${solved.changes} ${questionKey(question)}`;
    if (remembered.size > MOST_REMEMBERED) remembered.clear();
    if (!remembered.has(key)) remembered.set(key, answers.ask(question));
    return remembered.get(key);
  }

  // The plan of a key, or null if an address holds something else.
  function planOf(key) {
    if (key === RECOMMENDED) return plans.recommended;
    if (key === BASELINE) return plans.baseline;
    if (key === RESULTING) return plans.resulting();
    if (/^\d+$/.test(key)) {
      const row = Number(key);
      if (row === plans.recommended.row) return plans.recommended;
      return row < data.count ? plans.ofRow(row) : null;
    }
    const question = questionOf(data, plans, key);
    return question && ask(question).plan;
  }

  const nextSerial = (pins) => 1 + Math.max(0, ...pins.map(({ serial }) => serial));
  const named = (plan, serial) =>
    plan.name
      ? plan
      : { ...plan, name: `${plan.isSolved ? "Solved plan" : "Mix"} ${letters(serial)}` };

  // The pins with one more, unless they have that plan.
  function withPin(pins, key, wanted) {
    const plan = planOf(key);
    if (!plan || pins.some((pin) => planOf(pin.key)?.id === plan.id)) return pins;
    const free = wanted > 0 && pins.every(({ serial }) => serial !== wanted);
    return [...pins, { key, serial: plan.name ? 0 : free ? wanted : nextSerial(pins) }];
  }

  function derive(view) {
    const answer = ask(view);
    // A solve or an answer may have replaced a pinned plan, or taken it away.
    const pins = view.pinned.reduce((kept, { key, serial }) => withPin(kept, key, serial), []);
    const pinned = pins.map(({ key, serial }) => named(planOf(key), serial));
    const plan = (view.picked === null ? answer.plan : planOf(view.picked)) ?? plans.recommended;
    const selected = plan.name
      ? plan
      : (pinned.find(({ id }) => id === plan.id) ?? named(plan, nextSerial(pins)));
    return { ...view, answer, pinned, selected };
  }

  function write({ goal, limits, fix, picked, pinned, analyst }) {
    return [
      ["goal", goal === null ? null : data.modelObjectives[goal]],
      ...limits.map((limit, k) => [`limit.${data.modelObjectives[k]}`, limit]),
      ...fix.map((decision) => ["force", JSON.stringify(decision)]),
      ["plan", picked],
      ...pinned.map(({ key, serial }) => ["pin", serial ? `${key}*${serial}` : key]),
      ["analyst", analyst ? "open" : null],
      ["report", data.fingerprint],
    ].filter(([, value]) => value !== null);
  }

  // Numbers of plans mean nothing in a report on another front, but the names of objectives do.
  function read(params) {
    const stale = params.has("report") && params.get("report") !== data.fingerprint;
    const [picked, pins] = stale ? [null, []] : [params.get("plan"), params.getAll("pin")];
    return {
      ...readQuestion(data, plans, params),
      picked: picked !== null && planOf(picked) ? picked : null,
      pinned: pins
        .map(splitPin)
        .reduce((kept, [key, serial]) => withPin(kept, key, Number(serial)), []),
      analyst: params.has("analyst"),
      source: stale ? "stale link" : "link",
    };
  }

  const initial = {
    goal: data.recommended.goal,
    limits: data.recommended.limits,
    fix: [],
    picked: RECOMMENDED,
    pinned: [plans.baseline, plans.recommended]
      .filter(Boolean)
      .map(({ key }) => ({ key, serial: 0 })),
    analyst: false,
    source: "report",
  };
  const store = createStore({ initial, read, write, derive });

  function pin(some) {
    return store.update({
      pinned: some.reduce((pins, { key }) => withPin(pins, key), store.view.pinned),
    });
  }

  return Object.assign(store, {
    pin,
    ask: (changes) => store.update({ ...changes, picked: null }),
    select: (plan) => store.update({ picked: plan.key }),
    toggle(plan) {
      const others = store.view.pinned.filter(({ key }) => planOf(key)?.id !== plan.id);
      return others.length < store.view.pinned.length
        ? store.update({ pinned: others })
        : pin([plan]);
    },
  });
}
