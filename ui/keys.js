// This script adds two features to the Problem page's widgets. The text box submits its text at
// the end of a line or after a pause in typing. In a grid, Tab moves from the end of a row to the
// next row. `data` holds the CSS selectors from insides.py.

const TYPING_MILLISECONDS = 800; // With a shorter pause, half-typed lines would show errors.
const LAG_MILLISECONDS = 300; // A grid's hidden HTML table shows a move after this delay.

function press(target, key, more = {}) {
  const event = new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true, ...more });
  return !target.dispatchEvent(event); // True if the widget handled the key.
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

  // Return the selected column. A cell that is being edited does not report whether Tab could move.
  function columnNow() {
    if (lastTab && performance.now() - lastTab.time < LAG_MILLISECONDS) return lastTab.column;
    return Number(canvas.querySelector("td[aria-selected=true]")?.ariaColIndex);
  }

  async function toNextRow(isBack, event) {
    // If there is no next row, Tab leaves the grid.
    if (!press(canvas, isBack ? "ArrowUp" : "ArrowDown")) return;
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
