// Tables whose cells are nodes or texts.

const tableRow = (tag, cells) =>
  element(
    "tr",
    {},
    ...cells.map((cell) => element(tag, {}, typeof cell === "string" ? breakable(cell) : cell)),
  );

function fillTable(table, titles, rows) {
  table.replaceChildren(
    element("thead", {}, tableRow("th", titles)),
    element("tbody", {}, ...rows),
  );
}
