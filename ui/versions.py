"""The history of a visitor's problem. Each change, from any source, adds a version to it."""

from __future__ import annotations

import secrets
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from core import Problem
from core.formats.remarks import Remark
from core.problem.players import nonzeros

from .draft import GridDraft
from .typed import Typed

_MOST_VERSIONS, _MOST_SIZE = 1000, 10_000_000
"""Limits on a history's number of versions and on their total size. Above either limit, the oldest
versions are dropped.
"""
_LEAST_VERSIONS = 20
"""The number of versions that a history keeps however large they are."""


def _new_id() -> str:
    """Return a random id. It must be impossible to guess, because it gives access to a visitor's
    work.
    """
    return secrets.token_urlsafe(12)


@dataclass(frozen=True, eq=False)
class Version:
    """One entry in the Undo history: the problem, and everything that the visitor had typed at that
    moment.
    """

    problem: Problem
    """The last valid problem."""
    typed: Typed | None = None
    """The text of the last valid problem as the visitor wrote it, with its comments."""
    mistyped: Typed | None = None
    """A text that was typed after the last valid problem, and that is not valid."""
    draft: GridDraft | None = None
    """The cells of the grids, valid or not, if the visitor has edited them."""
    remarks: tuple[Remark, ...] = ()
    """The notes and warnings from reading the uploaded files."""
    id: str = field(default_factory=_new_id, init=False)

    @cached_property
    def fault(self) -> str | None:
        """Return what is wrong with the last edit of the text or tables, or `None` if it is
        valid.
        """
        if self.mistyped:
            return self.mistyped.fault
        return self.draft.fault() if self.draft else None

    @property
    def in_the_box(self) -> Typed | None:
        """Return the text that the visitor typed last, valid or not, or `None` if there is none."""
        return self.mistyped or self.typed

    @property
    def content(self) -> tuple[object, ...]:
        """Return a value that is equal for two versions with the same problem and texts.

        Versions with invalid cells in the grids must also share the same `draft` object.
        """
        texts = [each and each.text for each in (self.typed, self.mistyped, self.problem.source)]
        bad_cells = self.draft if self.fault else None
        return self.problem, *texts, bad_cells

    @cached_property
    def size(self) -> int:
        """Return how many numbers and characters the version holds, as a rough measure of its
        memory.
        """
        problem = self.problem
        texts = [each.text for each in (self.in_the_box, problem.source) if each]
        cells = len(self.draft.cells) if self.draft else 0
        return nonzeros(problem) + len(problem.c) + len(problem.d) + cells + sum(map(len, texts))

    def without_its_fault(self) -> Version:
        return Version(self.problem, self.typed, remarks=self.remarks)


class History:
    """The versions of a visitor's problem, and the position of the current one.

    Undo moves the position one version back, and Redo moves it forward.
    """

    def __init__(self, first: Version) -> None:
        self.id = _new_id()
        self.versions = [first.without_its_fault(), first] if first.fault else [first]
        self.position = len(self.versions) - 1
        self.student_work: dict[tuple[str, str], str] = {}
        """The student's answers and merges for every problem in this history. `student_work.py`
        reads and writes them.
        """
        self._changes_by: Counter[str] = Counter()

    @property
    def current(self) -> Version:
        return self.versions[self.position]

    def can_move(self, by: int) -> bool:
        return 0 <= self.position + by < len(self.versions)

    def move(self, by: int) -> None:
        if self.can_move(by):
            self.position += by
            self._changes_by[""] += 1

    def add(self, version: Version, editor: str = "", replaces: bool = False) -> None:
        """Make a version the current one. `editor` names the widget in which it was typed.

        With `replaces`, the version that was current is dropped.
        """
        earlier = self._all_up_to_now()
        if replaces:
            earlier.pop()
            if earlier and earlier[-1].content == version.content:
                version = earlier.pop()  # The edit restored the version before the dropped one.
        self._keep([*earlier, version])
        self._changes_by[editor] += 1

    def add_before_current(self, version: Version) -> None:
        self.versions.insert(self.position, version)
        self.position += 1

    def edition(self, editor: str = "") -> str:
        """Return an id that changes whenever the problem is changed by anything other than this
        editor.

        An editor is refilled from the problem when its edition changes. Until then, it keeps what
        the visitor types.
        """
        own = self._changes_by[editor] if editor else 0
        return f"{self.id}-{self._changes_by.total() - own}"

    def continue_from(self, earlier: History) -> None:
        """Take over the versions that this browser tab had before a reload."""
        self.student_work = earlier.student_work | self.student_work
        if not self._changes_by and earlier.current.content == self.current.content:
            self.versions, self.position = list(earlier.versions), earlier.position
        else:
            self._keep([*earlier._all_up_to_now(), *self._all_up_to_now()])

    def _all_up_to_now(self) -> list[Version]:
        """Return all versions, with the current one last.

        The versions that were undone come first, so that Undo can still reach them after a new
        change.
        """
        return self.versions[self.position + 1 :] + self.versions[: self.position + 1]

    def _keep(self, versions: list[Version]) -> None:
        versions = versions[-_MOST_VERSIONS:]
        size = sum(version.size for version in versions)
        while size > _MOST_SIZE and len(versions) > _LEAST_VERSIONS:
            size -= versions.pop(0).size
        self.versions, self.position = versions, len(versions) - 1
