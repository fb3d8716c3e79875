// Helpers for building the page. Text is inserted through textContent or painted on a canvas, so
// users' names are never read as HTML.

function append(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function appendButton(parent, textContent, onclick, more = {}) {
  return append(parent, "button", { type: "button", textContent, onclick, ...more });
}

function appendSvg(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const ruler = document.createElement("canvas").getContext("2d");
const measured = new Map();

// Returns the width in pixels of one line of text in Arial.
function textWidth(text, size, style = "") {
  const key = style + text;
  if (!measured.has(key)) {
    ruler.font = `${style} 100px Arial`;
    measured.set(key, ruler.measureText(text).width / 100);
  }
  return measured.get(key) * size;
}

const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
const largest = (numbers) => numbers.reduce((most, number) => Math.max(most, number), 0);
const clamp = (number, least, most) => Math.max(least, Math.min(number, most));
