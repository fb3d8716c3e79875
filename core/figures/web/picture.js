// One network on a vis-network canvas. layout.js gives the places in screen pixels, so the
// canvas is never scaled: to zoom is to lay the network out again in more room.

const POINTED = "#0a84d0";
const MOVE_MILLISECONDS = 450;
const POINTER_REACH = 12;
const TWIN_GAP = 24;
const ROOMY_LAYER = 110; // pixels from one layer to the next, past which zooming only widens

// A 0-arc is dashed, a 1-arc solid and a fold dotted. An arc has a `width` of its own for a flow.
function strokeOf(arc) {
  const plain = arc.bit === null ? 2.4 : 1.3;
  const width = arc.lit ? Math.max(arc.width ?? 3.5, 2) : (arc.width ?? plain);
  if (arc.bit === 1) return { width, dashes: false };
  return { width, dashes: [arc.bit === null ? 1 : 6, 3.5 + width] };
}

class Picture {
  constructor(parent, options) {
    this.element = append(parent, "div", { className: "vn-pane" });
    this.title = append(this.element, "div", { className: "vn-title" });
    this.frame = append(this.element, "div", { className: "vn-canvas" });
    this.nodes = new vis.DataSet();
    this.edges = new vis.DataSet();
    this.network = new vis.Network(append(this.frame, "div"), { nodes: this.nodes, edges: this.edges }, options);
    this.network.on("beforeDrawing", (context) => this.paintRings(context));
    this.network.on("afterDrawing", (context) => this.lettering?.paint(context, getComputedStyle(this.frame).color));
    Object.assign(this, { zoom: 1, corner: { x: 0, y: 0 }, boxes: new Map(), drawn: new Map(), pointed: new Set() });
    this.frame.ontransitionend = () => this.repaint(); // the theme has changed the text's colour
    this.repaint();
  }

  // Left to itself, vis-network paints nine times for one new picture.
  repaint() {
    const { emitter } = this.network.body;
    emitter.emit("_allowRedraw");
    this.network.redraw();
    emitter.emit("_blockRedraw");
  }

  load(pane) {
    Object.assign(this, { pane, zoom: 1, boxes: new Map(), drawn: new Map(), pointed: new Set(), kept: null });
    this.title.textContent = pane.title;
    this.edges.clear();
    this.nodes.clear();
  }

  // The size of the whole picture, which is the frame's unless it is zoomed.
  sheet(downward) {
    const [width, height] = [this.frame.clientWidth, this.frame.clientHeight];
    const roomy = (ROOMY_LAYER * this.pane.captions.length) / (downward ? height : width);
    const along = clamp(roomy, 1, this.zoom);
    return downward ? [width * this.zoom, height * along] : [width * along, height * this.zoom];
  }

  plan(step, downward, font) {
    return planPane(this.pane, step, ...this.sheet(downward), downward, font);
  }

  // Resolves once the picture stands still.
  async draw(plan, thicknesses, step, animated) {
    cancelAnimationFrame(this.motion);
    const before = this.boxes;
    const { places, point } = placeNodes(plan, plan.gutter, thicknesses);
    const boxes = this.boxesAt(step, plan, places);
    const arcs = this.arcsAt(step, boxes);
    this.aim(plan);
    const lettering = this.letter(plan, point, boxes, arcs);
    const show = () => {
      Object.assign(this, { boxes, arcs, lettering });
      this.restyle();
    };
    if (!animated || matchMedia("(prefers-reduced-motion: reduce)").matches) {
      show();
      return this.move([...boxes.values()].map((box) => [box, box]), 0);
    }
    // Nodes that merge glide into one before the picture changes. New ones grow out of a parent.
    const nodes = new Map(this.pane.nodes.map((node) => [node.id, lookAt(node, step)]));
    if ([...before.keys()].some((id) => nodes.get(id).into)) {
      this.lettering = null;
      await this.move([...before.values()].map((box) => [box, boxes.get(nodes.get(box.id).into ?? box.id) ?? box]));
      show();
      return this.move([...boxes.values()].map((box) => [box, box]), 0);
    }
    const parents = new Map(arcs.map((arc) => [arc.to, arc.from]));
    show();
    return this.move([...boxes.values()].map((box) => [before.get(box.id) ?? before.get(parents.get(box.id)) ?? box, box]));
  }

  boxesAt(step, plan, places) {
    const boxes = new Map();
    for (const node of this.pane.nodes) {
      const look = lookAt(node, step);
      if (look.hidden) continue;
      const place = places.get(node.id);
      const label = labelAt(look, place.level, plan.room.downward);
      const size = label ? labelSize(label, plan.font) : { width: 2 * place.radius, height: 2 * place.radius };
      boxes.set(node.id, { ...look, ...place, ...size, id: node.id, details: node.details, label, font: plan.font });
    }
    return boxes;
  }

  arcsAt(step, boxes) {
    const all = this.pane.edges.map((edge) => ({ id: edge.id, from: edge.from, bit: edge.bit, ...lookAt(edge, step) }));
    const arcs = all.filter((arc) => !arc.hidden && boxes.has(arc.from) && boxes.has(arc.to));
    const counts = new Map();
    for (const { from, to } of arcs) counts.set(`${from} ${to}`, (counts.get(`${from} ${to}`) ?? 0) + 1);
    for (const arc of arcs) arc.twin = counts.get(`${arc.from} ${arc.to}`) > 1;
    return arcs.sort((a, b) => Boolean(a.lit) - Boolean(b.lit));
  }

  letter(plan, point, boxes, arcs) {
    const lettering = new Lettering(plan.width, plan.height);
    for (const box of boxes.values()) if (box.label) lettering.reserve(box.x, box.y, box.width, box.height);
    const ranks = new Set(this.pane.nodes.filter((node) => boxes.has(node.id)).map((node) => node.layer));
    const shown = { ...plan, layers: plan.layers.filter((layer) => ranks.has(layer.rank)) };
    if (shown.layers.length) {
      const margin = marginOf(plan);
      lettering.writeValues(shown, point, margin);
      lettering.writeCaptions(shown, this.pane.captions, point, margin);
      lettering.writeFlows(arcs, boxes);
    }
    return lettering;
  }

  // Hand vis-network whatever has changed. `kept` are the nodes that stay bright after a click.
  restyle() {
    const dim = (...ids) => this.kept && !ids.every((id) => this.kept.has(id));
    const nodes = [...this.boxes.values()].map((box) => ({
      id: box.id,
      label: box.label,
      shape: box.label ? "box" : (box.shape ?? "dot"),
      size: box.radius,
      font: { size: box.font },
      borderWidth: box.label || box.radius > 5 ? box.weight : 1,
      color: { background: box.fill, border: box.border },
      opacity: dim(box.id) ? 0.4 : 1,
    }));
    const faint = clamp(25 / Math.sqrt(this.arcs.length / this.zoom), 0.3, 1); // many arcs would make a blot
    const edges = this.arcs.map((arc) => {
      const { width, dashes } = strokeOf(arc);
      const opacity = dim(arc.from, arc.to) ? 0.12 : arc.lit || arc.width ? 1 : faint;
      const color = { color: arc.lit ? COLOURS.lit : COLOURS.line, opacity };
      const smooth = arc.twin && { enabled: true, type: arc.bit ? "curvedCW" : "curvedCCW", roundness: this.bendOf(arc) };
      return { id: arc.id, from: arc.from, to: arc.to, width, dashes, color, smooth };
    });
    const present = new Set(edges.map((edge) => edge.id));
    this.forget(this.edges, this.edges.getIds().filter((id) => !present.has(id)));
    this.forget(this.nodes, this.nodes.getIds().filter((id) => !this.boxes.has(id)));
    this.nodes.update(this.changed(nodes));
    this.edges.update(this.changed(edges));
  }

  // Twin arcs part by about the same number of pixels, however long they are.
  bendOf(arc) {
    const [from, to] = [this.boxes.get(arc.from), this.boxes.get(arc.to)];
    return Math.min(0.9, (arc.width ? 2 * TWIN_GAP : TWIN_GAP) / Math.hypot(to.x - from.x, to.y - from.y));
  }

  forget(items, ids) {
    for (const id of ids) this.drawn.delete(id);
    items.remove(ids);
  }

  changed(items) {
    return items.filter((item) => {
      const text = JSON.stringify(item);
      return this.drawn.get(item.id) !== text && this.drawn.set(item.id, text);
    });
  }

  // `journeys` are pairs of places, one for each node that is drawn.
  move(journeys, milliseconds = MOVE_MILLISECONDS) {
    const bodies = [...this.boxes.keys()].map((id) => this.network.body.nodes[id]);
    const start = performance.now();
    return new Promise((arrived) => {
      const advance = () => {
        const time = milliseconds ? Math.min(1, (performance.now() - start) / milliseconds) : 1;
        const share = time * time * (3 - 2 * time);
        // vis-network's own moveNode would redraw once for each node.
        journeys.forEach(([from, to], k) => {
          bodies[k].x = from.x + share * (to.x - from.x);
          bodies[k].y = from.y + share * (to.y - from.y);
          bodies[k].updateBoundingBox(ruler); // or the first redraw may take it to be out of view
        });
        this.repaint();
        if (time < 1) this.motion = requestAnimationFrame(advance);
        else arrived();
      };
      advance();
    });
  }

  // Keep the frame within the sheet, and the canvas at the frame's size.
  aim({ width, height } = this.size) {
    const [across, down] = [this.frame.clientWidth, this.frame.clientHeight];
    if (this.canvasSize !== `${across} ${down}`) this.network.setSize(`${across}px`, `${down}px`);
    this.canvasSize = `${across} ${down}`;
    if (this.anchor) {
      const { x, y } = this.anchor;
      this.corner = { x: ((this.corner.x + x) * width) / this.size.width - x, y: ((this.corner.y + y) * height) / this.size.height - y };
    }
    Object.assign(this, { size: { width, height }, anchor: null });
    this.corner = { x: clamp(this.corner.x, 0, width - across), y: clamp(this.corner.y, 0, height - down) };
    this.network.moveTo({ position: { x: this.corner.x + across / 2, y: this.corner.y + down / 2 }, scale: 1 });
    this.frame.classList.toggle("vn-zoomed", this.zoom > 1);
  }

  drag(x, y) {
    this.corner = { x: this.corner.x - x, y: this.corner.y - y };
    this.aim();
    this.repaint();
  }

  // A ring leaves the node's own colour and border as they are.
  paintRings(context) {
    for (const box of this.boxes.values()) {
      const pointed = this.pointed.has(box.id);
      if (!pointed && !box.lit) continue;
      const { x, y } = this.network.body.nodes[box.id];
      const more = pointed ? 9 : 6;
      const [width, height] = [box.width + more, box.height + more];
      context.fillStyle = pointed ? POINTED : COLOURS.lit;
      context.beginPath();
      context.roundRect(x - width / 2, y - height / 2, width, height, box.label ? 9 : width);
      context.fill();
    }
  }

  point(ids) {
    if (!ids.size && !this.pointed.size) return;
    this.pointed = ids;
    this.repaint();
  }

  // The node nearest to a place in the frame, if one is near.
  nodeAt(x, y) {
    let [nearest, least] = [undefined, POINTER_REACH];
    for (const box of this.boxes.values()) {
      const [across, down] = [Math.abs(x + this.corner.x - box.x), Math.abs(y + this.corner.y - box.y)];
      const distance = Math.hypot(Math.max(0, across - box.width / 2), Math.max(0, down - box.height / 2));
      if (distance < least) [nearest, least] = [box, distance];
    }
    return nearest;
  }

  // Dim all but the paths through a node, or nothing. Arcs are listed layer by layer.
  keepThrough(id) {
    const [above, below] = [new Set([id]), new Set([id])];
    const arcs = [...this.arcs].sort((a, b) => a.id - b.id);
    for (const { from, to } of arcs) if (below.has(from)) below.add(to);
    for (const { from, to } of arcs.reverse()) if (above.has(to)) above.add(from);
    this.kept = id === undefined ? null : new Set([...above, ...below]);
    this.restyle();
    this.repaint();
  }

  destroy() {
    cancelAnimationFrame(this.motion);
    this.network.destroy();
    this.element.remove();
  }
}
