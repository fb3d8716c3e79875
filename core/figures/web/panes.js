// Works out what a pane shows at one step. A pane comes from interactive.py, and each of its nodes
// and arcs has a list of `looks`: its properties from a given step on.

// Layers run from top to bottom, as in the paper, unless sideways gains this much in legibility.
const SIDEWAYS_GAIN = 0.35;

const lookAt = (item, step) => item.looks.findLast(([from]) => from <= step)[1];

// Returns the layers at a step. Without a step, they have every node that is ever visible, each
// with its longest labels.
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

// Returns the layout plan. A `steady` walkthrough whose full labels all fit uses one plan for all
// steps, so its nodes stay in place. Any other walkthrough gets a new plan at each step.
function planPane(pane, step, width, height, downward, font) {
  const gutter = gutterFor(pane.captions, downward);
  const [across, along] = downward ? [width, height] : [height, width];
  const room = { downward, across: across - gutter - 2 * EDGE, along: along - 2 * EDGE };
  const inWalkthrough = pane.focus.length > 0 && step !== undefined;
  if (!inWalkthrough || pane.steady) {
    const plan = planLayers(layersOf(pane), room, font);
    if (!inWalkthrough || plan.whole) return { ...plan, gutter, width, height };
  }
  return { ...planLayers(layersOf(pane, step), room, font), gutter, width, height };
}

// Returns how much more legible the pane is when it runs across the screen instead of down it.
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

// Returns whether pictures with these results of `gainSideways` should all run down the screen.
function runsDownward(gains) {
  return total(gains) / gains.length < SIDEWAYS_GAIN;
}

// Returns the thickness of each layer in each plan. All plans get the same ones, if those fit.
function lineUp(plans) {
  const own = plans.map((plan) => plan.layers.map((layer) => layer.thickness));
  if (plans.length === 1 || own.some((each) => each.length !== own[0].length)) return own;
  const shared = own[0].map((_, k) => largest(own.map((each) => each[k])));
  const valueRoom = largest(plans.map((plan) => plan.valueRoom));
  if (total(shared) + valueRoom + 13 * shared.length > plans[0].room.along) return own;
  for (const plan of plans) plan.valueRoom = valueRoom;
  return plans.map(() => shared);
}

// Returns the nodes that are visible at a step, each with its style, position, label and size.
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

// Returns the arcs that are visible at a step. Highlighted arcs come last, to be drawn on top.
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
