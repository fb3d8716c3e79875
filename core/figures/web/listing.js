// A table beside a network, from listings.py. Pointing at a row highlights its nodes and arcs.

function showListing(root, data) {
  const shows = JSON.stringify({ ...data, picture: data.picture.digest });
  if (root.shows === shows) return;
  root.shows = shows;
  root.viewer?.destroy();
  root.replaceChildren();
  root.classList.add("vn-listing");
  append(root, "div", { textContent: data.about });
  const both = append(root, "div", { className: "vn-both" });
  const table = append(append(both, "div", { className: "vn-rows" }), "table");
  const picture = append(both, "div");
  showPicture(picture, data.picture);
  root.viewer = picture.viewer;

  const [head, body] = [append(table, "thead"), append(table, "tbody")];
  const titles = append(head, "tr");
  for (const textContent of data.columns) append(titles, "th", { textContent });
  data.rows.forEach(({ cells, lights }, k) => {
    const row = append(k === 0 && data.isPinned ? head : body, "tr", { tabIndex: 0 });
    for (const textContent of cells) append(row, "td", { textContent });
    row.onpointerenter = row.onfocus = () => {
      table.querySelector(".vn-now")?.classList.remove("vn-now");
      row.classList.add("vn-now");
      root.viewer.pictures[0]?.light(new Set(lights.split(" ")));
    };
    if (k === 0 && data.isPinned) row.onfocus();
  });
}
