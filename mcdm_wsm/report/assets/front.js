// Joins the parts of the page. Each part is a function that shows the state of the one store.

start(async (data) => {
  const bounds = boundFinder(data);
  const plans = planMaker(data, bounds);
  const answers = answerer(data, plans, bounds);
  const words = verdictWriter(data, plans, answers);
  const store = frontStore(data, plans, answers);
  const varied = data.families.length > 0 && data.count > 1;
  byId("families").hidden = !varied;
  await store.watch(
    linkNotice(store),
    recommendedCard(data, plans, words),
    shortlistTable(data, plans, store),
    limitPanel(data, plans, answers, words, store),
    chosenCard(data, plans, words),
    comparisonTable(data, plans, store),
    analystSection(data, plans, store),
  );
  performance.mark("plans shown");
  await loadPlotly();
  await store.watch(
    tradeOffChart(data, plans, answers, store),
    ...(varied ? [familyChart(data, plans, answers, store)] : []),
  );
});
