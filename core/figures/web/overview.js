// The Overview: the problem, a network, the curves and the budget slider. overview.py supplies a
// frame (bound, picture and captions) for every budget, so moving the slider needs no server.

const REPORT_MILLISECONDS = 300; // The slider must rest this long before Python gets the budget.
const BUDGET_LIMITED = "Budget-limited";
const NETWORKS = ["State-based", "Reduced", BUDGET_LIMITED];

function showOverview(root, data, onBudget, onEdit, onNetwork = () => {}) {
  root.overview ??= new Overview(root);
  Object.assign(root.overview, { onBudget, onNetwork });
  root.overview.editor.show(data.statement, data.editor, onEdit);
  root.overview.show(data);
}

// A message can make a text box shorter, and the browser then lets the caret go out of view.
// To find how far down the caret is, this measures a copy of the box that ends at the caret's word.
function keepCaretInView(box) {
  if (!box.matches(":focus")) return;
  const copy = box.parentElement.appendChild(box.cloneNode());
  copy.style.cssText = `position: absolute; height: 0; min-height: 0; overflow: hidden;
    box-sizing: border-box; border: 0; width: ${box.clientWidth}px`;
  const restOfWord = box.value.slice(box.selectionEnd).match(/^\S*/)[0];
  copy.value = box.value.slice(0, box.selectionEnd) + restOfWord;
  box.scrollTop = Math.max(box.scrollTop, copy.scrollHeight - box.clientHeight);
  copy.remove();
}

// A button that opens more text on top of the picture beside it. It is hidden if it has no text.
class Aside {
  constructor(parent, title) {
    this.root = append(parent, "details", { className: "vn-aside", hidden: true });
    append(this.root, "summary", { textContent: title });
    this.text = append(this.root, "div");
  }

  show(paragraphs) {
    this.root.hidden = !paragraphs.length;
    const text = paragraphs.join("\n\n");
    if (this.text.textContent !== text) this.text.textContent = text;
  }
}

class Overview {
  constructor(root) {
    Object.assign(this, { root, picked: {} });
    root.classList.add("vn-overview");
    const grid = append(root, "div");
    const part = (name) => append(grid, "div", { className: `vn-${name}` });
    const control = append(part("budget"), "label");
    this.budgetText = append(control, "span");
    this.slider = append(control, "input", { type: "range", min: 0, ariaLabel: "Budget" });
    this.slider.oninput = () => this.pick(this.data.budgets[this.slider.value]);
    this.numbers = part("numbers");
    const network = part("network");
    const heading = append(network, "div", { className: "vn-heading" });
    const kinds = append(heading, "div", { className: "vn-switch", role: "group", ariaLabel: "Network" });
    this.kinds = NETWORKS.map((kind) => appendButton(kinds, kind, () => this.pickNetwork(kind)));
    this.about = append(heading, "div", { className: "vn-about" });
    this.picture = append(network, "div", { className: "vn-blank" });
    this.viewer = this.picture.viewer = new Viewer(this.picture);
    this.verdict = append(network, "div", { className: "vn-verdict", ariaLive: "polite" });
    this.details = new Aside(network, "Show x and y");
    const curve = part("curve");
    const top = append(curve, "div", { className: "vn-above-curve" });
    this.legend = append(top, "div", { className: "vn-rules" });
    this.flat = new Aside(top, "Why flat?");
    this.curve = appendSvg(append(curve, "div"), "svg", { role: "img", "aria-label": "The bound at each budget" });
    this.editor = new Editor(part("problem"));
    this.warnings = Object.assign(part("warnings"), { role: "alert" });
    new ResizeObserver(() => this.data?.frames && root.isConnected && this.resized()).observe(grid);
    new ResizeObserver(() => keepCaretInView(this.editor.box)).observe(this.editor.box);
  }

  // The app sends the data again as results arrive. A problem that has no network has no frames.
  show(sent) {
    const warnings = sent.warnings.join("\n");
    if (this.warnings.textContent !== warnings) this.warnings.textContent = warnings;
    const old = this.data;
    this.root.classList.toggle("vn-alone", !sent.frames);
    // On a phone the editor stands under the network, so it moves when the network comes or goes.
    const hasMoved = Boolean(sent.frames) !== Boolean(old?.frames);
    if (hasMoved && this.editor.box.matches(":focus"))
      requestAnimationFrame(() => this.editor.box.scrollIntoView({ block: "nearest" }));
    this.data = sent;
    if (!sent.frames) return this.budgetText.replaceChildren("This problem has no network yet.");

    const parsed = (frame) => ({ ...frame, picture: JSON.parse(frame.picture) });
    const exact = Object.entries(sent.exact ?? {}).map(([kind, frame]) => [kind, parsed(frame)]);
    const data = { ...sent, frames: sent.frames.map(parsed), exact: Object.fromEntries(exact) };
    const pictures = (each) => each?.frames?.map((frame) => frame.picture?.digest).join();
    if (pictures(data) !== pictures(old)) this.downward = undefined;
    this.data = data;
    // The visitor's choices in the browser override the app's data until the app confirms them.
    for (const [name, value] of Object.entries(this.picked))
      if (data[name] === value || data.identity !== old?.identity) delete this.picked[name];
    this.network = this.picked.network ?? data.network;
    this.slider.max = data.budgets.length - 1;
    this.setBudget(this.picked.budget ?? data.budget);
  }

  pick(budget) {
    this.picked.budget = budget;
    this.setBudget(budget);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.onBudget(budget), REPORT_MILLISECONDS);
  }

  pickNetwork(kind) {
    this.network = this.picked.network = kind;
    this.setBudget(this.budget);
    this.onNetwork(kind);
  }

  resized() {
    this.downward = undefined;
    this.setBudget(this.budget);
  }

  // If the budget has no frame yet, the frame of the nearest smaller budget is shown.
  setBudget(budget) {
    const { budgets, frames, flat } = this.data;
    const frame = frames.findLast((each) => each.budget <= budget);
    this.budget = budget;
    this.slider.value = budgets.indexOf(budget);
    this.slider.ariaValueText = budget;
    this.budgetText.replaceChildren("Budget: ");
    append(this.budgetText, "b", { textContent: budget });
    this.budgetText.append(budget === 1 ? " node per layer" : " nodes per layer");
    append(this.budgetText, "small", { textContent: `, merge rule “${this.data.rule}”` });
    this.flat.show(flat ? [flat] : []);
    this.writeNumbers(frame);
    writeRules(this.legend, this.data);
    drawCurve(this.curve, this.data, budget, (picked) => this.pick(picked));
    this.drawNetwork(this.network === BUDGET_LIMITED ? this.withinBudget(frame) : this.exact());
  }

  // Returns the frame to show. Its caption says if the frame is missing or for a smaller budget.
  withinBudget(frame) {
    const { budget, data } = this;
    if (!frame && data.isRunning) return { about: "There is no network yet.", isComing: true };
    if (!frame) return { about: "There is no network." };
    if (frame.budget === budget) return frame;
    const why = data.isRunning
      ? `Budget ${budget} is not ready`
      : `Time ran out before budget ${budget}`;
    const about = frame.about.replace(" Time ran out.", "");
    return { ...frame, about: `${why}. This is budget ${frame.budget}: ${about}` };
  }

  exact() {
    const about = `The ${this.network.toLowerCase()} network is being built.`;
    return this.data.exact[this.network] ?? { about, isComing: true };
  }

  // While a new network is computed, the old one stays, faded, so that the change is easy to see.
  drawNetwork({ about, picture, verdict = "", details = [], isComing = false }) {
    for (const button of this.kinds) button.ariaPressed = button.textContent === this.network;
    const isEmpty = picture?.panes.some((pane) => !pane.nodes.length);
    this.about.textContent = isEmpty
      ? "The network is empty: no x is feasible."
      : about;
    this.verdict.textContent = verdict;
    this.details.show(details);
    const isStale = isComing && !this.picture.matches(".vn-blank");
    this.picture.classList.toggle("vn-stale", isStale);
    this.picture.classList.toggle("vn-blank", !picture && !isStale);
    if (picture) this.viewer.show(picture, (this.downward ??= this.orientation()));
  }

  // Returns one orientation for all networks, so that the picture does not turn when they change.
  orientation() {
    const pictures = this.data.frames.map((frame) => frame.picture).filter(Boolean);
    if (!pictures.length) return undefined;
    const { clientWidth, clientHeight } = this.viewer.panes;
    const gains = pictures.map((picture) =>
      gainSideways(picture.panes[0], clientWidth, clientHeight),
    );
    return runsDownward(gains);
  }

  writeNumbers(frame) {
    const { highPoint, optimum, sign } = this.data;
    const bound = {
      title: "Bound",
      ...(frame ?? { value: null, text: "…", remark: "not known yet" }),
    };
    if ([highPoint, bound, optimum].every((each) => each.settled && each.value !== null)) {
      const closed = (bound.value - highPoint.value) / (optimum.value - highPoint.value);
      bound.remark =
        bound.value === optimum.value
          ? "equals the optimum"
          : `closes ${Math.floor(100 * closed)}% of the gap`;
    }
    this.numbers.replaceChildren();
    for (const each of [{ title: "High-point bound", ...highPoint }, bound, optimum]) {
      if (this.numbers.children.length) append(this.numbers, "span", { textContent: sign });
      const box = append(this.numbers, "div", { className: each === bound ? "vn-now" : "" });
      append(box, "span", { textContent: `${each.title} ` });
      append(box, "b", { textContent: each.text });
      append(box, "small", { textContent: ` ${each.remark}` });
    }
  }
}
