// The table of all points. It shows one page at a time, so that any number stays quick.

const PAGE = 12;

function pointTable(data, plans, choose) {
  const table = byId("points");
  const order = range(data.count);
  const columns = [
    {
      title: "point",
      key: (i) => i,
      cell: (i) => element("button", { ariaLabel: `Point ${i}` }, i),
    },
    ...data.titles.map((title, k) => ({
      title,
      key: (i) => data.values[k][i],
      cell: (i) => number(data.values[k][i], data.digits[k]),
    })),
  ];
  if (data.shares) {
    columns.push({
      title: data.shareTitle,
      key: (i) => -data.shares[i],
      cell: (i) => portion(data.shares[i]),
      falls: true,
    });
  }
  if (data.kinds) {
    columns.push({
      title: "kind",
      key: (i) => data.kinds[i],
      cell: (i) => data.kindNames[data.kinds[i]],
    });
  }
  if (data.proven.includes(0)) {
    columns.push({
      title: "room for a better plan",
      key: (i) => Math.min(sum(data.room.map((column, k) => column[i] / data.scale[k])), 1e9),
      cell: (i) => plans.roomText(plans.ofRow(i)),
    });
  }
  let [chosen, first, sortedBy, direction] = [0, 0, 0, 1];

  function draw() {
    const hadFocus = table.tBodies[0].contains(document.activeElement);
    const rows = order.slice(first, first + PAGE).map((i) => {
      const row = tableRow(
        "td",
        columns.map((column) => column.cell(i)),
      );
      row.onclick = () => choose(i);
      if (i === chosen) row.setAttribute("aria-current", "true");
      return row;
    });
    table.tBodies[0].replaceChildren(...rows);
    if (hadFocus) table.querySelector("[aria-current] button")?.focus({ preventScroll: true });
    const [from, to, total] = [first + 1, first + rows.length, order.length].map((n) =>
      n.toLocaleString("en"),
    );
    byId("page").textContent = `rows ${from} to ${to} of ${total}`;
    byId("earlier").disabled = first === 0;
    byId("later").disabled = first + PAGE >= order.length;
  }

  function turnTo(row) {
    first = row - (row % PAGE);
    draw();
  }

  function sort(k) {
    direction = k === sortedBy ? -direction : 1;
    sortedBy = k;
    const { key, falls } = columns[k];
    order.sort((a, b) => direction * (key(a) - key(b)) || a - b);
    const titles = table.tHead.rows[0].cells;
    for (const title of titles) title.removeAttribute("aria-sort");
    titles[k].setAttribute(
      "aria-sort",
      direction * (falls ? -1 : 1) > 0 ? "ascending" : "descending",
    );
    turnTo(0);
  }

  fillTable(
    table,
    columns.map((column, k) => element("button", { onclick: () => sort(k) }, column.title)),
    [],
  );
  byId("earlier").onclick = () => turnTo(first - PAGE);
  byId("later").onclick = () => turnTo(first + PAGE);
  return {
    show(i) {
      chosen = i;
      turnTo(i === null ? first : order.indexOf(i));
    },
  };
}
