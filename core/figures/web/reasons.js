// Explains why two nodes of a layer are symmetric, or gives choices on which they differ. A node's
// `kind` is its symmetry class from the paper's Algorithm 1, so this file only writes the text.

const MOST_WAYS_LISTED = 8;

// Returns a terminal's value alone. Its `ends` text also says whether that is φ or a bound on φ.
const valueOf = (terminal) => lookAt(terminal, 0).value;

function comparison(pane, firstId, secondId) {
  const nodes = new Map(pane.nodes.map((node) => [node.id, node]));
  const arcs = new Map(pane.edges.map((edge) => [`${edge.from}/${edge.bit}`, edge.to]));
  const child = (node, bit) => nodes.get(arcs.get(`${node.id}/${bit}`));
  const [first, second] = [nodes.get(firstId), nodes.get(secondId)];
  if (first.kind === undefined || second.kind === undefined) return [];
  const isNamed = first.name && second.name && first.name !== second.name;
  const names = isNamed ? [first.name, second.name] : ["the first node", "the second node"];
  const both = isNamed ? names.join(" and ") : "These two nodes";
  const inWords = (way) =>
    way.map((bit, k) => `${pane.captions[first.level + k]} ${bit ? "solid" : "dashed"}`).join(", ");

  if (first.kind === second.kind) {
    if (first.ends && first.ends === second.ends)
      return [`${both} are symmetric: both have ${first.ends}.`];
    if (first.ends)
      return [
        `${both} are symmetric: both terminals have the value ${valueOf(first)}. ` +
          `For ${names[0]} that means ${first.ends}, and for ${names[1]} it means ${second.ends}.`,
      ];
    const ways = waysOn(first, child);
    const lines = ways.map(({ way, end }) => {
      const { ends } = way.reduce(child, second);
      const each = `${end.ends} from ${names[0]}, and ${ends} from ${names[1]}`;
      return `    ${inWords(way)}: ${end.ends === ends ? ends : each}`;
    });
    const isWhole = ways.length > 0 && ways.length <= MOST_WAYS_LISTED;
    const reason = "from both, the same remaining choices always lead to the same value";
    const sentence = `${both} are symmetric: ${reason}.`;
    return [[sentence, ...(isWhole ? lines : [])].join("\n")];
  }

  // Two nodes of different classes have children of different classes, or one lacks an arc.
  let [one, other] = [first, second];
  const way = [];
  while (one && other && !one.ends) {
    const bit = [0, 1].find((each) => child(one, each)?.kind !== child(other, each)?.kind);
    if (bit === undefined)
      return [`${both} are not symmetric. They differ in layers that are not drawn.`];
    way.push(bit);
    [one, other] = [child(one, bit), child(other, bit)];
  }
  const follow = way.length ? `. Follow the arcs ${inWords(way)}` : "";
  const start = `${both} are not symmetric${follow}:`;
  if (!one || !other) return [`${start} this path exists only from ${names[one ? 0 : 1]}.`];
  if (valueOf(one) === valueOf(other))
    return [
      `${start} both show the value ${valueOf(one)}, but they differ in decimal places that are ` +
        "not shown, or in the leader's worst case among the best responses.",
    ];
  const verb = way.length ? "ends at" : "has";
  return [`${start} ${names[0]} ${verb} ${one.ends}, and ${names[1]} ${verb} ${other.ends}.`];
}

// Returns the paths from a node to the terminals. It stops early if there are too many to list.
function waysOn(node, child) {
  let ways = [{ way: [], end: node }];
  while (ways.length && ways.length <= MOST_WAYS_LISTED && !ways[0].end.ends) {
    const longer = ({ way, end }) =>
      [0, 1].map((bit) => ({ way: [...way, bit], end: child(end, bit) }));
    ways = ways.flatMap(longer).filter(({ end }) => end);
  }
  return ways;
}
