// The bound against the budget, between the high point and the optimum. It is plain SVG, since
// plotly would add megabytes to each notebook and could not follow the slider as fast.

const CURVE_MARGIN = { left: 14, right: 16, top: 24, bottom: 58 };

function drawCurve(svg, data, current, onPick) {
  const { budgets, frames, highPoint, optimum, isRunning, measuresWork, colour } = data;
  svg.replaceChildren();
  const { width, height } = svg.getBoundingClientRect();
  const { left, right, top, bottom } = CURVE_MARGIN;
  const points = frames.filter((frame) => frame.value !== null);
  const values = [highPoint, optimum, ...points]
    .map((each) => each.value)
    .filter((value) => value !== null);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const span = Math.log(budgets.at(-1) / budgets[0]) || 1;
  const x = (budget) => left + ((width - left - right) * Math.log(budget / budgets[0])) / span;
  const y = (value) =>
    top + (height - top - bottom) * (most > least ? (most - value) / (most - least) : 0.5);
  const write = (text, attributes) =>
    appendSvg(svg, "text", { "text-anchor": "middle", ...attributes }, text);

  // The current budget's number comes first, and the others where there is room.
  const written = [];
  for (const budget of [current, budgets[0], ...budgets.toReversed()]) {
    const half = textWidth(String(budget), 13) / 2 + 3;
    if (written.some(([place, other]) => Math.abs(place - x(budget)) < half + other)) continue;
    written.push([x(budget), half]);
    write(budget, { x: x(budget), y: height - 21, class: budget === current ? "vn-now" : "" });
  }
  const axis = measuresWork ? "budget: here it buys solves, not width" : "budget: nodes per layer";
  write(axis, { x: width / 2, y: height - 4 });

  // Past the last point nothing is known, which is not the same as no gain.
  const last = frames.at(-1)?.budget;
  if (last < budgets.at(-1)) {
    const start = (x(last) + x(budgets[budgets.indexOf(last) + 1])) / 2;
    const room = { x: start, y: top, width: width - right - start, height: height - top - bottom };
    appendSvg(svg, "rect", { ...room, class: "vn-unreached" });
    const words = isRunning ? "yet to come" : "not reached";
    if (textWidth(words, 13) < room.width)
      write(words, { x: start + room.width / 2, y: top + room.height / 2 + 4 });
  }
  appendSvg(svg, "line", {
    x1: x(current),
    x2: x(current),
    y1: top,
    y2: height - 35,
    class: "vn-mark",
  });

  // Each level has its name on the side away from the curve.
  const levels = [{ ...highPoint, title: "high point" }, optimum].filter(
    (level) => level.value !== null,
  );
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

  const line = points.map((point) => `${x(point.budget)},${y(point.value)}`).join(" ");
  appendSvg(svg, "polyline", {
    points: line,
    fill: "none",
    stroke: colour,
    "stroke-width": 2.5,
  });
  for (const point of points) {
    const now = point.budget === current;
    const ink = now ? COLOURS.lit : colour;
    const dot = appendSvg(svg, "circle", {
      cx: x(point.budget),
      cy: y(point.value),
      r: now ? 7 : 4.5,
      class: now ? "vn-now" : "",
      fill: point.settled ? ink : "#fff",
      stroke: ink,
      "stroke-width": 2,
    });
    appendSvg(dot, "title", {}, `budget ${point.budget}: ${point.text} (${point.remark})`);
    dot.onclick = () => onPick(point.budget);
  }
}
