// A lesson's page: a row of buttons, and one screen at a time. lessons/lesson.py supplies the data.

async function showLesson(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const screens = await new Response(unpacked).json();
  showTabs(document.querySelector("nav"), document.querySelector("main"), screens);
}

// A screen is drawn when it is first shown, and then keeps its state.
function showTabs(bar, parent, screens) {
  const tabs = Object.entries(screens).map(([title, screen]) => {
    const section = append(parent, "section", { hidden: true });
    const button = appendButton(bar, title, () => {
      for (const tab of tabs) {
        tab.section.hidden = tab.section !== section;
        tab.button.ariaPressed = tab.section === section;
      }
      if (!section.children.length) fill(section, screen);
    });
    return { section, button };
  });
  tabs[0].button.click();
}

function fill(section, { about, parts, show, content, hasProblem }) {
  if (about) append(section, "p", { textContent: about });
  if (parts) return showTabs(append(section, "nav"), section, parts);
  if (!show) return;
  if (hasProblem) {
    section.className = "vn-with-problem";
    section.append(document.querySelector("template").content.cloneNode(true));
  }
  const root = append(section, "div");
  const fit = () => {
    const top = root.getBoundingClientRect().top + scrollY;
    if (root.offsetParent) root.style.setProperty("--vn-reserved", `${top + 10}px`);
  };
  fit();
  addEventListener("resize", fit);
  if (show === "showOverview") showOverview(root, content, () => {});
  else ({ showPicture, showListing, showQuestions })[show](root, content);
}
