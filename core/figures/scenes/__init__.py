"""Turn networks into scenes: nodes, arcs and labels that have no positions or sizes yet."""
