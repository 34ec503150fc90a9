"""Matching a name in a table to the goods, truck types and depots that exist."""

from collections.abc import Collection

from ..tables.cells.cell import Fault, id_of, quoted
from ..tables.cells.words import choose_from


class Names:
    """Looks names up among the known ones, ignoring case if only one then matches."""

    def __init__(self, what: str, known: Collection[str]) -> None:
        self._what, self._known = what, known
        self._found: dict[str, str | tuple[str, str]] = {name: name for name in known}

    def find(self, name: str) -> str:
        """The known spelling of a name. Raises Fault, with a suggestion, if there is none."""
        if name not in self._found:
            self._found[name] = self._search(name)
        found = self._found[name]
        if isinstance(found, str):
            return found
        raise Fault(*found)

    def _search(self, name: str) -> str | tuple[str, str]:
        alike = [known for known in self._known if id_of(known).casefold() == name.casefold()]
        if len(alike) == 1:
            return alike[0]
        message = f"There is no {self._what} {quoted(name)}"
        for known in self._known:
            if known.lstrip("0") == name.lstrip("0"):
                return message, f"Did you mean {quoted(known)}? Spreadsheets drop leading zeros"
        return message, choose_from(name, self._known)
