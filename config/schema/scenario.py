"""The top level of scenario.yaml."""

import datetime
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ..common.units import clock, from_clock
from ..tables.cells.cell import Fault
from ..tables.cells.dates import read_time
from ..tables.cells.words import nearest
from .base import InputPath, Section
from .changes import Changes
from .cron import checked_cron
from .download import Download
from .map import MapSettings
from .planner import Planner
from .roads import Roads
from .source import Tables, TableSource
from .tariffs import TariffSettings
from .trucks import Driving, TruckType

FORMAT = 2


class Hours(Section):
    """The working day."""

    start: str = "06:00"
    """When the first truck may start loading."""
    end: str = "18:00"
    """When the last truck is back. An end before the start is on the next day."""

    @field_validator("start", "end")
    @classmethod
    def _is_time(cls, text: str, info: ValidationInfo) -> str:
        if text.isdecimal() and len(text) > 2:  # other YAML tools turn 19:00 into 1140
            raise ValueError(f"{text} is not a time of day. Write it as HH:MM")
        try:
            time_min = read_time(text)
        except Fault as fault:
            raise ValueError(f"{fault.message}. {fault.remedy}") from None
        if info.field_name == "start" and time_min >= 24 * 60:
            raise ValueError("the day must start before 24:00")
        return clock(time_min)

    @property
    def start_min(self) -> int:
        return from_clock(self.start)

    @property
    def end_min(self) -> int:
        end_min = from_clock(self.end)
        return end_min if end_min > self.start_min else end_min + 24 * 60


class Scenario(Section):
    """Everything that a plan is made from, apart from the date.

    It is frozen. Its attributes are the keys of `scenario.yaml`, which the manual lists.
    `load_scenario` reads one from a file.

    Examples
    --------
    >>> scenario = Scenario(
    ...     depots="depots.csv", sites="sites.csv", tariffs={"sand": {"tables": "rates.csv"}}
    ... )
    >>> scenario.hours.start
    '06:00'
    """

    format: Literal[1, 2] = 1
    """The version of this file's format. Write 2 in a new scenario."""
    extend: InputPath | None = None
    """Another scenario, whose keys this one takes over and changes."""
    name: Annotated[str, Field(min_length=1, max_length=200)] = "scenario"
    """The name on the plan and of its folder. Default: the file's name, or its folder's if the
    file is `scenario.yaml`."""
    units: Literal["metric", "imperial", "us"] = "metric"
    """The units that people read: `imperial` is miles and tonnes, `us` miles and short tons.
    With `us`, a plain "ton" in any input is a short ton."""
    language: Literal["en", "de"] = "en"
    """The language of the drivers' sheets."""
    currency: str | None = None
    """The currency of all prices and costs, such as `EUR`."""
    timezone: str | None = None
    """An IANA time zone, for the schedule and today's date. Default: this machine's."""
    hours: Hours = Hours()
    schedule: str | None = None
    """A cron expression of five fields, for `serve`."""
    roads: Roads = Roads()
    download: Download = Download()
    depots: Tables
    """The depots and their stock."""
    sites: Tables | None = None
    """The sites. With `orders` it is an address book; without, its rows are the orders."""
    orders: Tables | None = None
    """The orders, each with a `site` or a place of its own."""
    fleet: Tables | None = None
    """The vehicles that you own."""
    decisions: TableSource | None = None
    """The dispatcher's decisions. Default: `NAME.decisions.csv` beside `NAME.yaml`, if any."""
    trucks: dict[str, TruckType] = {}
    """The truck types, by name. With none, each lane carries one consignment of any size."""
    driving: Driving = Driving()
    tariffs: dict[str, TariffSettings] = {}
    """The tariff of each kind of goods, by name. Format 1 requires one. In format 2, `"*"` stands
    for all other goods, and goods with no tariff are not given to carriers."""
    planner: Planner = Planner()
    map: MapSettings = MapSettings()
    changes: Changes = Changes()

    @property
    def zone(self) -> ZoneInfo | None:
        """The time zone, or None for this machine's."""
        return ZoneInfo(self.timezone) if self.timezone else None

    def tables(self, key: Literal["depots", "sites", "orders", "fleet"]) -> tuple[TableSource, ...]:
        """The tables under this key, whether the scenario gives none, one or a list."""
        given = getattr(self, key)
        return (given,) if isinstance(given, TableSource) else given or ()

    def tariff_key(self, goods: str) -> str | None:
        """The entry of `tariffs` that prices these goods: their own, or `*`, or None."""
        return next((key for key in (goods, "*") if key in self.tariffs), None)

    def is_hazardous(self, goods: str) -> bool:
        key = self.tariff_key(goods)
        return key is not None and self.tariffs[key].hazardous

    def today(self) -> datetime.date:
        """Today's date in the scenario's time zone."""
        return datetime.datetime.now(self.zone).date()

    @model_validator(mode="before")
    @classmethod
    def _format_2_defaults(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and cls._from_text(keys.get("format")) == 2:
            roads = keys.get("roads", {})
            if isinstance(roads, dict):
                return keys | {"roads": {"prefer": "practical"} | roads}
        return keys

    @field_validator("format", mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        return int(float(value)) if value in ("1", "1.0", "2", "2.0") else value

    @field_validator("timezone")
    @classmethod
    def _is_zone(cls, name: str | None) -> str | None:
        try:
            return None if name is None else ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            zones = sorted(available_timezones())
            city = [zone for zone in zones if zone.lower().endswith(f"/{name}".lower())]
            near = city[0] if city else nearest(name or "", zones)
            remedy = f"Did you mean {near}?" if near else "Write one like Europe/Berlin"
            raise ValueError(f"{name!r} is not a time zone. {remedy}") from None

    @field_validator("schedule")
    @classmethod
    def _is_cron(cls, text: str | None, info: ValidationInfo) -> str | None:
        return None if text is None else checked_cron(text, info.data.get("format", 1))
