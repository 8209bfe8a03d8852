"use strict";
// What every report uses. Names reach the page as text nodes, or through `plain`, never as markup.

const byId = (id) => document.getElementById(id);

const sum = (values) => values.reduce((a, b) => a + b, 0);
const range = (count) => Array.from({ length: count }, (_, i) => i);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// A name that may wrap at its marks, as ship_Ulm_3 may, and so need not break inside a word.
function breakable(name) {
  const fragment = new DocumentFragment();
  name.split(/(?<=_|,(?!\d{3}(?!\d)))(?=\S)|(?<=\w)(?=\[)/).forEach((part, at) => {
    fragment.append(...(at ? [element("wbr"), part] : [part]));
  });
  return fragment;
}

function showResult(heading, text, warning) {
  const node = byId("result");
  node.className = warning ? "warning" : "";
  // A screen reader would read an unchanged text again.
  if (node.textContent !== heading + text)
    node.replaceChildren(element("b", {}, heading), element("p", {}, text));
}

// Plotly reads its labels as a kind of HTML.
const plain = (text) =>
  text.replace(/[&<>]/g, (c) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[c]);

// A text in lines of about so many characters, since Plotly wraps none of its own.
const wrapped = (text, length) =>
  text
    .match(new RegExp(`\\S.{0,${Math.max(Math.floor(length), 8)}}(?=\\s|$)|\\S+`, "g"))
    ?.map(plain)
    .join("<br>") ?? "";

// The width of a character in the title of an axis, in pixels.
const CHARACTER_WIDTH = 8;

const plotLayout = (node) => ({
  width: node.clientWidth,
  height: node.clientHeight,
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1d2733" },
  hoverlabel: { bgcolor: "#fff", align: "left" },
  hovermode: "closest",
});

// A legend above the chart. It hangs from the top, so that it stays there when its rows change.
const plotLegend = { orientation: "h", x: 0, yref: "container", y: 1, yanchor: "top" };

// An axis of about `length` pixels.
const plotAxis = (title, length) => ({
  title: { text: wrapped(title, length / CHARACTER_WIDTH), standoff: 10 },
  automargin: true,
  gridcolor: "#e9edf1",
  linecolor: "#b9c2cd",
  zeroline: false,
  separatethousands: true,
  exponentformat: "B",
  minexponent: 5,
});

// Gives a function that calls `action` once it has not itself been called for a while.
function settled(action, milliseconds) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}

// The inverse of `page._packed`. An array with two dimensions becomes a list of its rows.
function unpacked(buffer) {
  let at = 4 + new DataView(buffer).getUint32(0, true);
  const [data, arrays] = JSON.parse(new TextDecoder().decode(buffer.slice(4, at)));
  for (const [name, { real, shape }] of Object.entries(arrays)) {
    const Kind = real ? Float64Array : Int32Array;
    const next = () => new Kind(buffer.slice(at, (at += shape.at(-1) * Kind.BYTES_PER_ELEMENT)));
    data[name] = shape.length > 1 ? Array.from({ length: shape[0] }, next) : next();
  }
  return data;
}

// Plotly takes longer to start than all else, so the page is first drawn without it.
async function loadPlotly() {
  await new Promise((resolve) => setTimeout(resolve, 20));
  document.body.append(element("script", { textContent: byId("plotly").textContent }));
}

function decoded(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

async function start(show) {
  const bytes = decoded(byId("data").textContent);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  for (const cell of document.querySelectorAll("td:not(:has(*))"))
    cell.replaceChildren(breakable(cell.textContent));
  watchLayout();
  const data = unpacked(await new Response(stream).arrayBuffer());
  // A page that a reader saved opens on that reader's view.
  if (data.view && !location.hash) history.replaceState(null, "", `#${data.view}`);
  await show(data);
  document.body.dataset.ready = "true";
}
