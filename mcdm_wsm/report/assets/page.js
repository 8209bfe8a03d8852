"use strict";
// What every report uses. Names reach the page as text nodes, or through `plain`, never as markup.

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// Plotly reads its labels as a kind of HTML.
const plain = (text) => text.replace(/[&<>]/g, (c) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[c]);

const percent = (share) => `${Number((100 * share).toPrecision(3))}%`;

const plotLayout = () => ({
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1d2733" },
  hoverlabel: { bgcolor: "#fff", align: "left" },
  hovermode: "closest",
});

const plotAxis = (title) => ({
  title: { text: plain(title), standoff: 10 },
  automargin: true,
  gridcolor: "#e9edf1",
  linecolor: "#b9c2cd",
  zeroline: false,
  separatethousands: true,
  exponentformat: "B",
  minexponent: 5,
});

async function start(show) {
  const text = atob(byId("data").textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  await show(await new Response(stream).json());
  document.body.dataset.ready = "true";
}
