"""Writing YAML with comments, line by line. A YAML library would drop the comments."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence

Lines = list[str]

_WIDTH = 94  # characters, before a line is indented
_PLAIN = re.compile(r"(?:[\w/£€$]|\.\.?/)[\w ./()£€$%+&=<>-]*(?<! )")
_NOT_TEXT = ("null", "true", "false", "yes", "no", "on", "off")


def scalar(text: str) -> str:
    """The text, in quotes if YAML would read it as something else."""
    if _PLAIN.fullmatch(text) and text.lower() not in _NOT_TEXT:
        return text
    return "'" + "".join(c if c.isprintable() else " " for c in text).replace("'", "''") + "'"


def inline_list(texts: Iterable[str]) -> str:
    return f"[{', '.join(map(scalar, texts))}]"


def inline_mapping(values: Mapping[str, str]) -> str:
    """The values are YAML already."""
    return "{" + ", ".join(f"{scalar(key)}: {value}" for key, value in values.items()) + "}"


def comment(text: str) -> Lines:
    printable = "".join(c if c.isprintable() else " " for c in text)
    wrapped = textwrap.wrap(printable, _WIDTH - 2, break_long_words=False, break_on_hyphens=False)
    return [f"# {line}" for line in wrapped]


def section(key: str, lines: Sequence[str]) -> Lines:
    """The lines indented under the key; nothing if there are none."""
    return [f"{scalar(key)}:", *(f"  {line}" for line in lines)] if lines else []


def items(mappings: Iterable[Sequence[str]]) -> Lines:
    """A list of mappings, each of which starts with a key."""
    return [f"{' ' if n else '-'} {line}" for lines in mappings for n, line in enumerate(lines)]
