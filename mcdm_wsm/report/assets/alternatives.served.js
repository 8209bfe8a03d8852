// What a server adds to the page on alternatives.

async function serveAlternatives(data, solved, store) {
  const limitsOf = ({ limits }) =>
    data.modelDimensions.map(
      (own) => limits.find(([name]) => name === own)?.slice(1) ?? [null, null],
    );
  serverBar(data, store, () => [limitsQuery(data, store.view.limits)]);
  const solving = solvingLine(data, solved, store, ({ limits, limited }) =>
    limited && !limits.some(areCrossed) ? limitsQuery(data, limits) : null,
  );
  byId("result").before(solving.node);

  const describe = ({ query, values }) => [
    limitWords(data, limitsOf(query)) ?? "no limits",
    () => sentences(data.names[0], figure(data, 0, values[0]), data.units[0]),
  ];
  const list = solvedList(describe, async (query) => {
    await lookUp(solved, [query]);
    await store.update({ limits: limitsOf(query) });
    goTo("chosen");
  });
  byId("chosen").after(list.node);
  await lookUp(solved, [limitsQuery(data, store.view.limits)]);
  await store.watch(solving.show);
  await followNews(list.show);
}
