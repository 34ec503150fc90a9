"""The errors that haulplan raises, and the problems that describe bad input."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

DICT_NAME = "scenario dict"
"""What messages call a scenario that is no file."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input: where it is, and what to do about it.

    Attributes
    ----------
    message : str
        What is wrong.
    remedy : str
        What to do about it. May be empty.
    file : str or None
        The file, with its sheet if it is a workbook of several.
    row : int or None
        The row, counted from 1 as a spreadsheet shows it. In a YAML file, the line.
    column : str or None
        The column's header or letter. In a YAML file, the key.

    Examples
    --------
    >>> print(Problem("The cell is empty", "Fill it in", "sites.csv", 4, "demand_t"))
    sites.csv, row 4, column demand_t: The cell is empty. Fill it in.
    """

    message: str
    remedy: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        is_yaml = (self.file or "").lower().endswith((".yaml", ".yml", DICT_NAME))
        row_word, column_word = ("line", "key") if is_yaml else ("row", "column")
        parts = (
            self.file,
            None if self.row is None else f"{row_word} {self.row}",
            None if self.column is None else f"{column_word} {self.column}",
        )
        where = ", ".join(part for part in parts if part)
        sentences = " ".join(_sentence(text) for text in (self.message, self.remedy) if text)
        return f"{where}: {sentences}" if where else sentences


class InputError(Exception):
    """The input cannot be used.

    Attributes
    ----------
    problems : tuple of Problem
        Everything that was found wrong, without duplicates. `str(error)` gives one a line.

    Examples
    --------
    >>> error = InputError(Problem("The table is empty", file="sites.csv"))
    >>> [problem.file for problem in error.problems]
    ['sites.csv']
    """

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class RunError(Exception):
    """The run failed for a reason other than its input, such as a server that is down.

    The message says what to do.

    Examples
    --------
    >>> print(RunError("The roads could not be downloaded. Try again later."))
    The roads could not be downloaded. Try again later.
    """


def raise_if_any(problems: Iterable[Problem]) -> None:
    """Raise one InputError with all the problems, if there are any."""
    if found := tuple(problems):
        raise InputError(*found)


@contextmanager
def gather(problems: list[Problem]) -> Iterator[None]:
    """Add an InputError's problems to the list and carry on, so that all are reported together."""
    try:
        yield
    except InputError as error:
        problems.extend(error.problems)


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."
