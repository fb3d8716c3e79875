// The tab remembers the id of its history. If Python sends another id, the page was reloaded or
// the connection was lost for long, and Python is told which history to continue.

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
