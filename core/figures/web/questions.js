// Questions, from lessons/questions.py. An answer stays hidden until the student has tried.
//
// The app keeps the student's work. It adds two fields to each question: `stamp` names the problem,
// and `work` has a text for each input, and a last one that says whether they have been checked.

const TWO_DECIMALS = 0.00501;
const LONGEST_ANSWER = 40;
const TYPING_PAUSE_MILLISECONDS = 250;

function showQuestions(root, questions, onWork) {
  const asked = JSON.stringify(questions.map((question) => ({ ...question, work: null })));
  const given = JSON.stringify(questions.flatMap(({ work }) => work ?? []));
  root.onWork = onWork;
  // The app sends back each report. By then the student may have typed more, which must stay.
  if (root.shows === asked && root.reports.includes(given)) {
    root.reports.splice(0, root.reports.indexOf(given));
    return;
  }
  Object.assign(root, { shows: asked, reports: [given] });
  clearTimeout(root.pause);
  root.replaceChildren();
  root.classList.add("vn-questions");
  const readers = questions.map((question, k) => ask(append(root, "form"), question, k + 1));

  const report = () => {
    clearTimeout(root.pause);
    const work = readers.flatMap((read) => read());
    if (JSON.stringify(work) === root.reports.at(-1)) return;
    root.reports.push(JSON.stringify(work));
    root.onWork?.({ stamp: questions[0].stamp, work });
  };
  root.onchange = root.onsubmit = report;
  root.oninput = () => {
    clearTimeout(root.pause);
    root.pause = setTimeout(report, TYPING_PAUSE_MILLISECONDS);
  };
}

// Fills the form, and returns a function that reads the student's work from it.
function ask(form, { title, prompt, blanks, options, answer, derivation, work = [] }, number) {
  append(form, "b", { textContent: `${number}. ${title}` });
  for (const textContent of prompt) append(form, "p", { textContent });
  const fields = append(form, "div", { className: "vn-fields" });
  let line;
  const boxes = blanks.map(([label], k) => {
    if (label !== "to") line = append(fields, "span"); // the two ends of a range stay together
    const place = append(line, "label", { textContent: ` ${label} ` });
    return append(place, "input", { value: work[k] ?? "", maxLength: LONGEST_ANSWER });
  });
  const ticks = options.map(([label], k) => {
    const place = append(fields, "label");
    const checked = Boolean(work[blanks.length + k]);
    const tick = append(place, "input", { type: "checkbox", checked });
    place.append(` ${label}`);
    return tick;
  });
  append(fields, "button", { textContent: "Check" });
  const reply = append(form, "div", { className: "vn-reply", ariaLive: "polite" });

  const clear = () => {
    reply.replaceChildren();
    form.className = "";
  };
  const check = () => {
    clear();
    const unread = boxes.find(({ value }) => !readings(value).length)?.value;
    if (unread !== undefined) {
      const fault = unread.trim() ? `“${unread}” is not a number.` : "A field is empty.";
      const advice = "Write a number such as −3, 2.5 or 7/2, or the word “none”.";
      return append(reply, "p", { textContent: `${fault} ${advice}` });
    }
    const isRight =
      boxes.every(({ value }, k) => readings(value).some((each) => isNear(each, blanks[k][1]))) &&
      ticks.every(({ checked }, k) => checked === options[k][1]);
    form.className = isRight ? "vn-right" : "vn-wrong";
    append(reply, "b", { textContent: isRight ? "Right." : `Not quite. ${answer}` });
    const why = append(reply, "details", { open: !isRight });
    append(why, "summary", { textContent: "Why" });
    for (const textContent of derivation) append(why, "p", { textContent });
  };
  form.oninput = clear; // The feedback was about the previous input.
  form.onsubmit = (event) => {
    event.preventDefault();
    check();
  };
  if (work.at(-1)) check();

  const flag = (isSet) => (isSet ? "1" : "");
  return () => [
    ...boxes.map(({ value }) => value.replaceAll("_", "?")), // a link has "_" between the texts
    ...ticks.map(({ checked }) => flag(checked)),
    flag(reply.hasChildNodes()),
  ];
}

// Returns the numbers that a text may mean, with null for "none". "1,250" may mean 1250 or 1.25.
function readings(text) {
  const plain = text.trim().toLowerCase().replace(/[−–]/, "-");
  if (plain === "none") return [null];
  const [above, below = "1", ...more] = plain.split("/").map((part) => part.trim());
  if (more.length) return [];
  const quotients = decimals(above).flatMap((a) => decimals(below).map((b) => a / b));
  return quotients.filter(Number.isFinite);
}

// Returns the values that a decimal number may have. A comma may be the decimal sign, and a comma
// or a space may separate thousands.
function decimals(text) {
  const inThousands = /^[-+]?[1-9]\d{0,2}([,\s]\d{3})+(?!\d)/;
  return [text, text.replace(inThousands, (digits) => digits.replace(/[,\s]/g, ""))]
    .map((each) => each.replace(",", "."))
    .filter((each) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/.test(each))
    .map(Number);
}

function isNear(given, value) {
  if (given === null || value === null || Number.isInteger(value)) return given === value;
  return Math.abs(given - value) <= TWO_DECIMALS * Math.min(1, 10 * Math.abs(value));
}
