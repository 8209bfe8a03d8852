// Plans as the page handles them, and their numbers as text and as CSV.

const UNKNOWN = "unknown";

const formats = new Map();

function formatted(value, options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en", options));
  return formats
    .get(key)
    .format(value)
    .replace(/^-(?=[0.]*$)/, "");
}

const whole = (count) => formatted(count, {});

// To so many significant digits, but with all that stand before the point.
const number = (value, digits = 6) =>
  formatted(
    value,
    Math.abs(value) >= 10 ** (digits - 1)
      ? { maximumFractionDigits: 0 }
      : { maximumSignificantDigits: digits },
  );

const listed = (items) =>
  items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items[0];

// A plan's `reason` completes "It has …". This is its short form.
const caption = (plan) =>
  plan.reason.replace(/^its strength in/, "strong in").replace(/^(the|a) /, "");

const differ = (a, b) => Math.abs(a - b) > NOISE * Math.max(Math.abs(a), 1);

// A plan has a `name`, an `id`, its objectives as `values`, and `amount(j)` for quantity j.
// Its `room` is null if no plan beats it, and otherwise has a text for each objective.
function planMaker(data) {
  const objectives = range(data.names.length);
  const { starts, rows, amounts } = data;

  // The table is stored by quantity. Its rows are the candidates, the rays and the recommended plan.
  function stored(i, j) {
    let [low, high] = [starts[j], starts[j + 1]];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (rows[middle] < i) low = middle + 1;
      else high = middle;
    }
    return low < starts[j + 1] && rows[low] === i ? amounts[low] : 0;
  }

  const roomOf = (i) => data.roomCells[i] ?? null;

  const ofRow = (row) => ({
    row,
    id: String(row),
    name: `Plan ${row}`,
    reason: "",
    room: roomOf(row),
    values: data.values.map((column) => column[row]),
    amount: (j) => stored(row, j),
  });

  function blend(values, members, steps) {
    const own = members.filter((i) => i < data.count);
    const name = steps
      ? `Beyond plan ${own[0]}`
      : !own.length
        ? "A further plan"
        : own.length < members.length || own.length < 2
          ? `A variant of plan ${own[0]}`
          : `A blend of plans ${listed(own)}`;
    const id = values
      .map((value, k) => Math.round((value - data.values[k][0]) / data.scale[k] / NOISE / 100))
      .join();
    const alone = members.length === 1 && members[0] < data.planCount && !steps;
    const room = alone ? roomOf(members[0]) : data.whole ? null : objectives.map(() => UNKNOWN);
    return { row: null, id, name, reason: "", room, values };
  }

  function ofMix({ members, shares, steps }) {
    const onRay = steps.some(Boolean);
    if (members.length === 1 && members[0] < data.count && !onRay) return ofRow(members[0]);
    const mixed = (at) =>
      at(members[0]) +
      dot(
        shares,
        members.map((i) => at(i) - at(members[0])),
      );
    const values = objectives.map(
      (k) =>
        mixed((i) => data.values[k][i]) +
        data.signs[k] *
          data.scale[k] *
          dot(
            steps,
            data.rays.map((ray) => ray[k]),
          ),
    );
    const amount = (j) =>
      mixed((i) => stored(i, j)) +
      dot(
        steps,
        steps.map((_, at) => stored(data.groups.length + at, j)),
      );
    const plan = { ...blend(values, members, onRay), amount };
    return plan.id === recommended.id ? { ...plan, name: recommended.name, room } : plan;
  }

  const { row, values, members, reason, room, headline } = data.recommended;
  const last = data.groups.length + data.rays.length;
  const recommended =
    row !== null
      ? ofRow(row)
      : {
          ...blend(values, members),
          name: headline,
          amount: (j) => stored(last, j),
        };

  const text = (k, value) => formatted(value, { maximumFractionDigits: data.decimals[k] });
  const withUnit = (k, shown) => (data.units[k] ? `${shown} ${data.units[k]}` : shown);
  const best = objectives.map((k) => data.values[k][data.bestRows[k]]);

  return {
    ofRow,
    ofMix,
    recommended: { ...recommended, reason, room },
    best,
    worst: objectives.map((k) => best[k] + data.signs[k] * data.ranges[k]),
    text,
    withUnit,
    // From 0 for the worst value of the front to 1 for the best.
    merit: (k, value) =>
      data.ranges[k] ? 1 - ((value - best[k]) * data.signs[k]) / data.ranges[k] : 1,
    superlative: (k) => `${data.signs[k] > 0 ? "lowest" : "highest"} ${data.names[k]}`,
    limits: (limits) =>
      objectives
        .filter((k) => limits[k] !== null)
        .map(
          (k) =>
            `${data.names[k]} at ${data.signs[k] > 0 ? "most" : "least"} ${withUnit(k, number(limits[k], 12))}`,
        ),
    roomText({ room }) {
      if (!room) return "none";
      if (room.every((cell) => cell === UNKNOWN)) return UNKNOWN;
      const amount = (cell, k) => (cell === UNKNOWN ? "an unknown amount" : withUnit(k, cell));
      return listed(room.map((cell, k) => `${amount(cell, k)} in ${data.names[k]}`));
    },
  };
}

function download(name, rows) {
  // A spreadsheet would run a name that starts like a formula, also after blank or hidden
  // characters. The rule is that of spreadsheet_safe in formats/tables.py.
  const formula = /^(?=[\t\r]|[\p{Z}\p{C}]*[=+\-@\uff1d\uff0b\uff0d\uff20])/u;
  const cell = (value) =>
    typeof value === "number"
      ? value
      : `"${value.replace(formula, "'").replaceAll('"', '""')}"`;
  const text = rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("");
  // The mark at the start tells Excel that the file is UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// The objectives, and then all variables that the file holds by their names in the model, with one
// column for each plan.
function downloadPlans(data, plans, name) {
  const missing = data.variables - data.declared.length;
  download(name, [
    ["name", ...plans.map((plan) => plan.name)],
    ...data.labels.map((label, k) => [label, ...plans.map((plan) => plan.values[k])]),
    ...Array.from(data.declared, (j) => [
      data.modelNames[j] ?? data.quantities[j],
      ...plans.map((plan) => plan.amount(j)),
    ]),
    ...(missing
      ? [[`${missing} more variables are only in the saved front`, ...plans.map(() => "")]]
      : []),
  ]);
}
