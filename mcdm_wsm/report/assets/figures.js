// Numbers and lists as the reader sees them.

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

const fixed = (value, decimals) => formatted(value, { maximumFractionDigits: decimals });

// To so many significant digits, but with all that stand before the point.
const number = (value, digits = 6) =>
  Math.abs(value) >= 10 ** (digits - 1)
    ? fixed(value, 0)
    : formatted(value, { maximumSignificantDigits: digits });

const percent = (share) => `${Number((100 * share).toPrecision(3))}%`;

// A part of a whole, which reads neither as none nor as all unless it is.
function portion(share) {
  if (share > 0 && share < 1e-5) return "< 0.001%";
  return share > 0.999 && share < 1 - 1e-9 ? "> 99.9%" : percent(share);
}

// The next multiple of `step`, upwards if `direction` is 1 and downwards if it is -1.
function roundedTowards(direction, value, step) {
  const count = direction * Math.ceil((direction * value) / step - 1e-6);
  return Number((count * step).toPrecision(15));
}

// The power of ten at or below a size.
const magnitude = (size) => 10 ** Math.floor(Math.log10(size));

// An upper bound to three digits. It is rounded up, since less would claim too much.
const atMost = (size) => (size ? number(roundedTowards(1, size, magnitude(size) / 100), 3) : "0");

const listed = (items) =>
  items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items[0];

const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// One text of those parts that are not false or empty.
const sentences = (...parts) => parts.filter(Boolean).join(" ");
