// Questions, from lessons/questions.py. An answer stays hidden until the student has tried.

const TWO_DECIMALS = 0.00501;

function showQuestions(root, questions) {
  if (root.shows === JSON.stringify(questions)) return;
  root.shows = JSON.stringify(questions);
  root.replaceChildren();
  root.classList.add("vn-questions");
  questions.forEach((question, k) => ask(append(root, "form"), question, k + 1));
}

function ask(form, { title, prompt, blanks, options, answer, derivation }, number) {
  append(form, "b", { textContent: `${number}. ${title}` });
  for (const textContent of prompt) append(form, "p", { textContent });
  const fields = append(form, "div", { className: "vn-fields" });
  const checks = [];
  let line;
  for (const [label, value] of blanks) {
    if (label !== "to") line = append(fields, "span"); // the two ends of a range stay together
    const input = append(append(line, "label", { textContent: ` ${label} ` }), "input");
    checks.push({ input, isRight: () => isNear(input.value, value) });
  }
  for (const [label, value] of options) {
    const place = append(fields, "label");
    const input = append(place, "input", { type: "checkbox" });
    place.append(` ${label}`);
    checks.push({ input, isRight: () => input.checked === value });
  }
  append(fields, "button", { textContent: "Check" });
  const reply = append(form, "div", { className: "vn-reply", ariaLive: "polite" });

  form.onsubmit = (event) => {
    event.preventDefault();
    reply.replaceChildren();
    const typed = checks.slice(0, blanks.length).map(({ input }) => input.value);
    const unread = typed.find((text) => Number.isNaN(parsed(text)));
    if (unread !== undefined) {
      const fault = unread.trim() ? `“${unread}” is no number.` : "A box is empty.";
      return append(reply, "p", { textContent: `${fault} Write as in −3, 2.5, 7/2 or none.` });
    }
    const isRight = checks.every((check) => check.isRight());
    form.className = isRight ? "vn-right" : "vn-wrong";
    append(reply, "b", { textContent: isRight ? "Right." : `Not quite. ${answer}` });
    const why = append(reply, "details", { open: !isRight });
    append(why, "summary", { textContent: "Why" });
    for (const textContent of derivation) append(why, "p", { textContent });
  };
}

// A number, or null for "none"; NaN for anything else.
function parsed(text) {
  const plain = text.trim().toLowerCase().replace("−", "-").replace(",", ".");
  if (plain === "none") return null;
  const [, above, below = 1] = plain.match(/^([-+]?[\d.]+)(?: *\/ *([\d.]+))?$/) ?? [];
  return above / below;
}

function isNear(text, value) {
  const given = parsed(text);
  if (given === null || value === null || Number.isInteger(value)) return given === value;
  return Math.abs(given - value) <= TWO_DECIMALS * Math.min(1, 10 * Math.abs(value));
}
