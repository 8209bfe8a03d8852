// The box in which a reader types a limit, and what a typed figure means.

const MULTIPLES = { k: 3, K: 3, M: 6, B: 9, bn: 9 };

// The ways to write a number, each with the marks to drop. The first that fits counts, so that
// 1,100 and 1.100 mean what they mean in the page's own figures.
const NOTATIONS = [
  [/^(\d+\.?\d*|\.\d+)$/, ""],
  [/^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/, ","],
  [/^\d*,\d+$|^\d+,$/, ""],
  [/^[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/, "."],
];

// A limit with more significant digits than this was worked out, and not typed.
const TYPED_DIGITS = 9;

// Gives `{ value }`, which is null for an empty text, or else `{ problem }`.
function parseFigure(typed, unit) {
  let text = typed.trim().replaceAll("−", "-");
  if (!text) return { value: null };
  if (unit && !/\d$/.test(unit.charAt(0)) && text.endsWith(unit))
    text = text.slice(0, -unit.length);
  text = text.replace(/(?<=\d)[\s'’](?=\d{3}(?!\d))/g, "").trim();
  const [, sign, digits, exponent, multiple] =
    text.match(/^([+-]?)([\d.,]+)(?:[eE]([+-]?\d+))?\s*(k|K|M|B|bn)?$/) ?? [];
  const notation = digits && NOTATIONS.find(([pattern]) => pattern.test(digits));
  const unreadable = { problem: `“${typed.trim()}” is not a number such as 1,250.5 or 2.9M` };
  if (!notation) return unreadable;
  // Under the unit M€, 2.9M may mean 2.9 or 2.9 million.
  if (multiple && unit.toLowerCase().startsWith(multiple[0].toLowerCase()))
    return { problem: `The figures are in ${unit} already: type the number without “${multiple}”` };
  const decimal = digits.replaceAll(notation[1], "").replace(",", ".");
  const value = Number(`${sign}${decimal}e${Number(exponent ?? 0) + (MULTIPLES[multiple] ?? 0)}`);
  return Number.isFinite(value) ? { value } : unreadable;
}

// A limit as it was typed. One that was worked out gets the decimals of the page's figures.
const limitText = (limit, decimals) =>
  Number(limit.toPrecision(TYPED_DIGITS)) === limit ? number(limit, 15) : fixed(limit, decimals);

// The page's figures are rounded, so a limit also admits the values that show as its figure. This
// gives the last such value in a `direction` of 1 or -1, or a `share` of the way there.
function loosened(limit, direction, decimals, share = 1) {
  let places = decimals;
  while (places < 20 && Number(limit.toFixed(places)) !== limit) places++;
  // A half is rounded away from 0.
  const half = direction * limit < 0 ? 0.5 : 0.49999;
  return limit + direction * share * half * 10 ** -places;
}

// A value with enough decimals to show that it passes a limit by `excess`.
const showingExcess = (value, excess) =>
  fixed(value, Math.min(1 - Math.floor(Math.log10(excess)), 20));

const onlyWhenRounded = (figures) =>
  figures.length ? `It meets your limits only when rounded: ${listed(figures)}.` : "";

// A text box for a limit, with a line below it that says how its text was read. The arrow keys
// move the limit by `step`, and in an empty box they start from the value that `show` was given.
function limitBox({ id, label, unit, decimals, step, changed }) {
  const note = element("small", { id: `${id}-note`, className: "reading", role: "status" });
  const input = element("input", {
    type: "text",
    id,
    className: "limit",
    ariaLabel: label,
    placeholder: "no limit",
    autocomplete: "off",
    spellcheck: false,
  });
  input.setAttribute("aria-describedby", note.id);
  let [held, current] = [null, 0];

  function write(limit) {
    held = limit;
    input.value = limit === null ? "" : limitText(limit, decimals);
    input.ariaInvalid = null;
    note.textContent = "";
  }

  input.oninput = () => {
    const { value = null, problem } = parseFigure(input.value, unit);
    const obvious = value === null || input.value.trim() === String(value);
    held = value;
    input.ariaInvalid = problem ? "true" : null;
    // To repeat 1,100 would not tell a reader who means 1.1 that it was misread.
    const reading =
      obvious || input.value.includes(number(value, 15)) ? String(value) : number(value, 15);
    if (problem) note.textContent = `${problem}. No limit is set.`;
    else note.textContent = obvious ? "" : `Read as ${sentences(reading, unit)}`;
    changed(value);
  };
  input.onkeydown = (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    const next = held === null ? current : held + direction * step;
    write(roundedTowards(held === null ? direction : -direction, next, step));
    changed(held);
  };
  return {
    input,
    note,
    // What the reader has typed stays as it is, unless the limit was changed elsewhere.
    show(limit, value) {
      current = value;
      if (limit !== held) write(limit);
    },
    clear: () => write(null),
  };
}
