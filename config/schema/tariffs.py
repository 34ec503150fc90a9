"""The `tariffs` section: one entry for each kind of goods."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveInt, field_validator, model_validator

from .base import NotNegative, Positive, Section, as_list
from .measures import Tonnes, TonnesOrZero
from .source import TableSource

Degree = Annotated[int, Field(ge=0, le=12)]
Per = Literal[
    "trip", "t", "kg", "100kg", "lb", "100lb", "short-ton", "long-ton", "km", "mi", "t-km", "t-mi"
]


class TariffTable(TableSource):
    """A carrier's rate sheet: just its path, or a mapping with `file` and any of the other keys."""

    carrier: str | None = None
    """The carrier's name in the plan. Default: the file's name, or the sheet's."""
    across: Literal["load", "distance"] | None = None
    """What runs across the header of a grid, where the sheet does not say."""
    distance_unit: Literal["km", "mi"] | None = None
    """The unit of the distances, where the sheet does not say."""
    load_unit: Literal["t", "kg", "lb", "short-ton", "long-ton"] | None = None
    """The unit of the loads, where the sheet does not say."""
    per: Per | None = None
    """What a cell is the price of. Default: what the sheet says, else the whole trip."""
    minimum: NotNegative | None = None
    """The least charge for a trip. Default: what the sheet says, else none."""
    ignore: tuple[str, ...] = ()
    """The headings of columns that are known, and not needed."""
    trucks: PositiveInt | None = None
    """How many trucks the carrier has. Default: any number."""
    distance: Literal["road", "radial"] = "road"
    """Whether it charges for the route driven, or for the straight line between the two ends.
    In format 2 a sheet that says `radial` is radial by default."""
    minimum_load_t: TonnesOrZero | dict[str, TonnesOrZero] = 0
    """A lighter load is charged as this one: one figure, or one for each truck type."""

    @model_validator(mode="before")
    @classmethod
    def _from_plain_source(cls, value: Any) -> Any:
        return dict(value) if type(value) is TableSource else value


class Piece(Section):
    """The polynomial for one range of loads."""

    up_to_t: Positive
    """The heaviest load that this piece prices."""
    coefficients: tuple[tuple[float, ...], ...]
    """`coefficients[i][j]` goes with load^i · distance^j."""

    @field_validator("coefficients")
    @classmethod
    def _not_empty(cls, rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
        if not any(map(any, rows)):
            raise ValueError("a piece needs at least one coefficient that is not 0")
        return rows


class Polynomial(Section):
    """A price surface given by its coefficients."""

    scale: Positive = 1
    """A factor on every price."""
    distance_km: tuple[NotNegative, Positive]
    """The distances for which the polynomial holds."""
    load_t: tuple[NotNegative, Positive]
    """The loads for which it holds."""
    pieces: Annotated[tuple[Piece, ...], Field(min_length=1)]
    """Its pieces, lightest first."""

    @field_validator("distance_km", "load_t")
    @classmethod
    def _ascending(cls, ends: tuple[float, float]) -> tuple[float, float]:
        if ends[0] > ends[1]:
            raise ValueError("the smaller number comes first")
        return ends

    @model_validator(mode="after")
    def _pieces_cover_the_loads(self) -> Self:
        if any(a.up_to_t >= b.up_to_t for a, b in pairwise(self.pieces)):
            raise ValueError("list the pieces lightest first, each with a larger up_to_t")
        if self.pieces[-1].up_to_t < self.load_t[1]:
            raise ValueError(
                f"the last piece ends at {self.pieces[-1].up_to_t:g} t, but load_t goes up to "
                f"{self.load_t[1]:g} t; raise its up_to_t or add a piece"
            )
        return self


class TariffSettings(Section):
    """How one kind of goods is priced."""

    tables: tuple[TariffTable, ...] = ()
    """The carriers' price tables."""
    pricing: Literal["surface", "bands"] = "surface"
    """Fit a surface to the tables, or look each price up. Format 2 looks prices up by default,
    unless they are scattered or `degree` or `breaks_t` is given."""
    carriers: Literal["mean", "cheapest"] = "mean"
    """Charge the carriers' mean, or give each trip to the cheapest, who is named in the plan."""
    degree: tuple[Degree, Degree] | None = None
    """The surface's degrees, `[distance, load]`. Default: chosen by cross-validation."""
    breaks_t: tuple[Tonnes, ...] | None = None
    """The loads at which the surface's pieces end; `[]` for one piece. Default: as `degree`."""
    polynomial: Polynomial | None = None
    """A surface given by its coefficients, in place of tables."""
    hazardous: bool = False
    """Keep these goods off roads that are closed to hazardous loads."""
    factor: Positive = 1
    """A factor on every price, such as 1.08 for a rise of 8 %."""

    @field_validator(
        "tables", mode="before", json_schema_input_type=TariffTable | tuple[TariffTable, ...]
    )
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return as_list(value)

    @field_validator(
        "degree", mode="before", json_schema_input_type=Degree | tuple[Degree, Degree] | None
    )
    @classmethod
    def _same_for_both(cls, value: Any) -> Any:
        return (value, value) if isinstance(value, int | str) else value

    @model_validator(mode="after")
    def _one_way_to_price(self) -> Self:
        shaped = self.degree is not None or self.breaks_t is not None
        if bool(self.tables) == (self.polynomial is not None):
            raise ValueError("give either `tables` or `polynomial`")
        if self.polynomial and (shaped or self.pricing == "bands" or self.carriers == "cheapest"):
            raise ValueError("`pricing`, `carriers`, `degree` and `breaks_t` apply to tables only")
        if shaped and self.pricing == "bands":
            raise ValueError("a degree and breaks shape a surface, but `bands` fits none")
        return self
