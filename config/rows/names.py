"""Matching a name in a table to the goods, truck types, vehicles and stops that exist."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

from ..tables.cells.cell import Fault, id_of, quoted
from ..tables.cells.words import choose_from

_SEPARATORS = ("[;|\n]", ", ", ",", "[/+&]| and | or ", " ")


class Names:
    """Looks names up among the known ones, ignoring case if only one then matches.

    `aliases` gives known names a second one, as a vehicle has its registration.
    """

    def __init__(
        self, what: str, known: Collection[str], aliases: Mapping[str, str | None] | None = None
    ) -> None:
        self.known = known
        self._what, self._aliases = what, aliases or {}
        self._found: dict[str, str | Fault] = {}

    def find(self, name: str) -> str:
        """The known spelling of a name. Raises Fault, with a suggestion, if there is none."""
        if name not in self._found:
            self._found[name] = self.get(name) or self.fault(name)
        found = self._found[name]
        if isinstance(found, str):
            return found
        raise Fault(found.message, found.remedy)

    def get(self, name: str) -> str | None:
        if name in self.known:
            return name
        alike = self._by_folded.get(name.casefold(), ())
        return alike[0] if len(alike) == 1 else None

    def find_all(self, text: str, separators: Sequence[str] = _SEPARATORS) -> frozenset[str]:
        """The names in a list. One may itself hold a comma or a space, so cut only as needed."""
        if not (name := id_of(text)):
            return frozenset()
        if self.get(name) or not separators:
            return frozenset([self.find(name)])
        pieces = re.split(separators[0], text)
        try:
            return frozenset().union(*(self.find_all(piece, separators[1:]) for piece in pieces))
        except Fault:
            if separators[1:]:
                raise
            raise self.fault(name) from None

    @cached_property
    def _by_folded(self) -> dict[str, list[str]]:
        own: dict[str, list[str]] = {}
        other: dict[str, list[str]] = {}
        for name in self.known:
            own.setdefault(id_of(name).casefold(), []).append(name)
            if alias := self._aliases.get(name):
                other.setdefault(id_of(alias).casefold(), []).append(name)
        return other | own

    def fault(self, name: str) -> Fault:
        """What to say of a name that `get` does not find."""
        message = f"There is no {self._what} {quoted(name)}"
        if alike := self._by_folded.get(name.casefold()):
            return Fault(f"{quoted(name)} could be any of several", choose_from("", alike))
        for known in self.known:
            if known.lstrip("0") == name.lstrip("0"):
                remedy = f"Did you mean {quoted(known)}? Spreadsheets drop leading zeros"
                return Fault(message, remedy)
        return Fault(message, choose_from(name, self.known) if self.known else "The day has none")
