"""A YAML file as a tree in which every value has its line number.

Scalars stay text, and the schema says what they are. So `no` can be an id, `06:00` is a time and
not 360, and `010` keeps its zero.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from ..common import limits
from ..common.errors import InputError, Problem
from ..schema.base import ScenarioText, TableName
from ..tables.cells.cell import Fault, quoted, tidy
from ..tables.files.decoding import decode
from ..tables.files.source import read_bytes, shown_path, without_settings

_NULLS = ("null", "Null", "NULL", "~")
_QUOTED_PATH = re.compile(r'"[^"\n]*\\[^"\n]*\.[A-Za-z]{2,7}"')
_BACKSLASH = re.compile(r'\\\\|\\(?![/"]|x[0-9A-F]{2}|x[c-f][0-9a-f]|u[0-9a-fA-F]{4})')
_CURLY_QUOTED = re.compile(r"[“„”‘’](.*)[“”‘’]")


@dataclass(frozen=True)
class Node:
    """A mapping, a list or a scalar, with the file and line that it came from."""

    value: "dict[str, Node] | list[Node] | str | None"
    file: Path
    line: int | None
    """The line of its key, if it has one."""
    is_blank: bool = False
    """Nothing was written, not even `null`."""
    size: int = 1
    depth: int = 1
    warnings: tuple[str, ...] = ()
    """Warnings about the whole file. Set on the root only."""

    @property
    def entries(self) -> "dict[str, Node]":
        return self.value if isinstance(self.value, dict) else {}

    @property
    def items(self) -> "list[Node]":
        """The items of a list. A single value counts as a list of one."""
        return self.value if isinstance(self.value, list) else [self]

    def plain(self) -> Any:
        """The tree as dicts, lists and text, for the schema to validate."""
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        if self.value is None or isinstance(self.value, TableName):
            return self.value
        text = ScenarioText(self.value)
        text.folder = self.file.parent
        return text

    def problem(self, key: str | None, message: str, remedy: str = "") -> Problem:
        return Problem(message, remedy, shown_path(self.file), self.line, key)


def read_yaml(path: Path, problems: list[Problem]) -> Node:
    """Parse a file. Raises InputError if that fails; lesser problems are added to the list."""
    try:
        text, warning = decode(read_bytes(path, limits.YAML_BYTES))
    except Fault as fault:
        remedy = "A scenario is a YAML file; `haulplan init` writes one"
        raise InputError(Problem(fault.message, remedy, shown_path(path))) from None
    text = re.sub(r"\r\n?", "\n", text)
    text = _QUOTED_PATH.sub(lambda found: _BACKSLASH.sub("/", found[0]), text)
    errors = []
    for spaced in _without_tabs(text):
        try:
            builder = _Builder(path, yaml.parse(spaced, yaml.SafeLoader))
            tree = builder.document()
        except (yaml.YAMLError, ValueError, OverflowError) as error:
            errors.append(error)
        else:
            problems += builder.problems
            warnings = (f"{shown_path(path)}: {without_settings(warning)}.",) if warning else ()
            return replace(tree, warnings=warnings)
    raise InputError(_syntax_problem(errors[0], text, path))


def _without_tabs(text: str) -> Iterator[str]:
    """YAML forbids tabs, so try them at each usual width."""
    for width in (2, 4, 8) if "\t" in text else (0,):
        lines = [(line, len(line) - len(line.lstrip(" \t"))) for line in text.split("\n")]
        yield "\n".join(
            line[:indent].expandtabs(width) + line[indent:].replace("\t", " ")
            for line, indent in lines
        )


def _syntax_problem(error: Exception, text: str, path: Path) -> Problem:
    at = text.count("\n", 0, getattr(error, "position", 0))
    what = "it holds a character that YAML does not allow"
    if isinstance(error, yaml.MarkedYAMLError) and (mark := error.problem_mark):
        # An unclosed bracket or quote is detected further down, so report where it opened.
        opened = error.context_mark if re.search("flow|quoted|key", error.context or "") else None
        at, what = (opened or mark).line, error.problem or what
    line = [*text.split("\n"), ""][at]
    if "\t" in line:
        remedy = "Indent with spaces, not tabs"
    elif "escape" in what:
        remedy = "Write paths with /, or in single quotes"
    elif re.search(r": +[*@%`,]|: .*: ", line) and "{" not in line:
        remedy = "Put the value in quotes"
    else:
        remedy = "Check its indentation, brackets and quotes, and the space after each colon"
    message = f"{quoted(line)} is not valid YAML: {what}"
    return Problem(message, remedy, shown_path(path), at + 1)


@dataclass
class _Builder:
    file: Path
    events: Iterator[Any]
    anchors: dict[str, Node] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    def document(self) -> Node:
        starts = (event for event in self.events if isinstance(event, yaml.DocumentStartEvent))
        trees = (self._node(next(self.events), 1) for _ in starts)
        filled = (tree for tree in trees if tree.value is not None)
        tree = next(filled, Node(None, self.file, 1))
        if second := next(filled, None):
            raise InputError(second.problem(None, "A second document starts here", "Keep one"))
        return tree

    def _node(self, event: Any, level: int) -> Node:
        node = Node(None, self.file, event.start_mark.line + 1)
        if level > limits.YAML_DEPTH:
            raise _too_large(node)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                message = f"No anchor {quoted(f'&{event.anchor}')} is complete before this line"
                raise InputError(node.problem(None, message, "If the * is text, put it in quotes"))
            return self.anchors[event.anchor or ""]
        if event.tag and not re.fullmatch(r"!|.*:(str|int|float|bool|null|map|seq)", event.tag):
            self.problems.append(node.problem(None, "YAML tags are not read", "Remove the !tag"))
        if isinstance(event, yaml.ScalarEvent):
            node = _scalar(event, node)
        else:
            children = list(self._children(level))
            size = 1 + sum(child.size for child in children)
            depth = 1 + max((child.depth for child in children), default=0)
            if size > limits.YAML_VALUES or depth > limits.YAML_DEPTH:
                raise _too_large(node)
            is_list = isinstance(event, yaml.SequenceStartEvent)
            value = children if is_list else self._mapping(children)
            node = replace(node, value=value, size=size, depth=depth)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _children(self, level: int) -> Iterator[Node]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield self._node(event, level + 1)

    def _mapping(self, children: list[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, node in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                self.problems.append(key.problem(None, "A key must be a name", "Put it in quotes"))
            elif key.value == "<<" and all(isinstance(source.value, dict) for source in node.items):
                for source in node.items:
                    merged = source.entries | merged
            elif key.value in own:
                message = f"This key is given twice; it is also on line {own[key.value].line}"
                self.problems.append(key.problem(key.value, message, "Keep one"))
            else:
                own[key.value] = replace(node, line=key.line)
        return merged | own


def _scalar(event: yaml.ScalarEvent, node: Node) -> Node:
    # JSON writes a character beyond U+FFFF as two escapes.
    text = tidy(event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")) or ""
    if event.style:
        return replace(node, value=text)
    if not text or text in _NULLS:
        return replace(node, is_blank=not text)
    return replace(node, value=curly[1] if (curly := _CURLY_QUOTED.fullmatch(text)) else text)


def _too_large(node: Node) -> InputError:
    message = (
        f"This is past the limit of {limits.YAML_DEPTH} levels or {limits.YAML_VALUES:,} values, "
        "with aliases written out"
    )
    return InputError(node.problem(None, message, "Put large data in tables"))
