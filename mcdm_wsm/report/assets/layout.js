// Fits tables and charts to the screen and to paper, so that nothing is cut off in silence.

const redraws = [];
const whenResized = (redraw) => redraws.push(redraw);
const redrawAll = () => redraws.forEach((redraw) => redraw());

// A table that is wider than the screen says so. One that fits may keep its heading in view.
function announceOverflow(part = document) {
  for (const frame of part.querySelectorAll(".scroll")) {
    const cue = element(
      "p",
      { className: "cue", hidden: true },
      "Scroll sideways for more columns →",
    );
    const observer = new ResizeObserver(() => {
      cue.hidden = frame.scrollWidth <= frame.clientWidth + 1;
      frame.classList.toggle("fits", cue.hidden);
    });
    frame.before(cue);
    [frame, frame.querySelector("table")].forEach((node) => observer.observe(node));
  }
}

// The columns after the first `labels`, in runs that each fit into a width beside those.
function columnRuns(widths, labels, width) {
  const runs = [];
  let room = 0;
  for (let at = labels; at < widths.length; at++) {
    if (!runs.length || widths[at] > room) {
      runs.push([]);
      room = width - sum(widths.slice(0, labels));
    }
    runs.at(-1).push(at);
    room -= widths[at];
  }
  return runs;
}

// A table that is wider than the paper is printed in pieces, each with the columns that name a row.
function splitTable(frame) {
  const table = frame.querySelector("table");
  if (table.offsetWidth <= frame.clientWidth + 1) return;
  const labels = Number(frame.dataset.labels ?? 1);
  const widths = [...table.rows[0].cells].map((cell) => cell.offsetWidth);
  for (const run of columnRuns(widths, labels, frame.clientWidth)) {
    const piece = table.cloneNode(true);
    piece.removeAttribute("id");
    piece.classList.add("piece");
    for (const row of piece.rows)
      row.replaceChildren(...[...row.cells].filter((_, at) => at < labels || run.includes(at)));
    frame.append(piece);
  }
  table.classList.add("split");
}

// The styles for paper are switched on ahead of the print, so that all is measured as it will be.
function usePaper(on) {
  byId("paper-style").media = on ? "all" : "print";
  byId("narrow-style").disabled = on;
  document.querySelectorAll(".piece").forEach((piece) => piece.remove());
  document.querySelectorAll(".split").forEach((table) => table.classList.remove("split"));
  redrawAll();
  if (on) document.querySelectorAll(".scroll").forEach(splitTable);
}

function watchLayout() {
  let place = 0;
  announceOverflow();
  addEventListener("resize", settled(redrawAll, 100));
  addEventListener("beforeprint", () => {
    place = scrollY;
    usePaper(true);
  });
  addEventListener("afterprint", () => {
    usePaper(false);
    scrollTo(0, place);
  });
}
