"""Deciding whether the comma or point in a number like 1,250 is the decimal mark.

The user's setting comes first, then the column's other numbers, then the rest of the file.
If none of them decides it, the cell is reported as ambiguous.
"""

from dataclasses import dataclass

from .cell import Ambiguity, quoted

_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Style:
    """How the whole file writes numbers. Used where a column alone does not decide the mark."""

    decimal: str | None = None
    """The decimal mark that the user set."""
    separator: str | None = None
    decimal_marks: frozenset[str] = frozenset()
    group_marks: frozenset[str] = frozenset()


@dataclass
class Marks:
    """The evidence for one column's decimal mark."""

    style: Style
    given: str | None
    proved: set[str]
    """The decimal marks of numbers like 12,5 or 1,234.5, which have only one reading."""
    doubted: set[str]
    """The marks of numbers like 1,250, which have two readings."""
    has_whole_numbers: bool
    """Whether the column also has numbers with no mark."""
    _inferred: str | None = None

    @property
    def warnings(self) -> tuple[str, ...]:
        if len(self.proved) > 1:
            return ("Both points and commas are read as decimal marks here",)
        return (self._inferred,) if self._inferred else ()

    def settle(self, text: str, digits: str, unit: str | None, currency: str | None) -> str:
        """The digits with the ambiguous mark replaced by a decimal point, or removed."""
        mark = digits[-4]
        decimal = self.given or (min(self.proved) if len(self.proved) == 1 else None)
        if not decimal and not self.proved and len(self.doubted) == 1:
            in_whole_units = unit in ("kg", "lb")  # nobody weighs a load to the gram
            if mark == ".":
                decimal = self._infer_for_point(in_whole_units)
            else:
                decimal = self._infer_for_comma(in_whole_units or currency in ("$", "USD", "GBP"))
            if decimal and not (mark == decimal == "." and self._is_plain_format(digits)):
                role = "the decimal mark" if decimal == mark else "a thousands separator"
                self._inferred = self._inferred or (
                    f"The {_NAMES[mark]} in {quoted(text)} is read as {role}, based on the rest "
                    "of the file. If that is wrong, write the numbers without a thousands "
                    "separator and with a fourth decimal, or set the table's `decimal`"
                )
        if not decimal:
            raise Ambiguity(
                f"{quoted(text)} is ambiguous: it is {digits.replace(mark, '')} if the "
                f"{_NAMES[mark]} separates thousands, and {float(digits.replace(mark, '.')):g} if "
                "it is the decimal mark",
                "Write such numbers without a thousands separator or with a fourth decimal, or "
                'set the table\'s `decimal` to "." or ","',
            )
        return digits.replace(mark, "." if mark == decimal else "")

    def _infer_for_point(self, in_whole_units: bool) -> str | None:
        shown, separator = self.style.decimal_marks, self.style.separator
        if shown == {","}:
            return None if separator == "," and not in_whole_units else ","
        if in_whole_units:
            return None
        if separator == "," or shown == {"."}:
            return "."
        # Semicolons come from a decimal-comma country; 1.400 beside 800 looks like thousands.
        return None if separator == ";" or self.has_whole_numbers else "."

    def _infer_for_comma(self, has_no_third_decimal: bool) -> str | None:
        shown = self.style.decimal_marks
        if shown == {","}:
            return ","
        english = shown == {"."} or (not shown and self.style.separator != ";")
        return "." if english and (has_no_third_decimal or "," in self.style.group_marks) else None

    def _is_plain_format(self, digits: str) -> bool:
        """Whether the point is clearly decimal, so that no warning is needed.

        1.400 beside 800 is not clear: a program that pads 1.4 would also write 800.000.
        """
        padded = self.has_whole_numbers and digits.endswith("0")
        return (
            not padded
            and self.style.separator != ";"
            and (self.style.separator == "," or self.style.decimal_marks == {"."})
        )
