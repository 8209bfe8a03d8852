// Joins the parts of the page. Each part is a function that shows the state of the one store.

start(async (data) => {
  const bounds = boundFinder(data);
  const solved = solvedAnswers(data);
  const plans = planMaker(data, bounds, solved);
  const answers = answerer(data, plans, bounds, solved);
  const words = verdictWriter(data, plans, answers);
  if (data.served) await fetchLinked(data, plans, answers, solved);
  const store = frontStore(data, plans, answers, solved);
  const varied = data.families.length > 0 && data.count > 1;
  byId("families").hidden = !varied;
  await store.watch(
    linkNotice(store),
    recommendedCard(data, plans, words),
    shortlistTable(data, plans, store),
    limitPanel(data, plans, answers, words, store),
    forcedList(plans, store),
    outcomeSection(data, plans, solved, store),
    chosenCard(data, plans, words),
    comparisonTable(data, plans, store),
    analystSection(data, plans, store),
  );
  performance.mark("plans shown");
  if (data.served) await serveFront(data, plans, answers, solved, store);
  await loadPlotly();
  await store.watch(
    tradeOffChart(data, plans, answers, store),
    ...(varied ? [familyChart(data, plans, answers, store)] : []),
  );
});
