// Underlines each term of the glossary where it first appears on a page, and shows its definition
// when the reader points at it or taps it. The page's own elements are never changed, because
// Streamlit owns them: the underline is a CSS highlight.

const GLOSSARY_DELAY_MILLISECONDS = 200;
// Controls, titles, formulas, tables and the user's own problem are not prose.
const NOT_PROSE =
  "a, button, summary, select, textarea, h1, h2, h3, code, pre, svg, table, style, script, " +
  ".katex, .vn-statement";

// Explains the terms within the elements that `selectors` find, in that order of preference.
// A later call replaces the terms.
function explainTerms(selectors, terms) {
  window.termExplainer ??= new TermExplainer();
  Object.assign(window.termExplainer, { selectors, terms });
  window.termExplainer.underlineSoon();
}

class TermExplainer {
  constructor() {
    this.mentions = [];
    this.tip = append(document.body, "div", { className: "vn-definition", role: "tooltip", hidden: true });
    const observer = new MutationObserver((changes) => {
      if (changes.some(({ target }) => target !== this.tip)) this.underlineSoon();
    });
    const watched = { subtree: true, childList: true, characterData: true, attributeFilter: ["hidden", "open"] };
    observer.observe(document.body, watched);
    addEventListener("mousemove", (event) => this.showDefinition(event));
    addEventListener("click", (event) => this.showDefinition(event));
    addEventListener("scroll", () => this.hideDefinition(), { capture: true });
    addEventListener("keydown", () => this.hideDefinition());
  }

  underlineSoon() {
    this.timer ??= setTimeout(() => this.underline(), GLOSSARY_DELAY_MILLISECONDS);
  }

  underline() {
    this.timer = null;
    const roots = this.selectors.flatMap((selector) => [...document.querySelectorAll(selector)]);
    this.mentions = firstMentions(roots, this.terms);
    CSS.highlights?.set("vn-term", new Highlight(...this.mentions.map(({ range }) => range)));
  }

  showDefinition(event) {
    for (const { range, term } of this.mentions) {
      const box = boxUnderPointer(range, event);
      if (box) return placeTip(this.tip, term.definition, box);
    }
    this.hideDefinition();
  }

  hideDefinition() {
    this.tip.hidden = true;
  }
}

// Returns the range of text in which each term is first visible.
function firstMentions(roots, terms) {
  const termOf = new Map();
  for (const term of terms)
    for (const form of [term.name, ...term.other_forms]) termOf.set(form.toLowerCase(), term);
  const longestFirst = [...termOf.keys()].sort((a, b) => b.length - a.length);
  const pattern = new RegExp(`(?<![\\p{L}\\d_-])(${longestFirst.join("|")})s?(?![\\p{L}\\d_-])`, "giu");

  const found = new Map();
  for (const node of roots.flatMap(proseIn)) {
    for (const match of node.data.matchAll(pattern)) {
      const term = termOf.get(match[1].toLowerCase());
      if (!term || found.has(term) || node.parentElement.checkVisibility?.() === false) continue;
      const range = new Range();
      range.setStart(node, match.index);
      range.setEnd(node, match.index + match[0].length);
      found.set(term, { range, term });
    }
  }
  return [...found.values()];
}

function proseIn(root) {
  const filter = (node) => (node.matches?.(NOT_PROSE) ? NodeFilter.FILTER_REJECT : NodeFilter.FILTER_ACCEPT);
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_ELEMENT | NodeFilter.SHOW_TEXT, filter);
  const texts = [];
  while (walker.nextNode()) if (walker.currentNode.nodeType === Node.TEXT_NODE) texts.push(walker.currentNode);
  return texts;
}

function boxUnderPointer(range, { target, clientX: x, clientY: y }) {
  if (target !== range.startContainer.parentElement) return undefined;
  const boxes = [...range.getClientRects()];
  return boxes.find((box) => box.left <= x && x <= box.right && box.top <= y && y <= box.bottom);
}

// Puts the definition below the term, or above it at the bottom of the window.
function placeTip(tip, definition, box) {
  const margin = 6;
  tip.textContent = definition;
  tip.hidden = false;
  const fitsBelow = box.bottom + margin + tip.offsetHeight < innerHeight;
  tip.style.top = `${fitsBelow ? box.bottom + margin : box.top - margin - tip.offsetHeight}px`;
  tip.style.left = `${clamp(box.left, margin, innerWidth - tip.offsetWidth - margin)}px`;
}
