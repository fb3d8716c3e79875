// Two things that the Problem page's widgets lack: the text applies itself at the end of a line or
// when the typing rests, and Tab goes on from the end of a grid's row to the next row.
// `data` has insides.py's selectors.

const TYPING_MILLISECONDS = 800; // any sooner, and a line that is half typed gets a message
const LAG_MILLISECONDS = 300; // a grid's hidden table shows a move this much later

function press(target, key, more = {}) {
  const event = new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true, ...more });
  return !target.dispatchEvent(event); // whether the widget took it
}

const pause = () => new Promise((done) => setTimeout(done));

async function closed(editor) {
  const end = performance.now() + LAG_MILLISECONDS;
  while (editor.isConnected && performance.now() < end) await pause();
}

function applyAsTyped() {
  let timer;
  addEventListener("input", ({ target, inputType, data }) => {
    if (!target.matches(".st-key-text_box textarea")) return;
    const apply = () => press(target, "Enter", { ctrlKey: true });
    clearTimeout(timer);
    const isComplete = ["insertFromPaste", "insertLineBreak"].includes(inputType);
    if (isComplete || data?.length > 1) setTimeout(apply);
    else timer = setTimeout(apply, TYPING_MILLISECONDS);
  });
}

function wrapTabs({ grid, cellEditor }) {
  let canvas, lastTab;

  // A cell that is being edited does not tell whether Tab could move, so the column must be known.
  function columnNow() {
    if (lastTab && performance.now() - lastTab.time < LAG_MILLISECONDS) return lastTab.column;
    return Number(canvas.querySelector("td[aria-selected=true]")?.ariaColIndex);
  }

  async function toNextRow(isBack, event) {
    if (!press(canvas, isBack ? "ArrowUp" : "ArrowDown")) return; // past the last row, Tab leaves
    event.preventDefault();
    await pause();
    press(canvas, isBack ? "ArrowRight" : "ArrowLeft", { [isMac() ? "metaKey" : "ctrlKey"]: true });
  }

  addEventListener("focusin", ({ target }) => (canvas = target.closest(grid) ?? canvas));
  addEventListener(
    "keydown",
    (event) => {
      const isEditing = event.target.closest(cellEditor);
      if (event.key !== "Tab" || !canvas || !(isEditing || event.target.closest(grid))) return;
      const count = Number(canvas.querySelector("table").ariaColCount);
      const next = columnNow() + (event.shiftKey ? -1 : 1);
      const wraps = next < 1 || next > count;
      lastTab = { time: performance.now(), column: ((next + count - 1) % count) + 1 };
      if (wraps && isEditing) closed(event.target).then(() => toNextRow(event.shiftKey, event));
      else if (wraps) {
        event.stopPropagation();
        toNextRow(event.shiftKey, event);
      }
    },
    { capture: true },
  );
}

const isMac = () => navigator.platform.startsWith("Mac");

export default function ({ data }) {
  if (window.hasProblemKeys) return;
  window.hasProblemKeys = true;
  applyAsTyped();
  wrapTabs(data);
}
