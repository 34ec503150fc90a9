"""The `map` section."""

import re

from pydantic import field_validator

from .base import Section

# TopPlusOpen, of Germany's mapping agency, is open data that asks for no key and no Referer.
# OpenStreetMap's own servers refuse a page that was opened from disk.
DEFAULT_TILES = (
    "https://sgx.geodatenzentrum.de/wmts_topplus_open/tile/1.0.0"
    "/web_grau/default/WEBMERCATOR/{z}/{y}/{x}.png"
)
_PLACEHOLDER = re.compile(r"\{(?:[szxyr]|-y)\}")


class MapSettings(Section):
    """The base map under `map.html`. The page draws its own roads, so it works without one."""

    tiles: str | None = DEFAULT_TILES
    """The address of the tiles, with `{z}`, `{x}` and `{y}`; `null` for no base map."""
    credit: str | None = None
    """The credit that the provider of your own `tiles` asks for, as plain text."""
    show_tiles: bool = False
    """Whether the page opens with the base map on. While it is off, no server is contacted."""

    @field_validator("tiles")
    @classmethod
    def _is_tile_address(cls, tiles: str | None) -> str | None:
        if tiles is None:
            return None
        placed = {name.replace("-", "") for name in _PLACEHOLDER.findall(tiles)}
        if not (
            re.fullmatch(r"https?://[^\s{}<>\"\\]+", _PLACEHOLDER.sub("0", tiles))
            and placed >= {"{z}", "{x}", "{y}"}
        ):
            raise ValueError("write an address like https://tiles.example.org/{z}/{x}/{y}.png")
        return tiles
