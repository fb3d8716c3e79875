// Streamlit adds an entry to the browser's history for each change of the address, so one visit
// to a page leaves several, and Back seems to do nothing. With this script, only a new page, a new
// sample or a new stop of the tour adds an entry. Any other change replaces the current entry.

function isNewPlace(from, to) {
  if (from.pathname !== to.pathname) return true;
  const [before, after] = [from.searchParams, to.searchParams];
  if (!["sample", "problem", "kept"].some((key) => before.has(key))) return false;
  const newSample = after.has("sample") && after.get("sample") !== before.get("sample");
  return newSample || after.get("stop") !== before.get("stop");
}

export default function () {
  if (history.tidied) return;
  history.tidied = true;
  const push = history.pushState.bind(history);
  history.pushState = (state, title, address) => {
    if (isNewPlace(new URL(location.href), new URL(address, location.href)))
      push(state, title, address);
    else history.replaceState(state, title, address);
  };
}
