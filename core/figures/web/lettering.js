// The text around the nodes: the layers' names, the values of crowded terminals, and flows.
// A text is written only if it overlaps nothing that was written before it.

const CAPTION_STYLE = "italic bold";
const CAPTION_DISTANCE = 50;

class Lettering {
  constructor(width, height) {
    Object.assign(this, { width, height, taken: [], words: [], brackets: [] });
  }

  reserve(x, y, width, height) {
    this.taken.push([x - width / 2, y - height / 2, x + width / 2, y + height / 2]);
  }

  write(text, [x, y], size, looks = {}) {
    const [width, height] = [textWidth(text, size, looks.style) + 6, size + 1];
    x = clamp(x, width / 2, this.width - width / 2);
    y = clamp(y, height / 2, this.height - height / 2);
    const touches = ([left, top, right, bottom]) =>
      x + width / 2 > left &&
      x - width / 2 < right &&
      y + height / 2 > top &&
      y - height / 2 < bottom;
    if (this.taken.some(touches)) return false;
    this.reserve(x, y, width, height);
    this.words.push({ text, x, y, size, width, height, ...looks });
    return true;
  }

  // Writes the layers' names by priority: layers in focus, folded layers, then the rest in order.
  writeCaptions(plan, captions, point, margin) {
    const size = captionSize(plan.font);
    const gaps = plan.layers.slice(1).map((below, k) => {
      const above = plan.layers[k];
      const middle = (above.centre + above.thickness / 2 + below.centre - below.thickness / 2) / 2;
      const text = captions[above.rank];
      const inFocus = !below.terminal && below.nodes.some((node) => node.wanted);
      return { text, middle, urgency: 2 * inFocus + /^[\d,]+ layers$/.test(text) };
    });
    for (const { text, middle } of gaps.sort((a, b) => b.urgency - a.urgency)) {
      this.write(text, point(margin, middle), size, { style: CAPTION_STYLE });
    }
  }

  // Writes values beside terminals that are drawn as dots. Neighbours with equal values share one.
  writeValues(plan, point, margin) {
    const layer = plan.layers.at(-1);
    if (!layer.terminal || layer.level < SHORTEST) return;
    const start = layer.centre + Math.max(layer.thickness / 2, LARGEST_DOT) + 3;
    const beside = plan.room.downward ? start + 4 + VALUE_ROW / 2 : start + plan.valueRoom / 2 - 4;
    const sign = point(margin, layer.level === DOT ? beside : layer.centre);
    this.write("φ", sign, SMALLEST_FONT + 2, { style: CAPTION_STYLE });
    if (layer.level < DOT) return;
    const runs = [];
    for (const cell of layer.cells) {
      if (cell.node.value === runs.at(-1)?.value) runs.at(-1).to = cell.at;
      else if (cell.node.value) runs.push({ value: cell.node.value, from: cell.at, to: cell.at });
    }
    // Use a second row only if all values then fit. Otherwise skip some values, as an axis does.
    const need = total(runs.map((run) => textWidth(run.value, SMALLEST_FONT) + 6));
    const rows =
      plan.room.downward && need < 1.5 * plan.room.across ? [beside, beside + VALUE_ROW] : [beside];
    for (const run of [...runs.splice(-1), ...runs]) {
      const middle = (run.from + run.to) / 2;
      const written = rows.some((row) => this.write(run.value, point(middle, row), SMALLEST_FONT));
      if (run.to > run.from) this.brackets.push([point(run.from, start), point(run.to, start)]);
      // Beside a value, a tick would read as a minus sign.
      if (written && plan.room.downward)
        this.brackets.push([point(middle, start), point(middle, start + 3)]);
    }
  }

  writeFlows(arcs, places) {
    for (const arc of arcs.filter((each) => each.label)) {
      const [from, to] = [places.get(arc.from), places.get(arc.to)];
      const length = Math.hypot(to.x - from.x, to.y - from.y);
      const aside = arc.twin ? (arc.bit ? 22 : -22) / length : 0;
      [0.5, 0.35, 0.65].some((share) => {
        const x = from.x + share * (to.x - from.x) + aside * (to.y - from.y);
        const y = from.y + share * (to.y - from.y) - aside * (to.x - from.x);
        return this.write(arc.label, [x, y], SMALLEST_FONT, { plate: true });
      });
    }
  }

  paint(context, colour) {
    Object.assign(context, {
      textAlign: "center",
      textBaseline: "middle",
      strokeStyle: colour,
      lineWidth: 1,
    });
    context.beginPath();
    for (const [from, to] of this.brackets) {
      context.moveTo(...from);
      context.lineTo(...to);
    }
    context.stroke();
    for (const { text, x, y, size, width, height, style, plate } of this.words) {
      context.fillStyle = "#fff";
      if (plate) context.fillRect(x - width / 2, y - height / 2 - 1, width, height + 1);
      context.font = `${style ?? ""} ${size}px Arial`;
      context.fillStyle = plate ? "#000" : colour;
      context.fillText(text, x, y);
    }
  }
}

function captionSize(font) {
  return Math.min(font, 16);
}

// Returns the position of the layers' names: at the edge, or closer to a narrow network.
function marginOf(plan) {
  const starts = plan.layers.map(({ cells: [first] }) => first.at - first.across / 2);
  return Math.max(0, Math.min(...starts) - CAPTION_DISTANCE) - plan.gutter / 2 - EDGE / 2;
}

// Returns the room that the layers' names need beside the picture.
function gutterFor(captions, downward) {
  if (!downward) return 18;
  return (
    largest(
      ["φ", ...captions].map((text) => textWidth(text, captionSize(FONTS[0]), CAPTION_STYLE)),
    ) + 2
  );
}

function letteringOf(pane, plan, point, boxes, arcs) {
  const lettering = new Lettering(plan.width, plan.height);
  for (const box of boxes.values())
    if (box.label) lettering.reserve(box.x, box.y, box.width, box.height);
  const ranks = new Set(pane.nodes.filter((node) => boxes.has(node.id)).map((node) => node.level));
  const shown = { ...plan, layers: plan.layers.filter((layer) => ranks.has(layer.rank)) };
  if (shown.layers.length) {
    const margin = marginOf(plan);
    lettering.writeValues(shown, point, margin);
    lettering.writeCaptions(shown, pane.captions, point, margin);
    lettering.writeFlows(arcs, boxes);
  }
  return lettering;
}
