// What a server adds to the page on a front.

// The queries that an address names: its own, and those of the plans that it picks or pins.
function linkedQueries(data, plans, answers, address = location.hash.slice(1)) {
  const params = new URLSearchParams(address);
  const keys = [params.get("plan") ?? "", ...params.getAll("pin").map((pin) => splitPin(pin)[0])];
  const questions = [
    readQuestion(data, plans, params),
    ...keys.map((key) => questionOf(data, plans, key)),
  ];
  return questions.filter(Boolean).map(answers.query);
}

// A view can be read only once its plans are here.
async function fetchLinked(data, plans, answers, solved) {
  const fetchOutcome = async () => (solved.outcome = (await call("news")).questions.outcome);
  await Promise.all([
    lookUp(solved, linkedQueries(data, plans, answers)),
    fetchOutcome().catch(() => {}),
  ]);
}

async function serveFront(data, plans, answers, solved, store) {
  serverBar(data, store, () => linkedQueries(data, plans, answers, store.address()));
  const solving = solvingLine(data, solved, store, (state) =>
    state.picked === null && answers.needsSolve(state) ? answers.query(state) : null,
  );
  byId("result").after(solving.node);

  const list = solvedList(describe, async (query) => {
    await lookUp(solved, [query]);
    await store.ask(answers.question(query));
    goTo("chosen", "recommended");
  });
  byId("analyst").before(list.node);

  function describe({ query, values }) {
    const question = answers.question(query);
    const within = plans.conditions(question);
    const figure = (value, k) => `${data.names[k]} ${plans.withUnit(k, plans.text(k, value))}`;
    return [
      plans.goal(question.goal) + (within ? `, given ${within}` : ""),
      () => values.map(figure).join("; "),
    ];
  }

  function showOutcome({ questions: { outcome } }) {
    if (JSON.stringify(outcome) === JSON.stringify(solved.outcome)) return;
    solved.outcome = outcome;
    return store.update({});
  }

  addEventListener("hashchange", async () => {
    await lookUp(solved, linkedQueries(data, plans, answers));
    store.readAgain();
  });
  await store.watch(
    solving.show,
    forcingForm(data, plans, store),
    pricesSection(data, plans, answers, store),
  );
  const questions = questionsSection(data, plans, () => refresh());
  const refresh = await followNews(list.show, questions, showOutcome);
}
