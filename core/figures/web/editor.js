// The problem statement on the Overview. A click turns it into a text box for editing.

// Key presses in quick succession form a burst, which is one step of Undo. The first key of a burst
// is sent at once, since many edits have only one key. An error is shown only after the burst ends.
const BURST_MILLISECONDS = 500;
const TYPING_MILLISECONDS = 150; // Later keys are sent once the typing pauses this long.
const CONFIRM_MILLISECONDS = 3000; // A text that Python has not confirmed by then is sent again.
// Matches a comment, or a term after a sign or keyword. The groups are its coefficient and name.
const TERM =
  /#.*|(?:[-+=≤≥:]|^|\bmin|\bmax|s\.t\.) *(?=[\w.])(?!min|max|s\.t\.)([\d./]*)( *\*? *\w*)(?![\w,:]| +\w)/dgm;

class Editor {
  constructor(root) {
    this.root = root;
    this.toggle = append(root, "button", { className: "vn-edit", hidden: true });
    this.typeset = append(root, "div");
    this.box = append(root, "textarea", { ariaLabel: "The problem as text", spellcheck: false });
    this.message = append(root, "div", { className: "vn-message", ariaLive: "polite" });
    this.toggle.onclick = () => (this.isOpen ? this.close() : this.open());
    this.typeset.onclick = ({ target }) => {
      if (this.data && getSelection().isCollapsed) this.open(target); // A drag only selects text.
    };
    this.message.onclick = () => this.goToFault();
    this.box.oninput = () => this.typed();
    this.box.onblur = () => this.send();
    this.box.onkeydown = ({ key }) => {
      if (key === "Escape") this.close();
    };
  }

  // Without `data`, as in a notebook, the statement cannot be edited.
  show(statement, data, onEdit) {
    if (statement !== this.statement) this.typeset.innerHTML = statement; // escaped by statement.py
    // A new edition means that something else has changed the problem, such as Undo or Back.
    // Within one edition, the text that comes back may be older than what the box holds.
    if (data?.edition !== this.data?.edition) {
      this.sendIfUnconfirmed();
      this.isEdited = false;
    }
    if (data && !this.isEdited && this.box.value !== data.text) this.box.value = data.text;
    if (!this.isEdited) this.sent = this.box.value;
    Object.assign(this, { statement, data, onEdit });
    this.draw();
  }

  typed() {
    const isFirstKey = !this.burstTimer;
    if (isFirstKey) this.burst = String(Math.random());
    this.isEdited = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.send(), isFirstKey ? 0 : TYPING_MILLISECONDS);
    clearTimeout(this.burstTimer);
    this.burstTimer = setTimeout(() => {
      this.burstTimer = null;
      this.draw();
    }, BURST_MILLISECONDS);
  }

  // The box stays open while its text is invalid, because closing it would hide the mistake.
  get isOpen() {
    return Boolean(this.data && (this.wanted || this.data.fault));
  }

  draw() {
    this.root.classList.toggle("vn-editable", Boolean(this.data));
    this.root.classList.toggle("vn-open", this.isOpen);
    if (!this.burstTimer || !this.data?.fault) {
      this.root.classList.toggle("vn-faulty", Boolean(this.data?.fault));
      this.message.textContent = this.data?.fault ?? this.data?.remark ?? "";
    }
    this.toggle.hidden = !this.data || Boolean(this.data.fault);
    this.toggle.textContent = this.isOpen ? "Done" : "Edit";
  }

  open(clicked) {
    const range = clicked && this.rangeOf(clicked.closest("span"));
    this.wanted = true;
    this.draw();
    this.select(...(range ?? [0, 0]));
  }

  close() {
    this.send();
    this.wanted = false;
    this.draw();
  }

  send() {
    if (!this.data || this.box.value === this.sent) return;
    this.wanted = this.isOpen;
    this.report();
  }

  sendIfUnconfirmed() {
    if (this.isEdited && this.root.isConnected && this.box.value !== this.data?.text) this.report();
  }

  report() {
    clearTimeout(this.timer);
    this.sent = this.box.value;
    this.onEdit({ text: this.sent, edition: this.data.edition, burst: this.burst });
    this.timer = setTimeout(() => this.sendIfUnconfirmed(), CONFIRM_MILLISECONDS);
  }

  // Returns the range of the clicked term's coefficient in the text, so that typing replaces it.
  // Terms with the same spelling have the same order in the statement and in the text. Returns null
  // if their counts differ, which can happen when the user has spelt a term differently.
  rangeOf(piece) {
    const spelling = (text) => text.replace(/^[^\p{L}\p{N}]+|[\s*]/gu, "");
    const wanted = piece && spelling(piece.textContent);
    const spans = [...this.typeset.querySelectorAll("span")];
    const shown = spans.filter((span) => spelling(span.textContent) === wanted);
    const terms = [...this.box.value.matchAll(TERM)].filter((term) => term[1] !== undefined);
    const typed = terms.filter((term) => spelling(term[1] + term[2]) === wanted);
    return piece && shown.length === typed.length ? typed[shown.indexOf(piece)].indices[1] : null;
  }

  goToFault() {
    if (!this.data?.place) return;
    const [line, column] = this.data.place;
    const above = this.box.value.split("\n").slice(0, line - 1);
    const position = above.reduce((sum, text) => sum + text.length + 1, column - 1);
    this.select(position, position + 1);
  }

  // A box scrolls to its selection only when it gets the focus.
  select(start, end) {
    this.box.blur();
    this.box.setSelectionRange(start, end);
    this.box.focus();
  }
}
