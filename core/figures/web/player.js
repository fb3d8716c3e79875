// The controls of a walkthrough (Back, Play and Next), and the sentence of the current step.

const PLAY_MILLISECONDS = 2200;

class Player {
  // `onStep` gets true if the new step is next to the previous one, and so should be animated.
  constructor(root, onStep) {
    Object.assign(this, { onStep, steps: [], step: 0 });
    this.bar = append(root, "div", { className: "vn-bar" });
    this.back = appendButton(this.bar, "◀ Back", () => this.jump(this.step - 1));
    this.play = appendButton(this.bar, "Play", () => this.setPlaying(!this.timer));
    this.next = appendButton(this.bar, "Next ▶", () => this.jump(this.step + 1));
    this.slider = append(this.bar, "input", { type: "range", min: 0, ariaLabel: "Step" });
    this.slider.oninput = () => this.jump(Number(this.slider.value));
    this.counter = append(this.bar, "span");
    this.sentence = append(root, "div", { className: "vn-sentence", ariaLive: "polite" });
    root.addEventListener("keydown", (event) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (move && this.steps.length && event.target !== this.slider) this.jump(this.step + move);
    });
  }

  load(steps) {
    this.setPlaying(false);
    this.steps = steps;
    this.bar.hidden = this.sentence.hidden = !steps.length;
    this.slider.max = steps.length - 1;
    this.tell(0);
  }

  setPlaying(playing) {
    clearInterval(this.timer);
    const last = this.steps.length - 1;
    const advance = () => (this.step < last ? this.go(this.step + 1) : this.setPlaying(false));
    this.timer = playing ? setInterval(advance, PLAY_MILLISECONDS) : 0;
    this.play.textContent = playing ? "Pause" : "Play";
    if (playing) this.go(this.step === last ? 0 : this.step + 1);
  }

  jump(step) {
    this.setPlaying(false);
    this.go(step);
  }

  go(step) {
    const before = this.step;
    this.tell(step);
    if (this.step !== before) this.onStep(Math.abs(this.step - before) === 1);
  }

  tell(step) {
    this.step = this.slider.value = clamp(step, 0, this.steps.length - 1);
    this.sentence.textContent = this.steps[this.step] ?? "";
    this.counter.textContent = `Step ${this.step + 1} of ${this.steps.length}`;
    this.back.disabled = this.step === 0;
    this.next.disabled = this.step >= this.steps.length - 1;
  }
}
