"""How a package declares the columns of its table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["text", "id", "number", "yes_no", "date", "time", "lat", "lon"]


@dataclass(frozen=True)
class Column:
    """One column that a table may have: its headers, its kind of value and its valid range."""

    name: str
    """Ends in its unit, if it has one: `length_km` also finds `Length` and `Length (mi)`."""
    kind: Kind = "text"
    """A `time` is read as minutes since midnight."""
    unit: str | None = None
    required: bool = True
    """The header must be there and, unless `blank_ok`, every cell filled."""
    synonyms: tuple[str, ...] = ()
    """Other headers, without units, the likeliest first."""
    minimum: float | None = None
    maximum: float | None = None
    doubtful_above: float | None = None
    """A larger number is read, but is likely in another unit, and gets a warning."""
    doubtful_unitless_above: float | None = None
    """The same, for numbers whose unit neither the header nor the cell states."""
    positive: bool = False
    words: Mapping[str, object] = field(default_factory=dict)
    """Further spellings, in lower case, and their values."""
    blank_ok: bool = False
    incidental: bool = False
    """No plan depends on it, so of several headers that fit, the first is read."""
    catch_typos: bool = True
    """A header that is one typing error from this column's is an error."""
    preferred: tuple[str, ...] = ()
    """Headers that say more than `name` does, and so win over it."""
    per: str | None = None
    """The numbers are prices for one of this unit, or for a `day`: `£/mile` becomes per km."""
    unless: str | None = None
    """Another column, beside which this one is not required."""
    beside: str | None = None
    """Another column, without which this one has no use and is named as not read."""
    evidence: Callable[[object], bool] | None = None
    """Its headers have other meanings too, so one counts only if this holds for a cell under it."""
    implied_unit: tuple[str, str] | None = None
    """The header of another program's table, and the unit of this column in such a table."""
    summed: bool = False
    """An optional column of quantities that add up, as required numbers are taken to."""
    lenient: bool = False
    """It takes no header that another column fits, and a value that cannot be read only warns."""

    @property
    def stem(self) -> str:
        """The name without its unit."""
        return self.name.removesuffix(f"_{self.unit}")

    @property
    def adds_up(self) -> bool:
        return self.kind == "number" and (self.required or self.summed)

    @property
    def must_be_filled(self) -> bool:
        return self.required and not self.blank_ok


_LAT = ("lat", "latitude", "breite", "breitengrad", "latitud", "latitudine", "y", "y coord")
_LON = (
    *("lon", "longitude", "lng", "long", "lange", "laenge", "langengrad", "laengengrad"),
    *("longitud", "longitudine", "x", "x coord"),
)
_BOTH = (
    *("lat lon", "lat long", "lat lng", "latitude longitude", "lon lat", "long lat", "lng lat"),
    *("longitude latitude", "coordinates", "coords", "position", "gps", "gps coordinates"),
    *("koordinaten", "coordonnees", "coordenadas", "wkt", "geometry", "location"),
)
_PREFIXES = {
    "from": ("from", "origin", "start", "source"),
    "to": ("to", "destination", "dest", "end", "target"),
    "": ("", "gps", "geo", "site", "depot"),
}


def position_columns(prefix: str = "", required: bool = True) -> tuple[Column, Column]:
    """`<prefix>lat` and `<prefix>lon`. A file may also hold both in one cell."""
    return (
        Column(f"{prefix}lat", "lat", required=required, synonyms=_prefixed(prefix, _LAT)),
        Column(f"{prefix}lon", "lon", required=required, synonyms=_prefixed(prefix, _LON)),
    )


def lon_name(lat: str) -> str:
    """The name of the longitude that goes with this latitude."""
    return lat.removesuffix("lat") + "lon"


def one_cell_column(lat: Column) -> Column:
    """The column that may hold this latitude and its longitude together in one cell."""
    prefix = lat.name.removesuffix("lat")
    synonyms = _prefixed(prefix, (*_BOTH, "") if prefix else _BOTH)
    return Column(f"{prefix}position", required=False, synonyms=synonyms)


def _prefixed(prefix: str, names: tuple[str, ...]) -> tuple[str, ...]:
    word = prefix.strip("_")
    return tuple(
        spelling
        for first in _PREFIXES.get(word, (word,))
        for name in names
        for spelling in (f"{first} {name}", f"{name} {first}")
    )
