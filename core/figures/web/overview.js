// The one screen, from overview.py: the problem, the network and the curve under one slider.
// It holds every budget's frame, so the slider needs no server.

const REPORT_MILLISECONDS = 300; // the slider must rest this long before Python hears of it

function showOverview(root, data, onBudget, onEdit) {
  root.overview ??= new Overview(root);
  root.overview.onBudget = onBudget;
  root.overview.editor.show(data.statement, data.editor, onEdit);
  root.overview.show(data);
}

// A button that lays more text over the picture beside it. Without any text it is hidden.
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
    root.classList.add("vn-overview");
    const grid = append(root, "div");
    const part = (name) => append(grid, "div", { className: `vn-${name}` });
    const control = append(part("budget"), "label");
    this.budgetText = append(control, "span");
    this.slider = append(control, "input", { type: "range", min: 0, ariaLabel: "Budget" });
    this.slider.oninput = () => this.pick(this.data.budgets[this.slider.value]);
    this.numbers = part("numbers");
    const network = part("network");
    this.about = append(network, "div", { className: "vn-about" });
    this.picture = append(network, "div");
    this.viewer = this.picture.viewer = new Viewer(this.picture);
    this.verdict = append(network, "div", { className: "vn-verdict", ariaLive: "polite" });
    this.details = new Aside(network, "Show x and y");
    const curve = part("curve");
    this.curve = appendSvg(curve, "svg", { role: "img", "aria-label": "The bound at each budget" });
    this.flat = new Aside(curve, "Why flat?");
    this.editor = new Editor(part("problem"));
    this.warnings = Object.assign(part("warnings"), { role: "alert" });
    new ResizeObserver(() => this.data && root.isConnected && this.resized()).observe(grid);
  }

  // The app sends the data again as frames arrive. Its budget counts only until the slider moves.
  show(sent) {
    const parsed = (frame) => ({ ...frame, picture: JSON.parse(frame.picture) });
    const data = { ...sent, frames: sent.frames.map(parsed) };
    if (data.identity !== this.data?.identity) this.touched = false;
    const pictures = (each) => each?.frames.map((frame) => frame.picture?.digest).join();
    if (pictures(data) !== pictures(this.data)) this.downward = undefined;
    this.data = data;
    const warnings = data.warnings.join("\n");
    if (this.warnings.textContent !== warnings) this.warnings.textContent = warnings;
    this.slider.max = data.budgets.length - 1;
    this.setBudget(this.touched ? this.budget : data.budget);
  }

  pick(budget) {
    this.touched = true;
    this.setBudget(budget);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.onBudget(budget), REPORT_MILLISECONDS);
  }

  resized() {
    this.downward = undefined;
    this.setBudget(this.budget);
  }

  // A budget that has no frame yet shows the nearest below it that has.
  setBudget(budget) {
    const { budgets, frames, isRunning, flat } = this.data;
    const frame = frames.findLast((each) => each.budget <= budget);
    this.budget = budget;
    this.slider.value = budgets.indexOf(budget);
    this.slider.ariaValueText = budget;
    this.budgetText.replaceChildren("Budget: ");
    append(this.budgetText, "b", { textContent: budget });
    this.budgetText.append(budget === 1 ? " node per layer" : " nodes per layer");
    append(this.budgetText, "small", { textContent: `, rule ${this.data.rule}` });
    let about = frame?.about ?? (isRunning ? "There is no network yet." : "There is no network.");
    if (frame && frame.budget < budget) {
      const why = isRunning ? `Budget ${budget} is yet to come` : `Time did not reach ${budget}`;
      about = `${why}. This is budget ${frame.budget}: ${about.replace(" Time ran out.", "")}`;
    }
    if (frame?.picture && !frame.picture.panes[0].nodes.length)
      about = "The network is empty: no x leaves the follower a feasible answer.";
    this.about.textContent = about;
    this.verdict.textContent = frame?.verdict ?? "";
    this.details.show(frame?.details ?? []);
    this.flat.show(flat ? [flat] : []);
    this.writeNumbers(frame);
    drawCurve(this.curve, this.data, budget, (picked) => this.pick(picked));
    // After an edit the last network stays, faded, so that the eye can catch what changes.
    const isStale = !frame && this.editor.isOpen;
    this.picture.style.visibility = frame?.picture || isStale ? "" : "hidden";
    this.picture.classList.toggle("vn-stale", isStale);
    if (frame?.picture) this.viewer.show(frame.picture, (this.downward ??= this.orientation()));
  }

  // One orientation for all budgets, so that the picture does not turn as the slider moves.
  orientation() {
    const pictures = this.data.frames.map((frame) => frame.picture).filter(Boolean);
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
    for (const each of [{ title: "High point", ...highPoint }, bound, optimum]) {
      if (this.numbers.children.length) append(this.numbers, "span", { textContent: sign });
      const box = append(this.numbers, "div", { className: each === bound ? "vn-now" : "" });
      append(box, "span", { textContent: `${each.title} ` });
      append(box, "b", { textContent: each.text });
      append(box, "small", { textContent: ` ${each.remark}` });
    }
  }
}
