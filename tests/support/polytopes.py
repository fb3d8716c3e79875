"""The vertices and faces of small polytopes, and linear programs over them, in fractions.

A linear form is a dictionary from names to coefficients, with its constant under "". A constraint
is a form that must not be negative. A box maps each name to its two finite bounds.
"""

import itertools
from fractions import Fraction


def at(form, point):
    return sum(a * point[name] if name else a for name, a in form.items())


def vertices(constraints, box):
    """Return each vertex with a bit mask of the bounds and constraints that are tight there.

    This is the double description method: each constraint in turn cuts the edges found so far.
    """
    found = [
        (
            {name: box[name][end] for name, end in zip(box, ends, strict=True)},
            sum(1 << (2 * j + end) for j, end in enumerate(ends)),
        )
        for ends in itertools.product((0, 1), repeat=len(box))
    ]
    for k, form in enumerate(constraints):
        bit, masks = 1 << (2 * len(box) + k), [mask for _, mask in found]
        slacks = [(at(form, point), point, mask) for point, mask in found]
        found = [(point, mask | bit * (slack == 0)) for slack, point, mask in slacks if slack >= 0]
        inside, outside = [s for s in slacks if s[0] > 0], [s for s in slacks if s[0] < 0]
        for (a, p, one), (b, q, other) in itertools.product(inside, outside):
            shared = one & other
            if shared.bit_count() >= len(box) - 1 and sum(m & shared == shared for m in masks) == 2:
                point = {name: Fraction(a * q[name] - b * p[name], a - b) for name in box}
                found.append((point, shared | bit))
    return found


def faces(found):
    """Return the vertices of each face, given the result of `vertices`."""
    masks = new = {mask for _, mask in found}
    while new := {one & mask for one in new for _, mask in found} - masks:
        masks = masks | new
    return [[point for point, mask in found if mask & tight == tight] for tight in sorted(masks)]


def minimum(cost, constraints, box):
    """Return the least cost and a point that attains it, or `None` if no point is feasible.

    This is the dual simplex method with Bland's rule. It starts at the cheapest corner of the box.
    """
    start = {name: box[name][cost.get(name, 0) < 0] for name in box}
    signs = {name: -1 if cost.get(name, 0) < 0 else 1 for name in box}
    bounds = [{name: 1, "": -low} for name, (low, _) in box.items()]
    bounds += [{name: -1, "": high} for name, (_, high) in box.items()]
    *rows, costs = (
        [*(signs[name] * form.get(name, 0) for name in box), at(form, start)]
        for form in (*bounds, *constraints, cost)
    )
    tight = [j + len(box) * (signs[name] < 0) for j, name in enumerate(box)]
    while (i := next((i for i, row in enumerate(rows) if row[-1] < 0), None)) is not None:
        pivot = list(rows[i])
        ratios = [(Fraction(costs[j], a), tight[j], j) for j, a in enumerate(pivot[:-1]) if a > 0]
        if not ratios:
            return None
        j = min(ratios)[-1]
        tight[j] = i
        for row in (*rows, costs):
            if row[j]:
                factor = Fraction(row[j], pivot[j])
                row[:] = [a - factor * b if b else a for a, b in zip(row, pivot, strict=True)]
                row[j] = factor
    return costs[-1], {name: box[name][0] + rows[j][-1] for j, name in enumerate(box)}
