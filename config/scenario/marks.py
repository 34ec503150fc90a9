"""The marks that `haulplan init --from` leaves where only the user knows the value."""

from collections.abc import Iterator

from ..common.errors import Problem
from ..common.text import join_names
from .yaml_tree import Node

MARK = "FILL_IN"


def marked_lines(tree: Node) -> list[Problem]:
    """One problem for each line that still has a mark."""
    lines: dict[tuple[str, int], list[tuple[Node, tuple[str, ...]]]] = {}
    for node, keys in _marks(tree, ()):
        lines.setdefault((str(node.file), node.line or 0), []).append((node, keys))
    problems = []
    for _, marks in sorted(lines.items()):
        node, keys = marks[0]
        names = [own[-1] for _, own in marks if own]
        which = f" for {join_names(names)}" if names[1:] else ""
        message = f"This line still says {MARK}{which}"
        remedy = "Write your own value there; the comment above it says what is wanted"
        problems.append(node.problem(".".join(keys[:-1] if which else keys), message, remedy))
    return problems


def _marks(node: Node, keys: tuple[str, ...]) -> Iterator[tuple[Node, tuple[str, ...]]]:
    if isinstance(node.value, list):
        for item in node.value:
            yield from _marks(item, keys)
    elif isinstance(node.value, str) and MARK in node.value.split():
        yield node, keys
    for key, entry in node.entries.items():
        yield from _marks(entry, (*keys, key))
