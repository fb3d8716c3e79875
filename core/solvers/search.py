"""The main loop that all of our own branch-and-bound searches share.

Each search only defines how to bound and branch on a node, and which bounds allow a node to be
pruned.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Generic, Protocol, TypeVar


class Bounded(Protocol):
    @property
    def bound(self) -> float:
        """Return a lower bound on the cost of every solution in the node."""


Node = TypeVar("Node", bound=Bounded)


def by_bound(node: Bounded) -> float:
    return node.bound


def depth_first(node: Bounded) -> float:
    """Return the same rank for every node, so that the newest node is visited first."""
    return 0.0


class BranchAndBound(Generic[Node]):
    """A branch-and-bound search, which holds the open nodes and visits them one at a time.

    The open node with the lowest `rank` is visited next, and the newer node wins a tie. A node is
    pruned if `may_pay` returns false for its bound.

    `visit` returns the children of a node that may contain a better solution, in groups called
    *families*. The children in a family must be sorted by bound. Each child is generated only when
    the previous child of its family is visited.
    """

    def __init__(
        self,
        root: Node,
        visit: Callable[[Node], Iterable[Iterable[Node]]],
        may_pay: Callable[[float], bool],
        rank: Callable[[Node], float] = by_bound,
    ) -> None:
        self._visit, self._may_pay, self._rank = visit, may_pay, rank
        self._ages = itertools.count(0, -1)
        self._heap: list[tuple[float, int, Node, Iterator[Node]]] = []
        self.visits = 0
        self._push(iter([root]))

    def __len__(self) -> int:
        return len(self._heap)

    def has_work(self) -> bool:
        """Discard the next nodes while they can be pruned, and return whether an open node is
        left.
        """
        while self._heap and not self._may_pay(self.next_bound):
            heapq.heappop(self._heap)
        return bool(self._heap)

    @property
    def next_bound(self) -> float:
        return self._heap[0][2].bound if self._heap else math.inf

    def least_bound(self) -> float:
        """Return the lowest bound of any open node.

        If nodes are ranked with `by_bound`, this is the bound of the node that is visited next.
        """
        return min((node.bound for _, _, node, _ in self._heap), default=math.inf)

    def step(self) -> None:
        """Visit the next node. If an exception interrupts the visit, the node stays open."""
        _, _, node, siblings = heapq.heappop(self._heap)
        self._push(siblings)
        self.visits += 1
        families: Iterable[Iterable[Node]] = [[node]]
        try:
            families = self._visit(node)
        finally:
            for family in families:
                self._push(iter(family))

    def _push(self, family: Iterator[Node]) -> None:
        node = next(family, None)
        if node is not None and self._may_pay(node.bound):
            heapq.heappush(self._heap, (self._rank(node), next(self._ages), node, family))
