// Why two nodes of a layer are symmetric, or the way on that tells them apart. A node's `kind` is
// its class under Algorithm 1, so this only has to find the words.

const MOST_WAYS_LISTED = 8;

function comparison(pane, firstId, secondId) {
  const nodes = new Map(pane.nodes.map((node) => [node.id, node]));
  const arcs = new Map(pane.edges.map((edge) => [`${edge.from}/${edge.bit}`, edge.to]));
  const child = (node, bit) => nodes.get(arcs.get(`${node.id}/${bit}`));
  const [first, second] = [nodes.get(firstId), nodes.get(secondId)];
  if (first.kind === undefined || second.kind === undefined) return [];
  const isNamed = first.name && second.name && first.name !== second.name;
  const names = isNamed ? [first.name, second.name] : ["the first", "the second"];
  const both = isNamed ? names.join(" and ") : "These two";
  const inWords = (way) =>
    way.map((bit, k) => `${pane.captions[first.level + k]} ${bit ? "solid" : "dashed"}`).join(", ");

  if (first.kind === second.kind) {
    if (first.ends) return [`${both} are symmetric: both have ${first.ends}.`];
    const ways = waysOn(first, child);
    const lines = ways.map(({ way, end }) => `    ${inWords(way)}: ${end.ends}`);
    const isWhole = ways.length > 0 && ways.length <= MOST_WAYS_LISTED;
    const sentence = `${both} are symmetric: every way to go on ends at the same value from both.`;
    return [[sentence, ...(isWhole ? lines : [])].join("\n")];
  }

  // Two nodes of different classes have children of different classes, or one lacks an arc.
  let [one, other] = [first, second];
  const way = [];
  while (one && other && !one.ends) {
    const bit = [0, 1].find((each) => child(one, each)?.kind !== child(other, each)?.kind);
    if (bit === undefined) return [`${both} are not symmetric. Layers that are folded show why.`];
    way.push(bit);
    [one, other] = [child(one, bit), child(other, bit)];
  }
  const start = `${both} are not symmetric${way.length ? `. Go on with ${inWords(way)}` : ""}:`;
  if (!one || !other) return [`${start} only from ${names[one ? 0 : 1]} is there such a path.`];
  if (one.ends === other.ends)
    return [`${start} both show ${one.ends}, but their worst ties or later digits differ.`];
  const verb = way.length ? "ends at" : "has";
  return [`${start} ${names[0]} ${verb} ${one.ends}, and ${names[1]} ${verb} ${other.ends}.`];
}

// The paths from a node to the terminals. It gives up once there are too many to list.
function waysOn(node, child) {
  let ways = [{ way: [], end: node }];
  while (ways.length && ways.length <= MOST_WAYS_LISTED && !ways[0].end.ends) {
    const longer = ({ way, end }) =>
      [0, 1].map((bit) => ({ way: [...way, bit], end: child(end, bit) }));
    ways = ways.flatMap(longer).filter(({ end }) => end);
  }
  return ways;
}
