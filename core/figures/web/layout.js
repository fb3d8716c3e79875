// Fits layers of nodes into the room on the screen. Every node gets a position, and text never
// shrinks below a readable size. Where room is short, labels are shortened and then dropped.
//
// "Across" runs within a layer, and "along" from the root to the terminals.
// A layer is { rank, terminal, nodes }, and a node is { id, texts, value, inFocus, wanted }.
// A node is `inFocus` if the walkthrough's current step is about it. Such nodes and a highlighted
// terminal are `wanted`, which means that their labels are the last to be dropped.

const FONTS = [19, 16, 14, 13];
const SMALLEST_FONT = FONTS.at(-1);
const [WHOLE, SHORTER, SHORTEST, DOT] = [0, 1, 2, 3]; // Label lengths. `texts` has the first three.
const PADDING = 5; // The space that vis-network leaves around a label.
const NODE_GAP = 5;
const EDGE = 8; // The margin of the picture.
const LARGEST_DOT = 8;
const WIDEST_SLOT = 170;
const LONGEST_ARC = 150;
const WANTED_SHARE = 0.75; // The share of a crowded layer that labels of `wanted` nodes may take.
const VALUE_ROW = 16; // The height of a row of values beside terminals that are drawn as dots.

// Label lengths to try, from long to short, until the layers fit. An inner layer with a node in
// focus always starts from the full length.
const RETREATS = [
  { inner: WHOLE, terminal: WHOLE },
  { inner: WHOLE, terminal: SHORTER },
  { inner: SHORTEST, terminal: SHORTER },
  { inner: DOT, terminal: SHORTER },
];

function labelAt(node, level, downward) {
  const text = node.texts[level] ?? "";
  return downward ? text : text.replace("\n", "   ");
}

function labelSize(text, font) {
  if (!text) return { width: 0, height: 0 };
  const lines = text.split("\n");
  const width = largest(lines.map((line) => textWidth(line, font)));
  return { width: width + 2 * PADDING + 2, height: lines.length * font + 2 * PADDING + 2 };
}

function cellOf(node, level, font, downward) {
  const { width, height } = labelSize(labelAt(node, level, downward), font);
  const [across, along] = downward ? [width, height] : [height, width];
  return { node, level: width ? level : DOT, across, along };
}

const needOf = (cells) => total(cells.map((cell) => (cell.across ? cell.across + NODE_GAP : 3)));

// Returns the layer with the longest labels that fit side by side, trying lengths from `least` on.
function planLayer(layer, least, font, room) {
  for (let level = least; level < DOT; level++) {
    const cells = layer.nodes.map((node) => cellOf(node, level, font, room.downward));
    if (needOf(cells) <= room.across && cells.some((cell) => cell.across))
      return { ...layer, level, cells };
  }
  const cells = layer.nodes.map((node) => cellOf(node, DOT, font, room.downward));
  return { ...layer, level: DOT, cells };
}

// Gives longer labels to the `wanted` nodes of a layer that otherwise shows only dots or marks.
function labelWanted(layer, font, room) {
  let left = Math.min(
    WANTED_SHARE * room.across,
    room.across - (layer.level < DOT ? needOf(layer.cells) : 0),
  );
  layer.cells = layer.cells.map((old) => {
    if (!old.node.wanted) return old;
    const choices = [WHOLE, SHORTER].map((level) => cellOf(old.node, level, font, room.downward));
    const cell = choices
      .slice(old.node.inFocus ? 0 : 1)
      .find((each) => each.across - old.across + NODE_GAP <= left);
    if (!cell) return old;
    left -= cell.across - old.across + NODE_GAP;
    return cell;
  });
}

function planWith(layers, retreat, font, room) {
  const planned = layers.map((layer) => {
    const inFocus = layer.nodes.some((node) => node.inFocus);
    let least = inFocus ? WHOLE : retreat.inner;
    if (layer.terminal) least = retreat.terminal;
    const plan = planLayer(layer, least, font, room);
    if (plan.level > SHORTER) labelWanted(plan, font, room);
    plan.thickness = largest(plan.cells.map((cell) => cell.along));
    return plan;
  });
  const last = planned.at(-1);
  let valueRoom = 0;
  if (last?.terminal && last.level === DOT) {
    const widest = largest(last.nodes.map((node) => textWidth(node.value, SMALLEST_FONT)));
    valueRoom = room.downward ? 2 * VALUE_ROW + 8 : widest + 18;
  }
  // Arcs between wide layers are nearly parallel to the layers, so they need more room.
  const shortestArc = (layer) => (room.downward ? 12 : 24) + Math.min(16, 1.5 * layer.nodes.length);
  const need =
    total(planned.map((layer) => layer.thickness)) +
    total(planned.slice(1).map(shortestArc)) +
    valueRoom;
  const whole = planned.every(
    (layer) => layer.level === WHOLE || layer.nodes.every((node) => !node.texts[WHOLE]),
  );
  return { layers: planned, font, room, valueRoom, need, fits: need <= room.along, whole };
}

// Returns a plan: the font and the label lengths that fit `room`, { across, along, downward }.
function planLayers(layers, room, largestFont = FONTS[0]) {
  for (const font of FONTS.filter((size) => size <= largestFont)) {
    const plan = planWith(layers, RETREATS[0], font, room);
    const roomy = font === SMALLEST_FONT || plan.need <= 0.75 * room.along;
    if (plan.whole && plan.fits && roomy) return plan;
  }
  let plan;
  for (const retreat of RETREATS) {
    plan = planWith(layers, retreat, SMALLEST_FONT, room);
    if (plan.fits) break;
  }
  return { ...plan, whole: false };
}

// Returns a score from 0 to 2 for how much of the labels a plan shows. The terminals count as much
// as all other layers together.
function legibility(plan) {
  const share = (layer) => [1, 0.9, layer.terminal ? 0.8 : 0.3, 0][layer.level];
  const inner = plan.layers
    .slice(0, -1)
    .filter((layer) => layer.nodes.some((node) => node.texts[WHOLE]));
  return (inner.length ? total(inner.map(share)) / inner.length : 1) + share(plan.layers.at(-1));
}

// Returns the centre of each layer. The layers are evenly spaced if their labels allow it.
function placesAlong(thicknesses, length) {
  const sizes = thicknesses.map((thickness) => Math.max(thickness, 4));
  const count = sizes.length - 1;
  const ends =
    Math.max(sizes[0], 2 * LARGEST_DOT) / 2 + Math.max(sizes.at(-1), 2 * LARGEST_DOT) / 2;
  const least = sizes
    .slice(1)
    .map((size, k) => (size + sizes[k]) / 2 + (size > 4 || sizes[k] > 4 ? 13 : 0));
  const steps = evenly(
    least,
    Math.min(length - ends, total(least.map((step) => Math.max(step + 40, LONGEST_ARC)))),
  );
  const centres = [(length - ends - total(steps)) / 2 + Math.max(sizes[0], 2 * LARGEST_DOT) / 2];
  for (let k = 0; k < count; k++) centres.push(centres[k] + steps[k]);
  return centres;
}

// Divides `amount` into shares that are as equal as possible, each at least its entry in `least`.
// If `amount` is too small for that, the shares are proportional to `least`.
function evenly(least, amount) {
  if (total(least) >= amount) return least.map((each) => (each * amount) / (total(least) || 1));
  let left = amount;
  let count = least.length;
  for (const each of [...least].sort((a, b) => b - a)) {
    if (each <= left / count) break;
    left -= each;
    count -= 1;
  }
  return least.map((each) => Math.max(each, left / count));
}

// Sets each cell's `at`, its centre within the layer, and its `slot`, the width that it may use.
function placeAcross(layer, breadth) {
  const least = layer.cells.map((cell) => (cell.across ? cell.across + NODE_GAP : 0));
  const wish = total(least.map((each) => Math.max(each + 30, WIDEST_SLOT)));
  const slots = evenly(least, Math.min(breadth, wish));
  let position = (breadth - total(slots)) / 2;
  layer.cells.forEach((cell, k) => {
    Object.assign(cell, { at: position + slots[k] / 2, slot: slots[k] });
    position += slots[k];
  });
}

// Returns `places`, with each node's { x, y, level, radius }, and the function `point`, which
// turns (across, along) into [x, y].
function placeNodes(plan, gutter, thicknesses) {
  const { downward, across, along } = plan.room;
  const point = (a, b) =>
    downward ? [gutter + EDGE + a, EDGE + b] : [EDGE + b, gutter + EDGE + a];
  const centres = placesAlong(thicknesses, along - plan.valueRoom);
  const places = new Map();
  plan.layers.forEach((layer, k) => {
    const nearest = Math.min(
      centres[k] - (centres[k - 1] ?? -Infinity),
      (centres[k + 1] ?? Infinity) - centres[k],
    );
    layer.centre = centres[k];
    placeAcross(layer, across);
    for (const { node, level, at, slot } of layer.cells) {
      const [x, y] = point(at, centres[k]);
      places.set(node.id, {
        x,
        y,
        level,
        radius: clamp(Math.min(slot / 2.5, nearest / 4), 1.5, LARGEST_DOT),
      });
    }
  });
  return { places, point };
}
