// Draws a scene from interactive.py with vis-network. Steps and clicks never leave the browser.
// Text reaches the page through textContent and the canvas only, so names stay text.

function showScene(root, scene, onMerge) {
  root.viewer ??= new SceneViewer(root);
  root.viewer.onMerge = onMerge;
  root.viewer.show(scene);
}

function append(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

class SceneViewer {
  constructor(root) {
    this.root = root;
    root.classList.add("vn");
    const button = (parent, textContent, onclick) => append(parent, "button", { textContent, onclick });
    this.player = append(root, "div", { className: "vn-bar" });
    this.back = button(this.player, "◀ Back", () => this.jump(this.step - 1));
    this.play = button(this.player, "Play", () => this.setPlaying(!this.timer));
    this.next = button(this.player, "Next ▶", () => this.jump(this.step + 1));
    this.slider = append(this.player, "input", { type: "range", min: 0, ariaLabel: "Step" });
    this.slider.oninput = () => this.jump(Number(this.slider.value));
    this.counter = append(this.player, "span");
    this.sentence = append(root, "div", { className: "vn-sentence", ariaLive: "polite" });
    const bar = append(root, "div", { className: "vn-bar" });
    this.merge = button(bar, "Merge selected", () => this.onMerge([...this.chosen]));
    this.legend = append(bar, "span");
    this.legend.style.cssText = "flex: 1; flex-wrap: wrap; gap: 2px 6px";
    button(bar, "Fit", () => this.fit()).className = "vn-fit";
    this.canvas = append(root, "div", { className: "vn-canvas" });
    this.details = append(root, "div", { className: "vn-details", ariaLive: "polite" });
    root.tabIndex = 0;
    root.onkeydown = (event) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (move && event.target !== this.slider) this.jump(this.step + move);
    };
  }

  show(scene) {
    if (scene.digest === this.scene?.digest) return;
    const sameFrame = scene.frame === this.scene?.frame;
    const view = sameFrame && { position: this.network.getViewPosition(), scale: this.network.getScale() };
    Object.assign(this, { scene, chosen: new Set(), lit: null, drawn: new Map() });
    if (!sameFrame) Object.assign(this, { step: 0, moved: false });
    this.setPlaying(false);
    this.network?.destroy();
    this.nodes = new vis.DataSet();
    this.edges = new vis.DataSet();
    this.player.hidden = this.sentence.hidden = !scene.steps.length;
    this.details.hidden = scene.steps.length > 0;
    this.merge.hidden = !this.onMerge;
    this.slider.max = scene.steps.length - 1;
    this.writeLegend();
    this.choose(undefined);
    this.network = new vis.Network(this.canvas, { nodes: this.nodes, edges: this.edges }, scene.options);
    this.network.on("click", (event) => this.choose(this.network.getNodeAt(event.pointer.DOM)));
    this.network.on("afterDrawing", (context) => this.writeCaptions(context));
    this.network.on("resize", () => this.moved || setTimeout(() => this.fit()));
    for (const gesture of ["zoom", "dragEnd"]) this.network.on(gesture, () => (this.moved = true));
    if (view) this.network.moveTo(view);
    else this.fit();
  }

  fit() {
    const [left, top, right, bottom] = this.scene.box;
    const { clientWidth, clientHeight } = this.canvas;
    const scale = Math.min(1.8, clientWidth / (right - left), clientHeight / (bottom - top));
    const position = { x: (left + right) / 2, y: (top + bottom) / 2 };
    if (scale > 0) this.network.moveTo({ position, scale });
    this.moved = false;
  }

  writeLegend() {
    this.legend.replaceChildren();
    for (const { line, fill, border, text } of this.scene.legend) {
      append(this.legend, "i", { className: "vn-key" }).style.cssText = line
        ? `border-top: 2px ${line} #7f8894; border-radius: 0`
        : `height: 13px; background: ${fill}; border: 2px solid ${border}`;
      append(this.legend, "span", { textContent: text }).style.marginRight = "10px";
    }
    for (const textContent of this.scene.notes) append(this.legend, "b", { textContent });
  }

  writeCaptions(context) {
    context.font = "italic bold 15px Arial";
    context.fillStyle = getComputedStyle(this.root).color;
    context.textAlign = "center";
    context.textBaseline = "middle";
    for (const [text, [x, y]] of this.scene.captions) context.fillText(text, x, y);
    this.root.dataset.drawn = this.scene.digest;
  }

  setPlaying(playing) {
    clearInterval(this.timer);
    const last = this.scene.steps.length - 1;
    if (playing && this.step === last) this.jump(0);
    const advance = () => (this.step < last ? this.go(this.step + 1) : this.setPlaying(false));
    this.timer = playing ? setInterval(advance, 1800) : 0;
    this.play.textContent = playing ? "Pause" : "Play";
    if (playing) advance();
  }

  jump(step) {
    this.setPlaying(false);
    this.go(step);
  }

  go(step) {
    const { steps, nodes, edges } = this.scene;
    this.step = this.slider.value = Math.max(0, Math.min(step, steps.length - 1));
    this.sentence.textContent = steps[this.step] ?? "";
    this.counter.textContent = `Step ${this.step + 1} of ${steps.length}`;
    this.back.disabled = this.step === 0;
    this.next.disabled = this.step >= steps.length - 1;
    const now = ({ looks, details, ...item }) => ({ ...item, ...looks.findLast(([from]) => from <= this.step)[1] });
    const dim = (...ids) => this.lit && !ids.every((id) => this.lit.has(id));
    const arcs = edges.map(now);
    const pairs = new Map();
    for (const { from, to, hidden } of arcs) if (!hidden) pairs.set(`${from} ${to}`, pairs.has(`${from} ${to}`));
    for (const arc of arcs) {
      const type = arc.dashes ? "curvedCCW" : "curvedCW";
      arc.smooth = { enabled: pairs.get(`${arc.from} ${arc.to}`) ?? false, type, roundness: 0.25 };
      if (dim(arc.from, arc.to)) arc.color = { ...arc.color, opacity: 0.2 };
    }
    const boxes = nodes.map(now);
    for (const box of boxes) {
      box.opacity = dim(box.id) ? 0.45 : 1;
      if (this.chosen.has(box.id)) Object.assign(box, { borderWidth: 5, color: { ...box.color, border: "#0a84d0" } });
    }
    this.nodes.update(this.changed(boxes));
    this.edges.update(this.changed(arcs));
  }

  changed(items) {
    return items.filter((item) => {
      const text = JSON.stringify(item);
      return this.drawn.get(item.id) !== text && this.drawn.set(item.id, text);
    });
  }

  choose(id) {
    const node = this.scene.steps.length ? undefined : this.scene.nodes.find((each) => each.id === id);
    const sameLayer = node && [...this.chosen].every((other) => other.split(":")[0] === id.split(":")[0]);
    if (!this.onMerge || !sameLayer) this.chosen.clear();
    if (node && !this.chosen.delete(id)) this.chosen.add(id);
    this.lit = node && !this.onMerge ? this.through(id) : null;
    this.merge.disabled = this.chosen.size < 2;
    const hint = this.onMerge
      ? "Click two or more nodes of one layer, then press Merge selected."
      : "Click a node for its state and the paths through it. Scroll to zoom, drag to move.";
    this.details.textContent = node ? node.details.join(" ") : hint;
    this.go(this.step);
  }

  // The sub-network of the paths through a node. Edges are listed layer by layer.
  through(id) {
    const above = new Set([id]);
    const below = new Set([id]);
    const arcs = this.scene.edges.map((edge) => [edge.from, edge.looks[0][1].to]);
    for (const [from, to] of arcs) if (below.has(from)) below.add(to);
    for (const [from, to] of arcs.reverse()) if (above.has(to)) above.add(from);
    return new Set([...above, ...below]);
  }
}
