"""The one error for bad input, and the problems that it carries."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input: where it is, and what to do about it.

    `row` counts from 1 as an editor or a spreadsheet shows it; in a YAML file it is the line.
    """

    message: str
    remedy: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        is_yaml = (self.file or "").lower().endswith((".yaml", ".yml"))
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
    """The input cannot be used. `problems` holds everything that was found wrong with it."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class RunError(Exception):
    """The run failed through no fault of the input; the message says what to do."""


def raise_if_any(problems: Iterable[Problem]) -> None:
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
