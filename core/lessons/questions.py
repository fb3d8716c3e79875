"""Questions on a small problem, each with its answer and the derivation of that.

The problem alone decides which they are, so the app, a lesson and a worksheet ask the same.
"""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arithmetic.arrays import Ints
from ..errors import InputError
from ..figures.scenes.derivations import about_a_box, best_answer, follower_at, text_of
from ..figures.scenes.labels import UNBROKEN, row_names, short, state_text, value_text
from ..follower.follower import follower_of
from ..follower.response import Response
from ..network.algorithm1_reduction import reduction
from ..network.layers import columns
from ..network.state_based import state_based_network
from ..problem.problem import Problem
from ..problem.user_states import user_box
from ..problem.words import chosen, listed, signed
from ..processes.clock import Deadline, OutOfTime
from ..results import by_name
from ..rewriting.forms import form_of
from ..solvers import Outcome
from ..views.choices import choices_of, small_census

MOST_ROWS = 8
"""Of a state. A student writes two numbers for each."""
_MOST_LETTERS = 400
"""Of the names in one x or y."""
_MOST_OPTIONS, _MOST_PAIRS = 4, 150
"""Nodes to pick from, and merges that are looked at for a telling one."""

Pair = tuple[Ints, Ints]
"""The states of two terminals."""


@dataclass(frozen=True)
class Question:
    title: str
    prompt: list[str]
    answer: str
    derivation: list[str]
    blanks: list[tuple[str, float | None]] = field(default_factory=list)
    """Each number that is asked for. `None` is right where there is no such number."""
    options: list[tuple[str, bool]] = field(default_factory=list)
    """Each thing that can be picked, and whether it should be."""


def questions(problem: Problem, time_limit: float | None = None) -> list[Question]:
    """Up to four. A problem with one state, for example, has nothing to merge."""
    try:
        teacher = _Teacher(problem, Deadline(time_limit))
        trial, nodes = teacher.choose_trial(), teacher.choose_nodes()
        pair, state = teacher.choose_pair(), teacher.choose_state()
        asked = [teacher.phi(state)]
        if nodes:
            asked.append(teacher.symmetry(nodes[0], nodes[1:]))
        if pair:
            asked.append(teacher.merge(pair))
        if trial:
            asked.append(teacher.bound(trial))
    except OutOfTime:
        raise InputError("The time limit came before the questions were made.") from None
    return asked


class _Trial(NamedTuple):
    """One merge of two terminals in the exact network, and what the leader gains by it."""

    pair: Pair
    answer: Response
    """The follower's best response at their tightest corner."""
    best: Outcome
    """The leader's best solution that ends at the merged terminal."""
    optimum: float


class _Teacher:
    """It first chooses the states of all questions, and then writes the questions in their order.

    It prefers to ask for values that no question needs to give. A small network may have no such
    value, and then a later question refers to the earlier one in place of giving the value.
    """

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.form = form = form_of(problem)
        self.deadline, self.random = deadline, random.Random(0)
        self.census = small_census(form, deadline)
        self.rows = [short(name) for name in row_names(form)]
        if len(self.rows) > MOST_ROWS:
            raise InputError(
                f"A state has {len(self.rows)} rows here, and questions take {MOST_ROWS} at most."
            )
        self.network = state_based_network(form, "natural", deadline=deadline).network
        if not self.network.nodes:
            raise InputError("The follower can answer no x, so there is nothing to ask.")
        self.states = [low for low, _ in self.network.boxes()]
        self._told: set[bytes] = set()
        """The states whose φ some question needs."""
        self._asked: set[bytes] = set()
        """The states whose φ the questions written so far ask for."""

    def choose_state(self) -> Ints:
        """The state 0 is too easy, and so is the one that leaves the follower worst off."""
        states, values = self.states[-1], self.network.values
        terminals = list(range(len(states)))
        self.random.shuffle(terminals)

        def flaws(k: int) -> tuple[bool, ...]:
            return states[k].tobytes() in self._told, values[k] == values.max(), not states[k].any()

        return np.asarray(states[min(terminals, key=flaws)])

    def phi(self, state: Ints) -> Question:
        self._asked.add(state.tobytes())
        answer = self._answer(state)
        assert answer is not None
        ask = f"What is φ, the follower's best value, at the state {self._text(state)}?"
        return Question(
            "The value at a state",
            [*filter(None, [self._about_states()]), ask],
            f"φ is {self._value(answer)}.",
            self._solved(state),
            blanks=[("φ =", self.form.follower_objective(answer.value))],
        )

    def choose_nodes(self) -> list[int]:
        """Return a node and those to compare it with, from the layer above the terminals, where a
        node has just two ways to go on."""
        network, depth = self.network, len(self.network.layers) - 1
        if depth < 1 or network.widths[depth] < 2:
            return []
        states, classes = self.states[depth], reduction(network)[1][depth]
        texts = [self._text(state) for state in states]
        nodes = list({text: node for node, text in enumerate(texts)}.values())
        nodes = [node for node in nodes if texts.count(texts[node]) == 1]
        if len(nodes) < 2:
            return []
        self.random.shuffle(nodes)
        first = max(nodes, key=lambda node: min(2, int((classes[nodes] == classes[node]).sum())))
        mates = [node for node in nodes if node != first and classes[node] == classes[first]]
        others = [node for node in nodes if classes[node] != classes[first]]
        # Those that agree on one arc are the likeliest to be mistaken for it.
        others.sort(key=lambda node: -int((self._ends(node) == self._ends(first)).sum()))
        offered = sorted([*mates[:2], *others][:_MOST_OPTIONS], key=lambda k: texts[k])
        self._told |= {self.states[-1][k].tobytes() for k in self._below([first, *offered])}
        return [first, *offered]

    def symmetry(self, first: int, offered: list[int]) -> Question:
        network, depth = self.network, len(self.network.layers) - 1
        texts, classes = list(map(self._text, self.states[depth])), reduction(network)[1][depth]
        mates = [node for node in offered if classes[node] == classes[first]]
        given = [
            self._terminal_text(k, is_hidden=self.states[-1][k].tobytes() in self._asked)
            for k in self._below([first, *offered])
        ]
        shift = self._text(list(columns(self.form.steps, network.layers))[-1])
        right = [texts[node] for node in mates]
        prompt = [
            f"The last layer decides {short(network.layers[-1].label)}: a dashed arc keeps the "
            f"state, and a solid arc adds {shift}. These terminals are known:",
            f"{'; '.join(given)}.",
            f"Which of these nodes above them are symmetric with {texts[first]}? It may be none.",
        ]
        ways = [f"{texts[node]}: {self._ways(node)}." for node in [first, *offered]]
        if (network.children[depth][[first, *offered]] < 0).any():
            prompt[1] += " " + " ".join(self._missing(k, texts[k]) for k in [first, *offered])
            prompt[1] = " ".join(prompt[1].split())
        return Question(
            "Symmetric nodes",
            prompt,
            f"Symmetric with {texts[first]}: {listed(right) or 'none of them'}.",
            ["Nodes are symmetric if each arc gives them the same value.", "\n".join(ways)],
            options=[(texts[node], node in mates) for node in offered],
        )

    def choose_pair(self) -> Pair | None:
        """The most telling merge has a corner that is neither of its states, and a worse value."""

        def merit(pair: Pair) -> tuple[bool, ...]:
            corner = np.minimum(*pair)
            answer, own = self._answer(corner), [self._answer(state) for state in pair]
            is_worse = answer is not None and all(
                each and answer.value > each.value for each in own
            )
            is_new = not any((corner == state).all() for state in pair)
            return answer is not None, corner.tobytes() not in self._told, is_worse, is_new

        pair = max(self._pairs(), key=merit, default=None)
        if pair is not None:
            self._told.add(np.minimum(*pair).tobytes())
        return pair

    def merge(self, pair: Pair) -> Question:
        low, high = np.minimum(*pair), np.maximum(*pair)
        answer, blanks = self._answer(low), list[tuple[str, float | None]]()
        self._asked.add(low.tobytes())
        for name, least, most in zip(self.rows, *user_box(self.form, low, high), strict=True):
            blanks += [(f"{name}: from", float(least)), ("to", float(most))]
        value = None if answer is None else self.form.follower_objective(answer.value)
        ask = "Give their box, and φ at its tightest corner. Write none if no y is feasible there."
        return Question(
            "A merge",
            [f"The terminals {self._text(pair[0])} and {self._text(pair[1])} merge. {ask}"],
            f"The box is {state_text(self.form, low, high, MOST_ROWS)}, and φ is {signed(value)}.",
            [*about_a_box(self.form, low, high), *self._solved(low)],
            blanks=[*blanks, ("φ =", value)],
        )

    def choose_trial(self) -> _Trial | None:
        """After one merge of two terminals, only their x can do better than the optimum."""
        if not self.form.origin.is_exact:
            return None
        optimum = min(each.outcome.bound for each in choices_of(self.census, self.deadline))
        found = None
        for pair in self._pairs():
            if answer := self._answer(np.minimum(*pair)):
                found = _Trial(pair, answer, self._best_with(pair, answer), optimum)
                if found.best.bound < optimum:
                    break
        if found is None or not np.isfinite([optimum, min(optimum, found.best.bound)]).all():
            return None
        self._told.add(np.minimum(*found.pair).tobytes())
        return found

    def bound(self, trial: _Trial) -> Question:
        form, (pair, answer, best, optimum) = self.form, trial
        value = f"the value {self._value(answer)}"
        if np.minimum(*pair).tobytes() in self._asked:
            value = "φ at their tightest corner"
        cost, exact = form.objective(min(optimum, best.bound)), signed(form.objective(optimum))
        prompt = (
            f"With the exact network, the flow model gives the optimum, {exact}. Now only the "
            f"terminals {self._text(pair[0])} and {self._text(pair[1])} merge, and get {value}. "
            "Which bound does the flow model give?"
        )
        steps = [
            f"Only the x with these two states gain anything. They may now take any y that meets "
            f"the constraints and gives the follower {self._value(answer)} or better.",
            self._about_the_best(best),
        ]
        verb = "beats" if best.bound < optimum else "does not beat"
        if best.status == "optimal":
            steps.append(f"That {verb} the optimum, {exact}, which any other x can reach at best.")
        blanks: list[tuple[str, float | None]] = [("bound =", cost)]
        return Question("The bound", [prompt], f"The bound is {signed(cost)}.", steps, blanks)

    def _best_with(self, pair: Pair, answer: Response) -> Outcome:
        census = self.census
        ends_here = (census.states == pair[0]).all(axis=1) | (census.states == pair[1]).all(axis=1)
        chosen_x = np.flatnonzero(ends_here & census.allowed).tolist()
        outcomes = [census.relaxed(k, answer, self.deadline) for k in chosen_x]
        return min(outcomes, key=lambda each: each.bound, default=Outcome("infeasible", np.inf))

    def _about_the_best(self, best: Outcome) -> str:
        if best.status != "optimal":
            return "None of them meets the leader's constraints with such a y, so the bound stays."
        x, y = by_name(self.form, best.point)
        cost = signed(self.form.objective(best.bound))
        x_text, y_text = chosen(x, "x", _MOST_LETTERS), chosen(y, "y", _MOST_LETTERS)
        return f"The leader's best among them is {x_text}, with {y_text}: {cost}."

    def _pairs(self) -> Iterator[Pair]:
        """Of terminals' states, in an order by chance."""
        states = self.states[-1]
        some = self.random.sample(range(len(states)), min(len(states), _MOST_PAIRS))
        pairs = list(itertools.combinations(some, 2))
        for one, other in self.random.sample(pairs, min(len(pairs), _MOST_PAIRS)):
            yield states[one], states[other]

    def _below(self, nodes: list[int]) -> list[int]:
        """Return the terminals that these nodes of the last layer but one lead to."""
        return list(np.setdiff1d(self.network.children[-1][nodes], [-1]).tolist())

    def _ends(self, node: int) -> Ints:
        values = np.append(self.network.values, np.inf)
        return values[self.network.children[-1][node]]

    def _ways(self, node: int) -> str:
        arcs = zip(("dashed", "solid"), self.network.children[-1][node].tolist(), strict=True)
        return ", ".join(
            f"no {arc} arc" if k < 0 else f"{arc} to {self._terminal_text(k)}" for arc, k in arcs
        )

    def _missing(self, node: int, text: str) -> str:
        arcs = zip(("dashed", "solid"), self.network.children[-1][node].tolist(), strict=True)
        return " ".join(f"{text} has no {arc} arc." for arc, k in arcs if k < 0)

    def _terminal_text(self, terminal: int, is_hidden: bool = False) -> str:
        """A pessimistic follower's terminals with one φ differ if their worst ties do."""
        form, value = self.form, self.network.values[terminal]
        text = f"φ{self._bracketed(self.states[-1][terminal])} = ".replace(" ", UNBROKEN)
        text += "the answer to question 1" if is_hidden else value_text(form, value)
        alike = [each for each in np.unique(self.network.values) if each != value]
        alike = [each for each in alike if value_text(form, each) == value_text(form, value)]
        rank = 1 + sum(each < value for each in alike)
        return f"{text} (tie no. {rank})" if alike else text

    def _about_states(self) -> str:
        stated, rows, sentences = self.form.stated, ", ".join(self.rows), []
        if self.form.origin.prices:
            sentences.append(f"A state is ({rows}).")
        elif self.rows:
            sentences.append(
                "A state is A x: what the terms with x add up to, on the left side of each "
                f"follower row that has any. From the top, those rows are called {rows}."
            )
        if len(stated.followers) > 1:
            sentences.append("The followers count as one, whose objective is the sum of theirs.")
        if any(each.sense for each in stated.followers):
            aim = "minimises" if self.form.problem.follower_sense == "min" else "maximises"
            sentences.append(f"It {aim}, so an objective of the other sense counts with a minus.")
        if stated.grid:
            sentences.append("x is on its grid.")
        return " ".join(sentences)

    def _solved(self, state: Ints) -> list[str]:
        answer = self._answer(state)
        last = (
            "No y meets these constraints." if answer is None else best_answer(self.form, answer.y)
        )
        return [follower_at(self.form, state), last]

    def _answer(self, state: Ints) -> Response | None:
        return follower_of(self.form).respond(state, self.deadline)

    def _value(self, answer: Response) -> str:
        return value_text(self.form, answer.value)

    def _text(self, state: Ints) -> str:
        return text_of(self.form, state).replace(" ", UNBROKEN)

    def _bracketed(self, state: Ints) -> str:
        text = self._text(state)
        return text if text.startswith("(") else f"({text})"
