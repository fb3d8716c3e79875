"""Save a study's rows, even while another program has locked the results file.

Excel locks a CSV file for as long as it shows it. Rows that finish during that time go to a second
file, whose name ends in `.waiting`. They move to the results file as soon as it can be written,
either during this study or when it is resumed.
"""

from __future__ import annotations

import os
import warnings
from pathlib import Path

from ..formats.files import cannot_write
from .rows import ResultRow, ResultsFile, table


class RowSaver:
    """Appends a study's rows to its results file, or to a second file while the first is locked."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._waiting = Path(f"{path}.waiting")
        try:
            open(path, "ab").close()  # A locked file is refused before any run starts.
            self._results = ResultsFile(path)
            if self._waiting.exists():
                self._move_waiting_rows()
                self._results = ResultsFile(path)
        except OSError as error:
            raise cannot_write(path, error) from None

    def __contains__(self, key: str) -> bool:
        """Return whether the results file had a row for this `StudyRun.key` at the start."""
        return key in self._results

    def append(self, row: ResultRow) -> None:
        """Append a row to the results file or, if that is locked, to a second file (.waiting)."""
        try:
            self._move_waiting_rows()
            self._results.append(row)
        except PermissionError as error:
            self._keep_waiting(row, error)
        except OSError as error:
            raise cannot_write(self._path, error) from None

    def finish(self) -> None:
        """Move any rows that were saved in a second file (.waiting) to the results file.

        If that fails, raise an error that tells the user where the rows are saved.
        """
        try:
            self._move_waiting_rows()
        except OSError as error:
            advice = (
                f"The new rows are saved in {self._waiting}. Run the command again to add them."
            )
            raise cannot_write(self._path, error, advice) from None

    def _keep_waiting(self, row: ResultRow, cause: OSError) -> None:
        is_first = not self._waiting.exists()
        try:
            with open(self._waiting, "ab") as stream:
                stream.write(table([row], header=False))
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            raise cannot_write(self._waiting, error) from None
        if is_first:
            advice = f"The study continues, and saves its new rows in {self._waiting} for now."
            warnings.warn(str(cannot_write(self._path, cause, advice)), stacklevel=2)

    def _move_waiting_rows(self) -> None:
        """Move the rows of the `.waiting` file to the results file, and delete the `.waiting` file.

        That file holds the rows that arrived while the results file was locked. An interrupted
        study may have left an incomplete row, or have moved some rows already. Such rows are
        skipped.
        """
        if not self._waiting.exists():
            return
        with open(self._path, "a+b") as stream:
            lines = self._waiting.read_bytes().splitlines(keepends=True)
            stream.seek(0)
            moved = set(lines).intersection(stream)
            stream.writelines(line for line in lines if line.endswith(b"\n") and line not in moved)
            stream.flush()
            os.fsync(stream.fileno())
        self._waiting.unlink()
