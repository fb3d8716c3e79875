// Shows one to three pictures with their legend, using data from interactive.py. Steps, clicks and
// zooming are handled in the browser, without the server.

const DRAG_PIXELS = 4; // A shorter move of the pointer counts as a click.

function showPicture(root, data, onMerge) {
  root.viewer ??= new Viewer(root);
  root.viewer.onMerge = onMerge;
  root.viewer.show(data);
}

class Viewer {
  constructor(root) {
    Object.assign(this, { root, pictures: [], chosen: new Set() });
    root.classList.add("vn");
    root.tabIndex = 0;
    this.player = new Player(root, (animated) => this.draw(animated));
    const bar = append(root, "div", { className: "vn-bar vn-tools" });
    this.merge = appendButton(bar, "Merge selected", () => this.onMerge([...this.chosen]));
    this.legend = append(bar, "span", { className: "vn-legend" });
    appendButton(bar, "+", () => this.zoomBy(2), {
      title: "Zoom in, for more labels",
      ariaLabel: "Zoom in",
    });
    this.out = appendButton(bar, "−", () => this.zoomBy(1 / 2), {
      title: "Zoom out",
      ariaLabel: "Zoom out",
    });
    this.panes = append(root, "div", { className: "vn-panes" });
    this.why = append(this.panes, "div", { className: "vn-why", hidden: true, ariaLive: "polite" });
    this.details = append(root, "div", { className: "vn-details", ariaLive: "polite" });
    this.watcher = new ResizeObserver(() => this.resized());
    this.watcher.observe(this.panes);
  }

  // `downward` fixes the orientation, for a caller that shows one picture after another.
  show(data, downward) {
    if (data.digest === this.data?.digest && downward === this.fixed) return;
    Object.assign(this, { data, fixed: downward, downward, chosen: new Set(), hovered: null });
    while (this.pictures.length > data.panes.length) this.pictures.pop().destroy();
    while (this.pictures.length < data.panes.length) this.addPicture(data.panes[0].options);
    this.pictures.forEach((picture, k) => picture.load(data.panes[k]));
    this.player.load(data.steps);
    this.details.hidden = data.steps.length > 0;
    this.merge.hidden = !this.onMerge;
    this.writeLegend();
    this.describe();
    this.explain();
    this.draw(false);
  }

  addPicture(options) {
    const picture = new Picture(this.panes, options);
    const { frame } = picture;
    const place = (event) => {
      const { left, top } = frame.getBoundingClientRect();
      return [event.clientX - left - frame.clientLeft, event.clientY - top - frame.clientTop];
    };
    let press = null;
    frame.onpointerdown = (event) => (press = { at: place(event), dragged: false });
    frame.onpointermove = (event) => {
      const [x, y] = place(event);
      if (!press || !event.buttons) return this.hover(picture, picture.nodeAt(x, y)?.id);
      if (!press.dragged && Math.hypot(x - press.at[0], y - press.at[1]) < DRAG_PIXELS) return;
      picture.drag(x - press.at[0], y - press.at[1]);
      press = { at: [x, y], dragged: true };
    };
    frame.onpointerup = (event) => {
      if (press && !press.dragged) this.choose(picture, picture.nodeAt(...place(event))?.id);
      press = null;
    };
    frame.onpointerleave = () => this.hover(picture, undefined);
    // The wheel scrolls the page. With Ctrl, as in a pinch on a touchpad, it zooms.
    const wheel = (event) => {
      event.stopPropagation();
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(2 ** clamp(-event.deltaY / 100, -1, 1), picture, place(event));
    };
    frame.addEventListener("wheel", wheel, { capture: true });
    this.pictures.push(picture);
  }

  resized() {
    if (!this.pictures.length || this.frameSize === this.measure()) return;
    this.downward = this.fixed;
    this.draw(false);
  }

  measure() {
    return `${this.pictures[0].frame.clientWidth} ${this.pictures[0].frame.clientHeight}`;
  }

  // All pictures share one orientation and one font, and their layers line up if they can.
  async draw(animated) {
    const { pictures, data } = this;
    const { step } = this.player;
    delete this.root.dataset.drawn;
    this.frameSize = this.measure();
    if (!pictures[0].frame.clientWidth || !pictures[0].frame.clientHeight) return;
    const gain = ({ pane, frame }) => gainSideways(pane, frame.clientWidth, frame.clientHeight);
    this.downward ??= runsDownward(pictures.map(gain));
    let plans = pictures.map((picture) => picture.plan(step, this.downward));
    const font = Math.min(...plans.map((plan) => plan.font));
    plans = plans.map((plan, k) =>
      plan.font > font ? pictures[k].plan(step, this.downward, font) : plan,
    );
    const thicknesses = lineUp(plans);
    this.out.disabled = pictures.every((picture) => picture.camera.zoom === 1);
    await Promise.all(
      pictures.map((picture, k) => picture.draw(plans[k], thicknesses[k], step, animated)),
    );
    this.root.dataset.drawn = `${data.digest} ${step}`;
  }

  zoomBy(factor, only, at) {
    for (const picture of only ? [only] : this.pictures) {
      picture.camera.zoomBy(factor, ...(at ?? this.zoomCentre(picture)));
    }
    this.draw(false);
  }

  // The buttons zoom in on the node last clicked, or else towards the terminals.
  zoomCentre(picture) {
    const { clientWidth, clientHeight } = picture.frame;
    const box = picture.boxes.get([...picture.pointed][0]);
    if (box) return [box.x - picture.camera.corner.x, box.y - picture.camera.corner.y];
    return this.downward ? [clientWidth / 2, clientHeight] : [clientWidth, clientHeight / 2];
  }

  writeLegend() {
    this.legend.replaceChildren();
    for (const { text, style, look } of this.data.legend) {
      const entry = append(this.legend, "span");
      if (style || look) {
        const lines = { lit: `4px solid ${COLOURS.lit}`, faint: `2px solid ${COLOURS.line}38` };
        const line = lines[style] ?? `2px ${style} ${COLOURS.line}`;
        append(entry, "i").style.cssText = look
          ? `height: 13px; border-radius: 3px; background: ${look.fill}; border: 2px solid ${look.border}`
          : `border-top: ${line}`;
      }
      entry.append(text);
    }
    for (const textContent of this.data.notes) append(this.legend, "b", { textContent });
  }

  // Draws rings around a node and the corresponding nodes of the other networks. When the pointer
  // leaves the node, the rings return to the nodes that were last clicked.
  hover(picture, id) {
    if (this.hovered === `${picture.pane.title} ${id}`) return;
    this.hovered = `${picture.pane.title} ${id}`;
    picture.frame.classList.toggle("vn-over", id !== undefined && !this.data.steps.length);
    if (this.onMerge || this.data.steps.length) return;
    const [source, ids] = id === undefined ? [this.clicked, [...this.chosen]] : [picture, [id]];
    const column = this.pictures.indexOf(source);
    const links = this.data.links.filter((link) => ids.includes(link[column]));
    this.pictures.forEach((each, k) =>
      each.point(new Set(k === column ? ids : links.map((link) => link[k]).filter(Boolean))),
    );
    this.describe(source?.boxes.get(ids.at(-1)));
  }

  choose(picture, id) {
    if (this.data.steps.length) return;
    const sameLayer =
      id !== undefined &&
      [...this.chosen].every((other) => other.split(":")[0] === id.split(":")[0]);
    if (!sameLayer || picture !== this.clicked) this.chosen.clear();
    if (id !== undefined && !this.chosen.delete(id)) this.chosen.add(id);
    if (!this.onMerge) this.chosen = new Set([...this.chosen].slice(-2));
    Object.assign(this, { clicked: picture, hovered: null });
    if (this.onMerge) {
      picture.point(new Set(this.chosen));
      this.describe(picture.boxes.get(id));
    } else {
      for (const each of this.pictures) each.keepThrough(each === picture ? [...this.chosen] : []);
      this.hover(picture, undefined);
      this.explain();
    }
  }

  // Shows whether the two chosen nodes are symmetric, and where the last one's value comes from.
  explain() {
    const ids = [...this.chosen];
    const pane = this.clicked?.pane;
    const paragraphs = ids.length === 2 ? comparison(pane, ...ids) : [];
    if (ids.length) paragraphs.push(...(pane.nodes.find(({ id }) => id === ids.at(-1)).why ?? []));
    this.why.hidden = !paragraphs.length;
    // If there are several pictures, the explanation covers one that was not clicked.
    this.why.classList.toggle("vn-far", this.pictures.length > 1 && this.clicked === this.pictures[0]);
    this.why.replaceChildren();
    appendButton(this.why, "✕", () => this.choose(this.clicked, undefined), { ariaLabel: "Close" });
    for (const textContent of paragraphs) append(this.why, "p", { textContent });
    // On a phone it goes under the clicked picture, so that a second node can still be tapped.
    if (this.why.hidden || getComputedStyle(this.why).position !== "static") return;
    this.clicked.element.after(this.why);
    this.why.scrollIntoView({ block: "nearest" });
  }

  describe(box) {
    const nodes = this.data.panes.flatMap((pane) => pane.nodes);
    const hasReasons = nodes.every((node) => node.why || !lookAt(node, 0).value);
    const onTerminal = hasReasons ? "a terminal to explain its value, or " : "";
    const clicks = `Click ${onTerminal}two nodes of a layer to compare them.`;
    let hint =
      "Each path is a leader decision x. A node shows the state A x so far, and φ is the " +
      `follower's optimal value. ${clicks}`;
    if (this.data.links.length)
      hint =
        "Point at a node to highlight the nodes that the same leader decisions reach in the " +
        `other networks. ${clicks}`;
    if (this.onMerge) hint = "Click two or more nodes of one layer, then press Merge selected.";
    this.details.textContent = box?.details || this.data.hint || hint;
    this.details.classList.toggle("vn-hint", !box?.details);
    this.merge.disabled = this.chosen.size < 2;
  }

  destroy() {
    this.player.setPlaying(false);
    this.watcher.disconnect();
    for (const picture of this.pictures.splice(0)) picture.destroy();
  }
}
