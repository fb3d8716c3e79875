// The browser tab stores the id of its Undo history. If Python sends a different id, the page was
// reloaded or was disconnected for a long time. This script then tells Python the earlier id.

const KEY = "valuenet history";

export default function ({ data, setStateValue }) {
  try {
    const earlier = sessionStorage.getItem(KEY);
    if (!earlier || data.isContinued) sessionStorage.setItem(KEY, data.id);
    else if (earlier !== data.id) setStateValue("report", { earlier, now: data.id });
  } catch {
    // The browser allows no storage. The address still holds the current problem.
  }
}
