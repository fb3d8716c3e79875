"""The skeleton of every branch and bound that we run ourselves.

A method says only how to bound and divide a node, and which bounds are still worth a visit.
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
        """No solution in the node costs less."""


Node = TypeVar("Node", bound=Bounded)


def by_bound(node: Bounded) -> float:
    return node.bound


def depth_first(node: Bounded) -> float:
    return 0.0


class Search(Generic[Node]):
    """The open node of the least `rank` is next, and of two with one rank the newer.

    `visit` returns the parts of a node that may hold a better solution, in families. The parts
    of a family come in the order of their bounds, and each is made only when its turn is near.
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
        while self._heap and not self._may_pay(self.next_bound):
            heapq.heappop(self._heap)
        return bool(self._heap)

    @property
    def next_bound(self) -> float:
        return self._heap[0][2].bound if self._heap else math.inf

    def least_bound(self) -> float:
        """Of all open nodes. If they are ranked by their bounds, `next_bound` is the same."""
        return min((node.bound for _, _, node, _ in self._heap), default=math.inf)

    def step(self) -> None:
        """Visit the next node. It stays open if its visit is cut short."""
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
