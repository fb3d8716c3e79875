// A stepper (a field with − and + buttons) for each named number in the problem's text.
// ui/steppers.py sends the data.

const STEP_MILLISECONDS = 200; // Clicks must pause this long before Python gets the values.
const RESEND_MILLISECONDS = 3000; // Values that Python has not confirmed by then are sent again.
const MOST_DECIMALS = 6; // A number with more decimals, such as 1/3, steps by its first digit.

function showSteppers(root, data, onStep, onChart) {
  root.steppers ??= new Steppers(root);
  Object.assign(root.steppers, { onStep, onChart });
  root.steppers.show(data);
}

// Returns the unit of a number's last digit: 1 for 12, and 0.01 for 0.25.
function stepOf(value) {
  for (let decimals = 0; decimals <= MOST_DECIMALS; decimals++)
    if (Number(value.toFixed(decimals)) === value) return Number(`1e-${decimals}`);
  return Number(`1e${Math.min(0, Math.floor(Math.log10(Math.abs(value))))}`);
}

class Stepper {
  constructor(parent, name, onChange) {
    const root = append(parent, "div", { className: "vn-stepper" });
    append(root, "span", { textContent: name, title: name });
    appendButton(root, "−", () => this.step(-1), { ariaLabel: `Decrease ${name}` });
    this.input = append(root, "input", { ariaLabel: name, autocomplete: "off" });
    appendButton(root, "+", () => this.step(1), { ariaLabel: `Increase ${name}` });
    this.onChange = onChange;
    this.input.oninput = () => (this.isTyping = true);
    this.input.onchange = this.input.onblur = () => {
      if (!this.isTyping) return;
      this.unit = undefined;
      this.change(this.input.value, 0);
    };
    this.input.onkeydown = (event) => {
      const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!direction) return;
      event.preventDefault();
      this.step(direction);
    };
  }

  // The unit stays the same from click to click, so that 0.9 and 1 are followed by 1.1.
  step(direction) {
    const entered = Number(this.input.value);
    const value = Number.isFinite(entered) ? entered : this.value;
    this.unit ??= stepOf(value);
    this.change(String(Number((value + direction * this.unit).toPrecision(15))), STEP_MILLISECONDS);
  }

  change(text, delay) {
    this.isTyping = false;
    this.write(text);
    this.onChange(text, delay);
  }

  show(value) {
    if (value !== Number(this.input.value)) this.unit = undefined;
    this.value = value;
    if (!this.isTyping) this.write(String(value));
  }

  write(text) {
    this.input.value = text;
    this.input.style.width = `${clamp(text.length + 2, 5, 12)}ch`;
  }
}

class Steppers {
  constructor(root) {
    this.root = root;
    root.classList.add("vn-steppers");
    append(root, "b", { textContent: "What if?" });
    this.list = append(root, "fieldset", { ariaLabel: "Named numbers" });
    appendButton(root, "Chart a range of values →", () => this.chart(), { className: "vn-to-chart" });
    this.message = append(root, "div", { className: "vn-message", role: "alert" });
    this.unconfirmed = new Map(); // The visitor's values that Python has not applied yet, by name.
    // The next click may open another page, so the last step must not wait for its delay.
    root.onpointerleave = ({ pointerType }) => pointerType === "mouse" && !this.isSent && this.send();
  }

  // While the visitor clicks, the values that come back are older than those in the steppers.
  show(data) {
    const names = (each) => JSON.stringify(each?.numbers.map(([name]) => name));
    if (names(data) !== names(this.data)) this.build(data.numbers);
    this.data = data;
    if (data.applied === this.id) this.unconfirmed.clear();
    for (const [name, value] of data.numbers)
      if (!this.unconfirmed.has(name)) this.byName.get(name).show(value);
    this.list.disabled = data.isLocked;
    this.list.title = data.isLocked ? "Fix the mistake in the problem first." : "";
    if (this.message.textContent !== data.message) this.message.textContent = data.message;
  }

  build(numbers) {
    this.list.replaceChildren();
    this.unconfirmed.clear();
    this.lastChanged = numbers.at(-1)[0]; // The first numbers of a text are often its sizes.
    const stepper = (name) => new Stepper(this.list, name, this.changed.bind(this, name));
    this.byName = new Map(numbers.map(([name]) => [name, stepper(name)]));
  }

  changed(name, text, delay) {
    this.unconfirmed.set(name, text);
    this.lastChanged = name;
    this.id = String(Math.random());
    this.isSent = false;
    this.sendAfter(delay);
  }

  chart() {
    this.send();
    clearTimeout(this.timer);
    this.onChart(this.lastChanged);
  }

  send() {
    if (!this.unconfirmed.size || !this.root.isConnected) return;
    this.onStep({ id: this.id, values: Object.fromEntries(this.unconfirmed) });
    this.isSent = true;
    this.sendAfter(RESEND_MILLISECONDS);
  }

  sendAfter(milliseconds) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.send(), milliseconds);
  }
}
