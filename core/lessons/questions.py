"""Practice questions on a small problem, each with its answer and a derivation of that answer.

The questions depend only on the problem, so the app, a lesson and a worksheet ask the same ones.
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
from ..figures.scenes.derivations import (
    about_a_box,
    best_response_text,
    follower_problem_text,
    single_state_text,
)
from ..figures.scenes.labels import UNBROKEN, short, state_entry_names, state_text, value_text
from ..follower.follower import follower_of
from ..follower.response import Response
from ..network.algorithm1_reduction import reduction
from ..network.layers import columns
from ..network.state_based import state_based_network
from ..problem.problem import Problem
from ..problem.user_states import user_box
from ..problem.words import listed, signed, solution_text
from ..processes.clock import Deadline, OutOfTime
from ..results import by_name
from ..rewriting.forms import form_of
from ..solvers import Outcome
from ..views.choices import choices_of, small_census

_MOST_STATE_ENTRIES = 8
"""The maximum number of entries in a state for which questions are made.

In the question on merging, a student writes two numbers for each entry.
"""
_MOST_LETTERS = 400
"""The approximate number of characters for variable names when a derivation lists an x or a y."""
_MOST_OPTIONS, _MOST_PAIRS = 4, 150
"""The maximum numbers of nodes that the symmetry question offers, and of pairs of terminals that
are examined to find an instructive merge.
"""

Pair = tuple[Ints, Ints]
"""The states of two terminals."""


@dataclass(frozen=True)
class Question:
    title: str
    prompt: list[str]
    answer: str
    derivation: list[str]
    blanks: list[tuple[str, float | None]] = field(default_factory=list)
    """The label and correct value of each number to fill in. `None` means the answer "none"."""
    options: list[tuple[str, bool]] = field(default_factory=list)
    """The label of each tick box, and whether the correct answer ticks it."""


def questions(problem: Problem, time_limit: float | None = None) -> list[Question]:
    """Return up to four practice questions on the problem.

    They ask for the follower's optimal value φ at a state, for symmetric nodes, for the result of
    merging two terminals, and for the bound after such a merge. A question that does not apply is
    left out. For example, a problem with one state has no terminals to merge.
    """
    try:
        writer = _QuestionWriter(problem, Deadline(time_limit))
        trial, nodes = writer.choose_trial(), writer.choose_nodes()
        pair, state = writer.choose_pair(), writer.choose_state()
        asked = [writer.phi(state)]
        if nodes:
            asked.append(writer.symmetry(nodes[0], nodes[1:]))
        if pair:
            asked.append(writer.merge(pair))
        if trial:
            asked.append(writer.bound(trial))
    except OutOfTime:
        raise InputError("The time limit ran out before the questions were made.") from None
    return asked


class _TrialMerge(NamedTuple):
    """A merge of two terminals of the exact network, with what is needed to compute its bound."""

    pair: Pair
    response: Response
    """The follower's best response at the tightest corner of the merged terminal's box."""
    best: Outcome
    """The leader's best relaxed solution among the x that reach the merged terminal."""
    optimum: float


class _QuestionWriter:
    """Writes the questions for one problem.

    The states for all questions are chosen first, and the questions are then written in order.
    Where possible, a question asks for a value that no other question reveals. A small network may
    have no such value. A later question then refers to the earlier one instead of stating the
    value.
    """

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.form = form = form_of(problem)
        self.deadline, self.random = deadline, random.Random(0)
        self.census = small_census(form, deadline)
        self.rows = [short(name) for name in state_entry_names(form)]
        if len(self.rows) > _MOST_STATE_ENTRIES:
            raise InputError(
                f"A state of this problem has {len(self.rows)} entries. Questions can only be made "
                f"for states with at most {_MOST_STATE_ENTRIES} entries."
            )
        self.network = state_based_network(form, "natural", deadline=deadline).network
        if not self.network.nodes:
            raise InputError(
                "The follower has no feasible response to any x, so no questions can be made."
            )
        self.states = [low for low, _ in self.network.boxes()]
        self._used: set[bytes] = set()
        """The states whose φ is used by a question that has already been chosen."""
        self._asked: set[bytes] = set()
        """The states whose φ the questions written so far ask for."""

    def choose_state(self) -> Ints:
        """Return the state A x at which the first question asks for the follower's optimal value.

        Where possible, the choice avoids states that other questions use, and two kinds that are
        too easy: the state 0, and the states that are worst for the follower.
        """
        states, values = self.states[-1], self.network.values
        terminals = list(range(len(states)))
        self.random.shuffle(terminals)

        def flaws(k: int) -> tuple[bool, ...]:
            return states[k].tobytes() in self._used, values[k] == values.max(), not states[k].any()

        return np.asarray(states[min(terminals, key=flaws)])

    def phi(self, state: Ints) -> Question:
        """Return the question that asks for the follower's optimal value φ at this state."""
        self._asked.add(state.tobytes())
        response = self._best_response(state)
        assert response is not None
        ask = f"What is φ, the follower's optimal value, at the state {self._text(state)}?"
        return Question(
            "The value at a state",
            [*filter(None, [self._about_states()]), ask],
            f"φ is {self._value(response)}.",
            self._solved(state),
            blanks=[("φ =", self.form.follower_objective(response.value))],
        )

    def choose_nodes(self) -> list[int]:
        """Return the nodes for the symmetry question: one node, then those to compare with it.

        They come from the layer above the terminals, where each node has at most two paths to a
        terminal.
        """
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
        # Nodes that agree with the first on one arc are most easily mistaken for symmetric.
        others.sort(key=lambda node: -int((self._ends(node) == self._ends(first)).sum()))
        offered = sorted([*mates[:2], *others][:_MOST_OPTIONS], key=lambda k: texts[k])
        self._used |= {self.states[-1][k].tobytes() for k in self._below([first, *offered])}
        return [first, *offered]

    def symmetry(self, first: int, offered: list[int]) -> Question:
        """Return the question that asks which of the `offered` nodes are symmetric with `first`."""
        network, depth = self.network, len(self.network.layers) - 1
        texts, classes = list(map(self._text, self.states[depth])), reduction(network)[1][depth]
        mates = [node for node in offered if classes[node] == classes[first]]
        given = [
            self._terminal_text(k, is_hidden=self.states[-1][k].tobytes() in self._asked)
            for k in self._below([first, *offered])
        ]
        shift = self._text(list(columns(self.form.state_matrix, network.layers))[-1])
        right = [texts[node] for node in mates]
        prompt = [
            f"The last layer decides {short(network.layers[-1].label)}: a dashed arc keeps the "
            f"state, and a solid arc adds {shift}. The terminals have these values:",
            f"{'; '.join(given)}.",
            "The following nodes are in the layer above the terminals. Which of them are symmetric "
            f"with {texts[first]}? Possibly none is.",
        ]
        arcs = [f"{texts[node]}: {self._arcs_text(node)}." for node in [first, *offered]]
        if (network.children[depth][[first, *offered]] < 0).any():
            prompt[1] += " " + " ".join(self._missing(k, texts[k]) for k in [first, *offered])
            prompt[1] = " ".join(prompt[1].split())
        return Question(
            "Symmetric nodes",
            prompt,
            f"Symmetric with {texts[first]}: {listed(right) or 'none of them'}.",
            [
                "Two of these nodes are symmetric if their dashed arcs lead to the same value, and "
                "their solid arcs do too.",
                "\n".join(arcs),
            ],
            options=[(texts[node], node in mates) for node in offered],
        )

    def choose_pair(self) -> Pair | None:
        """Return two terminal states for the question on merging, or `None` if there is no pair.

        A merged terminal gets its value at the entrywise minimum of the two states. In the most
        instructive pair, that minimum differs from both states and is worse for the follower than
        both.
        """

        def merit(pair: Pair) -> tuple[bool, ...]:
            corner = np.minimum(*pair)
            response, own = (
                self._best_response(corner),
                [self._best_response(state) for state in pair],
            )
            is_worse = response is not None and all(
                each and response.value > each.value for each in own
            )
            is_new = not any((corner == state).all() for state in pair)
            return response is not None, corner.tobytes() not in self._used, is_worse, is_new

        pair = max(self._pairs(), key=merit, default=None)
        if pair is not None:
            self._used.add(np.minimum(*pair).tobytes())
        return pair

    def merge(self, pair: Pair) -> Question:
        """Return the question that asks for the range of states and the value of two merged
        terminals.
        """
        low, high = np.minimum(*pair), np.maximum(*pair)
        response, blanks = self._best_response(low), list[tuple[str, float | None]]()
        self._asked.add(low.tobytes())
        for name, least, most in zip(self.rows, *user_box(self.form, low, high), strict=True):
            blanks += [(f"{name}: from", float(least)), ("to", float(most))]
        value = None if response is None else self.form.follower_objective(response.value)
        box = state_text(self.form, low, high, _MOST_STATE_ENTRIES)
        ask = (
            "Give the smallest box that contains both states, and φ at the box's tightest corner. "
            "Write none for φ if no y is feasible at that corner."
        )
        return Question(
            "A merge",
            [f"The terminals {self._text(pair[0])} and {self._text(pair[1])} are merged. {ask}"],
            f"The box is {box}, and φ is {signed(value)}.",
            [*about_a_box(self.form, low, high), *self._solved(low)],
            blanks=[*blanks, ("φ =", value)],
        )

    def choose_trial(self) -> _TrialMerge | None:
        """Return a merge of two terminals for the question on the bound, or `None` if none suits.

        A merge that makes the bound weaker than the optimum is preferred. Only the x that reach the
        merged terminal can cause that, so only those are examined.
        """
        if not self.form.origin.is_exact:
            return None
        optimum = min(each.outcome.bound for each in choices_of(self.census, self.deadline))
        found = None
        for pair in self._pairs():
            if response := self._best_response(np.minimum(*pair)):
                found = _TrialMerge(pair, response, self._best_with(pair, response), optimum)
                if found.best.bound < optimum:
                    break
        if found is None or not np.isfinite([optimum, min(optimum, found.best.bound)]).all():
            return None
        self._used.add(np.minimum(*found.pair).tobytes())
        return found

    def bound(self, trial: _TrialMerge) -> Question:
        """Return the question that asks for the flow model's bound after one merge."""
        form, (pair, response, best, optimum) = self.form, trial
        value = f"the value {self._value(response)}"
        if np.minimum(*pair).tobytes() in self._asked:
            value = "φ at the tightest corner of its box"
        cost, exact = form.objective(min(optimum, best.bound)), signed(form.objective(optimum))
        prompt = (
            f"With the exact network, the flow model gives the optimum, {exact}. Now only the "
            f"terminals {self._text(pair[0])} and {self._text(pair[1])} are merged, and the merged "
            f"terminal gets {value}. Which bound does the flow model give now?"
        )
        steps = [
            "The merge affects only the x that have one of these two states. The flow model can "
            "now pair such an x with any y that satisfies the constraints and gives the follower "
            f"an objective of {self._value(response)} or better.",
            self._about_the_best(best),
        ]
        verb = "beats" if best.bound < optimum else "does not beat"
        if best.status == "optimal":
            steps.append(
                f"This value {verb} the optimum, {exact}. No other x can beat the optimum."
            )
        blanks: list[tuple[str, float | None]] = [("bound =", cost)]
        return Question("The bound", [prompt], f"The bound is {signed(cost)}.", steps, blanks)

    def _best_with(self, pair: Pair, response: Response) -> Outcome:
        """Return the leader's best outcome among the x that have one of the two states in `pair`.

        As in the relaxation, the leader may choose any feasible y that is at least as good for the
        follower as `response`.
        """
        census = self.census
        ends_here = (census.states == pair[0]).all(axis=1) | (census.states == pair[1]).all(axis=1)
        chosen_x = np.flatnonzero(ends_here & census.is_feasible).tolist()
        outcomes = [census.relaxed(k, response, self.deadline) for k in chosen_x]
        return min(outcomes, key=lambda each: each.bound, default=Outcome("infeasible", np.inf))

    def _about_the_best(self, best: Outcome) -> str:
        if best.status != "optimal":
            return "No such pair satisfies the leader's constraints, so the bound does not change."
        x, y = by_name(self.form, best.point)
        cost = signed(self.form.objective(best.bound))
        x_text, y_text = solution_text(x, "x", _MOST_LETTERS), solution_text(y, "y", _MOST_LETTERS)
        return f"The leader's best such pair is {x_text}, with {y_text}. Its objective is {cost}."

    def _pairs(self) -> Iterator[Pair]:
        """Yield a random sample of pairs of terminal states."""
        states = self.states[-1]
        some = self.random.sample(range(len(states)), min(len(states), _MOST_PAIRS))
        pairs = list(itertools.combinations(some, 2))
        for one, other in self.random.sample(pairs, min(len(pairs), _MOST_PAIRS)):
            yield states[one], states[other]

    def _below(self, nodes: list[int]) -> list[int]:
        """Return the terminals that these nodes, from the layer above the terminals, lead to."""
        return list(np.setdiff1d(self.network.children[-1][nodes], [-1]).tolist())

    def _ends(self, node: int) -> Ints:
        """Return the terminal values that a node's two arcs lead to, with infinity for no arc."""
        values = np.append(self.network.values, np.inf)
        return values[self.network.children[-1][node]]

    def _arcs_text(self, node: int) -> str:
        """Return text that says which terminal each of a node's two arcs leads to."""
        arcs = zip(("dashed", "solid"), self.network.children[-1][node].tolist(), strict=True)
        return ", ".join(
            f"no {arc} arc" if k < 0 else f"{arc} to {self._terminal_text(k)}" for arc, k in arcs
        )

    def _missing(self, node: int, text: str) -> str:
        arcs = zip(("dashed", "solid"), self.network.children[-1][node].tolist(), strict=True)
        return " ".join(f"{text} has no {arc} arc." for arc, k in arcs if k < 0)

    def _terminal_text(self, terminal: int, is_hidden: bool = False) -> str:
        """Return a terminal's state and the follower's optimal value there, as in "φ(1, 2) = 5".

        With `is_hidden`, a reference to question 1 replaces the value. With a pessimistic follower,
        two terminals with the same φ can differ in how bad the worst best response is for the
        leader. Such terminals are numbered.
        """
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
                "A state is the vector A x. It has one entry for each follower constraint that "
                "contains x: the sum of the terms with x on the left-hand side. From top to "
                f"bottom, these constraints are called {rows}."
            )
        if len(stated.followers) > 1:
            sentences.append(
                "Treat the followers as one follower, whose objective is the sum of theirs."
            )
        if any(each.sense for each in stated.followers):
            aim = "minimises" if self.form.problem.follower_sense == "min" else "maximises"
            sentences.append(
                f"That follower {aim}, so an objective of the opposite sense is negated."
            )
        if stated.grid:
            sentences.append("x takes only the values on its grid.")
        return " ".join(sentences)

    def _solved(self, state: Ints) -> list[str]:
        """Return two paragraphs: the follower's problem at this state, and its best response."""
        response = self._best_response(state)
        last = (
            "No y meets these constraints."
            if response is None
            else best_response_text(self.form, response.y)
        )
        return [follower_problem_text(self.form, state), last]

    def _best_response(self, state: Ints) -> Response | None:
        return follower_of(self.form).respond(state, self.deadline)

    def _value(self, response: Response) -> str:
        return value_text(self.form, response.value)

    def _text(self, state: Ints) -> str:
        return single_state_text(self.form, state).replace(" ", UNBROKEN)

    def _bracketed(self, state: Ints) -> str:
        text = self._text(state)
        return text if text.startswith("(") else f"({text})"
