// The styles of nodes and arcs, as vis-network options, and the rings that highlight nodes.

const POINTED = "#0a84d0";
const TWIN_GAP = 24;
const FAINTEST_ARC = 0.3;
const CLEAR_ARCS = 625; // With more arcs than this, they are drawn fainter, to avoid a solid blot.

function nodeLook(box, dim) {
  return {
    id: box.id,
    label: box.label,
    shape: box.label ? "box" : (box.shape ?? "dot"),
    size: box.radius,
    font: { size: box.font },
    borderWidth: box.label || box.radius > 5 ? box.weight : 1,
    color: { background: box.fill, border: box.border },
    opacity: dim ? 0.4 : 1,
  };
}

// `crowd` is the number of arcs in view.
function arcLook(arc, boxes, crowd, dim) {
  let opacity = clamp(Math.sqrt(CLEAR_ARCS / crowd), FAINTEST_ARC, 1);
  if (arc.lit || arc.width) opacity = 1;
  if (arc.unused && !arc.lit) opacity = 0.22;
  if (dim) opacity = 0.12;
  const color = { color: arc.lit ? COLOURS.lit : COLOURS.line, opacity };
  const smooth = arc.twin && bendOf(arc, boxes.get(arc.from), boxes.get(arc.to));
  return { id: arc.id, from: arc.from, to: arc.to, ...strokeOf(arc), color, smooth };
}

// An arc that shows a flow has its own `width`. The gaps between dashes grow with the width.
function strokeOf(arc) {
  const plain = arc.bit === null ? 2.4 : 1.3;
  const width = arc.lit ? Math.max(arc.width ?? 3.5, 2) : (arc.width ?? plain);
  return { width, dashes: arc.dashes && [arc.dashes[0], 3.5 + width] };
}

// Two arcs between the same nodes bend apart by about the same number of pixels at any length.
function bendOf(arc, from, to) {
  const gap = arc.width ? 2 * TWIN_GAP : TWIN_GAP;
  const roundness = Math.min(0.9, gap / Math.hypot(to.x - from.x, to.y - from.y));
  return { enabled: true, type: arc.bit ? "curvedCW" : "curvedCCW", roundness };
}

// Highlights a node with a ring behind it, so that the node keeps its own colour and border.
function paintRing(context, box, { x, y }, pointed) {
  const more = pointed ? 9 : 6;
  const [width, height] = [box.width + more, box.height + more];
  context.fillStyle = pointed ? POINTED : COLOURS.lit;
  context.beginPath();
  context.roundRect(x - width / 2, y - height / 2, width, height, box.label ? 9 : width);
  context.fill();
}
