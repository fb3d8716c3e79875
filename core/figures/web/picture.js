// One network on a vis-network canvas. It keeps the canvas up to date, and moves its nodes.

const MOVE_MILLISECONDS = 450;
const POINTER_REACH = 12;

class Picture {
  constructor(parent, options) {
    this.element = append(parent, "div", { className: "vn-pane" });
    this.title = append(this.element, "div", { className: "vn-title" });
    this.frame = append(this.element, "div", { className: "vn-canvas" });
    this.nodes = new vis.DataSet();
    this.edges = new vis.DataSet();
    this.network = new vis.Network(
      append(this.frame, "div"),
      { nodes: this.nodes, edges: this.edges },
      options,
    );
    this.network.on("beforeDrawing", (context) => this.paintRings(context));
    this.network.on("afterDrawing", (context) =>
      this.lettering?.paint(context, getComputedStyle(this.frame).color),
    );
    Object.assign(this, {
      camera: new Camera(this.frame, this.network),
      boxes: new Map(),
      drawn: new Map(),
      pointed: new Set(),
    });
    this.frame.ontransitionend = () => this.repaint(); // the theme has changed the text's colour
    this.repaint();
  }

  // Paints once, and blocks other redraws. By default vis-network paints a new picture nine times.
  repaint() {
    const { emitter } = this.network.body;
    emitter.emit("_allowRedraw");
    this.network.redraw();
    emitter.emit("_blockRedraw");
  }

  load(pane) {
    Object.assign(this, {
      pane,
      boxes: new Map(),
      drawn: new Map(),
      pointed: new Set(),
      kept: null,
    });
    this.camera.zoom = 1;
    this.title.textContent = pane.title;
    this.edges.clear();
    this.nodes.clear();
  }

  plan(step, downward, font) {
    return planPane(
      this.pane,
      step,
      ...this.camera.sheet(this.pane.captions.length, downward),
      downward,
      font,
    );
  }

  // Draws a step. The promise resolves when the animation has ended.
  async draw(plan, thicknesses, step, animated) {
    cancelAnimationFrame(this.motion);
    const before = this.boxes;
    const { places, point } = placeNodes(plan, plan.gutter, thicknesses);
    const boxes = boxesAt(this.pane, step, plan, places);
    const arcs = arcsAt(this.pane, step, boxes);
    this.camera.aim(plan);
    const lettering = letteringOf(this.pane, plan, point, boxes, arcs);
    const show = () => {
      Object.assign(this, { boxes, arcs, lettering });
      this.restyle();
    };
    const stay = () =>
      this.move(
        [...boxes.values()].map((box) => [box, box]),
        0,
      );
    if (!animated || matchMedia("(prefers-reduced-motion: reduce)").matches) {
      show();
      return stay();
    }
    // Nodes that merge glide into one before the picture changes. New ones grow out of a parent.
    const nodes = new Map(this.pane.nodes.map((node) => [node.id, lookAt(node, step)]));
    if ([...before.keys()].some((id) => nodes.get(id).into)) {
      this.lettering = null;
      const goal = (box) => boxes.get(nodes.get(box.id).into ?? box.id) ?? box;
      await this.move([...before.values()].map((box) => [box, goal(box)]));
      show();
      return stay();
    }
    const parents = new Map(arcs.map((arc) => [arc.to, arc.from]));
    show();
    const origin = (box) => before.get(box.id) ?? before.get(parents.get(box.id)) ?? box;
    return this.move([...boxes.values()].map((box) => [origin(box), box]));
  }

  // Passes all changed styles to vis-network. `kept` has the nodes that stay bright after a click.
  restyle() {
    for (const box of this.lit ? this.boxes.values() : []) box.lit = this.lit.has(box.id);
    for (const arc of this.lit ? this.arcs : []) arc.lit = this.lit.has(`${arc.from}/${arc.bit}`);
    const dim = (...ids) => this.kept && !ids.every((id) => this.kept.has(id));
    const nodes = [...this.boxes.values()].map((box) => nodeLook(box, dim(box.id)));
    const crowd = this.arcs.length / this.camera.zoom;
    const edges = this.arcs.map((arc) => arcLook(arc, this.boxes, crowd, dim(arc.from, arc.to)));
    const present = new Set(edges.map((edge) => edge.id));
    this.forget(
      this.edges,
      this.edges.getIds().filter((id) => !present.has(id)),
    );
    this.forget(
      this.nodes,
      this.nodes.getIds().filter((id) => !this.boxes.has(id)),
    );
    this.nodes.update(this.changed(nodes));
    this.edges.update(this.changed(edges));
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

  // Moves the nodes. `journeys` has a start and an end position for each node that is drawn.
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
          bodies[k].updateBoundingBox(ruler); // Otherwise a redraw may skip it as out of view.
        });
        this.repaint();
        if (time < 1) this.motion = requestAnimationFrame(advance);
        else arrived();
      };
      advance();
    });
  }

  drag(x, y) {
    this.camera.drag(x, y);
    this.repaint();
  }

  paintRings(context) {
    for (const box of this.boxes.values()) {
      const pointed = this.pointed.has(box.id);
      const isLit = box.lit && (!this.kept || this.kept.has(box.id)); // not behind dimmed nodes
      if (pointed || isLit) paintRing(context, box, this.network.body.nodes[box.id], pointed);
    }
  }

  // Highlights exactly these parts: nodes by their ids, and arcs as "node/bit".
  light(parts) {
    this.lit = parts;
    if (!this.arcs) return;
    this.restyle();
    this.repaint();
  }

  point(ids) {
    if (!ids.size && !this.pointed.size) return;
    this.pointed = ids;
    this.repaint();
  }

  // Returns the node nearest to a point of the frame, if one is within POINTER_REACH pixels.
  nodeAt(x, y) {
    let [nearest, least] = [undefined, POINTER_REACH];
    for (const box of this.boxes.values()) {
      const [across, down] = [
        Math.abs(x + this.camera.corner.x - box.x),
        Math.abs(y + this.camera.corner.y - box.y),
      ];
      const distance = Math.hypot(
        Math.max(0, across - box.width / 2),
        Math.max(0, down - box.height / 2),
      );
      if (distance < least) [nearest, least] = [box, distance];
    }
    return nearest;
  }

  // Dims everything but the paths through these nodes of one layer. Arc ids go layer by layer.
  keepThrough(ids) {
    const [above, below] = [new Set(ids), new Set(ids)];
    const arcs = [...this.arcs].sort((a, b) => a.id - b.id);
    for (const { from, to } of arcs) if (below.has(from)) below.add(to);
    for (const { from, to } of arcs.reverse()) if (above.has(to)) above.add(from);
    this.kept = ids.length ? new Set([...above, ...below]) : null;
    this.restyle();
    this.repaint();
  }

  destroy() {
    cancelAnimationFrame(this.motion);
    this.network.destroy();
    this.element.remove();
  }
}
