// From a pane of interactive.py, whose items have a look for each step, to what one step shows.

const SIDEWAYS_GAIN = 0.35; // in legibility, before the paper's top-to-bottom is given up

const lookAt = (item, step) => item.looks.findLast(([from]) => from <= step)[1];

// The layers at a step. Without a step: every node that ever shows, with its longest words.
function layersOf(pane, step) {
  const layers = [];
  const focus = new Set(pane.focus[step]);
  for (const node of pane.nodes) {
    const looks = step === undefined ? node.looks.map(([, look]) => look) : [lookAt(node, step)];
    const shown = looks.filter((look) => !look.hidden);
    if (!shown.length) continue;
    const longest = (level) =>
      shown.map((look) => look.texts[level]).sort((a, b) => b.length - a.length)[0];
    const value = shown.at(-1).value ?? "";
    const inFocus = focus.has(node.id);
    const wanted = inFocus || Boolean(value && shown[0].lit);
    layers[node.level] ??= { rank: node.level, terminal: false, nodes: [] };
    layers[node.level].nodes.push({
      id: node.id,
      texts: [WHOLE, SHORTER, SHORTEST].map(longest),
      value,
      inFocus,
      wanted,
    });
    layers[node.level].terminal ||= Boolean(value);
  }
  return layers.filter(Boolean);
}

// A steady story that fits whole keeps its places from step to step. Any other follows the step.
function planPane(pane, step, width, height, downward, font) {
  const gutter = gutterFor(pane.captions, downward);
  const [across, along] = downward ? [width, height] : [height, width];
  const room = { downward, across: across - gutter - 2 * EDGE, along: along - 2 * EDGE };
  const inStory = pane.focus.length > 0 && step !== undefined;
  if (!inStory || pane.steady) {
    const plan = planLayers(layersOf(pane), room, font);
    if (!inStory || plan.whole) return { ...plan, gutter, width, height };
  }
  return { ...planLayers(layersOf(pane, step), room, font), gutter, width, height };
}

// How much more can be read with the layers running across the screen than down it.
function gainSideways(pane, width, height) {
  if (!pane.nodes.length) return 0;
  const read = (downward) => {
    const plan = planPane(pane, undefined, width, height, downward);
    const widest = largest(
      pane.captions.map((text) => textWidth(text, SMALLEST_FONT, CAPTION_STYLE)),
    );
    const need = (downward ? SMALLEST_FONT + 2 : widest + 6) * pane.captions.length;
    return legibility(plan) + Math.min(1, plan.room.along / (need || 1));
  };
  return read(false) - read(true);
}

// The one orientation for pictures with these gains.
function runsDownward(gains) {
  return total(gains) / gains.length < SIDEWAYS_GAIN;
}

// The thickness of each layer in each plan: the same in all of them, if that fits.
function lineUp(plans) {
  const own = plans.map((plan) => plan.layers.map((layer) => layer.thickness));
  if (plans.length === 1 || own.some((each) => each.length !== own[0].length)) return own;
  const shared = own[0].map((_, k) => largest(own.map((each) => each[k])));
  const valueRoom = largest(plans.map((plan) => plan.valueRoom));
  if (total(shared) + valueRoom + 13 * shared.length > plans[0].room.along) return own;
  for (const plan of plans) plan.valueRoom = valueRoom;
  return plans.map(() => shared);
}

// The nodes that show at a step, each with its look, place, label and size.
function boxesAt(pane, step, plan, places) {
  const boxes = new Map();
  for (const node of pane.nodes) {
    const look = lookAt(node, step);
    if (look.hidden) continue;
    const place = places.get(node.id);
    const label = labelAt(look, place.level, plan.room.downward);
    const size = label
      ? labelSize(label, plan.font)
      : { width: 2 * place.radius, height: 2 * place.radius };
    boxes.set(node.id, {
      ...look,
      ...place,
      ...size,
      id: node.id,
      details: node.title,
      label,
      font: plan.font,
    });
  }
  return boxes;
}

// The lit arcs come last, so that they are drawn on top.
function arcsAt(pane, step, boxes) {
  const all = pane.edges.map((edge) => ({
    id: edge.id,
    from: edge.from,
    bit: edge.bit,
    dashes: edge.dashes,
    ...lookAt(edge, step),
  }));
  const arcs = all.filter((arc) => !arc.hidden && boxes.has(arc.from) && boxes.has(arc.to));
  const counts = new Map();
  for (const { from, to } of arcs)
    counts.set(`${from} ${to}`, (counts.get(`${from} ${to}`) ?? 0) + 1);
  for (const arc of arcs) arc.twin = counts.get(`${arc.from} ${arc.to}`) > 1;
  return arcs.sort((a, b) => Boolean(a.lit) - Boolean(b.lit));
}
