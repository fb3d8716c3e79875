// The chart of the bound against the budget, with lines at the high-point bound and the optimum.
// It is plain SVG: plotly would add megabytes to each notebook, and would lag behind the slider.

const CURVE_MARGIN = { right: 16, top: 24, bottom: 58 };
const AXIS_TITLE_WIDTH = 20;
const TICK_SPACING = 22; // The least distance between ticks, in pixels.
const SQUARE = 12; // A square marker is wider than a dot, so that it is visible behind one.

// Writes the legend. The second curve is a wide band, so it stays visible under the first curve.
function writeRules(legend, { rule, colour, measuresWork, paper }) {
  const write = (text, className, color) => {
    const entry = append(legend, "span");
    append(entry, "i", { className }).style.color = color;
    entry.append(text);
  };
  legend.replaceChildren();
  const work = measuresWork ? " (gains mostly by time, not width)" : "";
  write(`merge rule “${rule}”${work}`, "", colour);
  if (!paper) return;
  const missing = paper.isRunning ? " (not ready yet)" : " (no result)";
  write(`merge rule “${paper.rule}”${paper.points.length ? "" : missing}`, "vn-band", paper.colour);
}

// Returns round values from `least` to `most`, each with its text, and at most `gaps` gaps apart.
function valueTicks(least, most, gaps) {
  const rough = (most - least) / gaps;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((each) => each >= rough);
  const first = Math.ceil(least / step);
  const steps = Array.from({ length: gaps + 1 }, (_, k) => (first + k) * step);
  const values = rough > 0 ? steps.map((value) => Number(value.toPrecision(15))) : [least];
  return [...new Set(values)]
    .filter((value) => value <= most)
    .map((value) => ({ value, text: String(value).replaceAll("-", "−") }));
}

function drawCurve(svg, data, current, onPick) {
  const { budgets, frames, highPoint, optimum, isRunning, colour, paper } = data;
  svg.replaceChildren();
  const { width, height } = svg.getBoundingClientRect();
  const { right, top, bottom } = CURVE_MARGIN;
  const hasValue = (each) => each.value !== null;
  const points = frames.filter(hasValue);
  const paperPoints = paper?.points.filter(hasValue) ?? [];
  const values = [highPoint, optimum, ...points, ...paperPoints]
    .filter(hasValue)
    .map((each) => each.value);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const gaps = Math.max(1, Math.floor((height - top - bottom) / TICK_SPACING));
  const ticks = valueTicks(least, most, gaps);
  const axis = AXIS_TITLE_WIDTH + largest(ticks.map((tick) => textWidth(tick.text, 13))) + 6;
  const left = axis + 10;
  const span = Math.log(budgets.at(-1) / budgets[0]) || 1;
  const x = (budget) => left + ((width - left - right) * Math.log(budget / budgets[0])) / span;
  const y = (value) =>
    top + (height - top - bottom) * (most > least ? (most - value) / (most - least) : 0.5);
  const write = (text, attributes) =>
    appendSvg(svg, "text", { "text-anchor": "middle", ...attributes }, text);

  // Label the current budget first, and then the other budgets where there is room.
  const written = [];
  for (const budget of [current, budgets[0], ...budgets.toReversed()]) {
    const half = textWidth(String(budget), 13) / 2 + 3;
    if (written.some(([place, other]) => Math.abs(place - x(budget)) < half + other)) continue;
    written.push([x(budget), half]);
    write(budget, { x: x(budget), y: height - 21, class: budget === current ? "vn-now" : "" });
  }
  write("budget: nodes per layer", { x: (left + width - right) / 2, y: height - 4 });

  const middle = (top + height - bottom) / 2;
  write("leader's objective", { transform: `translate(11 ${middle}) rotate(-90)` });
  for (const { value, text } of ticks) {
    const ends = { x1: axis - 3, x2: width - right, y1: y(value), y2: y(value) };
    appendSvg(svg, "line", { ...ends, class: "vn-grid" });
    write(text, { x: axis - 6, y: y(value) + 4, "text-anchor": "end", class: "vn-tick" });
  }

  // Shade the budgets after the last point. Their bounds are unknown, and may still be better.
  const last = frames.at(-1)?.budget;
  if (last < budgets.at(-1)) {
    const start = (x(last) + x(budgets[budgets.indexOf(last) + 1])) / 2;
    const room = { x: start, y: top, width: width - right - start, height: height - top - bottom };
    appendSvg(svg, "rect", { ...room, class: "vn-unreached" });
    const why = isRunning ? "not ready yet" : "time ran out";
    const texts = [`merge rule ${data.rule}: ${why}`, why];
    const words = texts.find((each) => textWidth(each, 13) < room.width);
    if (words) write(words, { x: start + room.width / 2, y: top + room.height / 2 + 4 });
  }
  appendSvg(svg, "line", {
    x1: x(current),
    x2: x(current),
    y1: top,
    y2: height - 35,
    class: "vn-mark",
  });

  // Each horizontal line has its label on the side away from the curve.
  const levels = [{ ...highPoint, title: "high-point bound" }, optimum].filter(hasValue);
  levels.sort((a, b) => b.value - a.value);
  for (const level of levels) {
    const above = level === levels[0] && level.value === most;
    appendSvg(svg, "line", {
      x1: left,
      x2: width - right,
      y1: y(level.value),
      y2: y(level.value),
      class: "vn-level",
    });
    const side =
      !above && x(current) < width / 2
        ? { x: width - right, "text-anchor": "end" }
        : { x: left, "text-anchor": "start" };
    write(`${level.title.toLowerCase()} ${level.text}`, {
      ...side,
      y: y(level.value) + (above ? -10 : 19),
    });
  }

  const through = (all) => all.map((point) => `${x(point.budget)},${y(point.value)}`).join(" ");
  const addMarker = (tag, point, rule, attributes) => {
    const marker = appendSvg(svg, tag, { ...attributes, "stroke-width": 2 });
    const title = `budget ${point.budget}: ${point.text} (${point.remark}), merge rule ${rule}`;
    appendSvg(marker, "title", {}, title);
    marker.onclick = () => onPick(point.budget);
  };
  if (paper)
    appendSvg(svg, "polyline", { points: through(paperPoints), stroke: paper.colour, class: "vn-band" });
  for (const point of paperPoints) {
    const side = SQUARE + (point.budget === current ? 3 : 0);
    addMarker("rect", point, paper.rule, {
      x: x(point.budget) - side / 2,
      y: y(point.value) - side / 2,
      width: side,
      height: side,
      class: "vn-square",
      stroke: paper.colour,
      "stroke-dasharray": point.settled ? "none" : "3 2",
    });
  }
  appendSvg(svg, "polyline", { points: through(points), stroke: colour, "stroke-width": 2.5 });
  for (const point of points) {
    const now = point.budget === current;
    const ink = now ? COLOURS.lit : colour;
    addMarker("circle", point, data.rule, {
      cx: x(point.budget),
      cy: y(point.value),
      r: now ? 7 : 4.5,
      class: now ? "vn-now" : "",
      fill: point.settled ? ink : "#fff",
      stroke: ink,
    });
  }
}
