"""The `download` section: the outside services that supply roads and addresses."""

from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field

from .base import InputPath, NotNegative, Positive, Section


def server_url(text: str) -> str:
    """The address without its last slash; a ValueError if it is not that of a web server."""
    url = text.strip().rstrip("/")
    try:
        parts = urlsplit(url)
        is_valid = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid or not url.isprintable() or " " in url:
        raise ValueError("this is not a server's address; write it as https://host/path")
    return url


def _header_text(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        raise ValueError("this is sent in a header; write it on one line, with no accents")
    return text.strip()


ServerUrl = Annotated[str, AfterValidator(server_url)]


class Download(Section):
    """The services that supply roads and addresses, and how long to trust their answers."""

    overpass_url: ServerUrl = "https://overpass-api.de/api"
    """The Overpass server, for roads. `HAULPLAN_OVERPASS_URL` overrides it."""
    nominatim_url: ServerUrl = "https://nominatim.openstreetmap.org"
    """The Nominatim server, for addresses and places. `HAULPLAN_NOMINATIM_URL` overrides it."""
    contact: Annotated[str, AfterValidator(_header_text), Field(max_length=200)] | None = None
    """An email or web address, sent with each request so that a server's operator can reach you."""
    positions: InputPath | None = None
    """A table of addresses and their positions, as `haulplan check --positions` writes it."""
    max_age_days: Positive = 7
    """Downloaded roads older than this are fetched again."""
    max_area_km2: Positive = 50_000
    """A larger area, with its margin for detours, is not downloaded."""
    deadline_s: Annotated[float, Field(gt=0, le=86_400)] = 600
    """One tile or one address is given up after this long, retries included."""
    retries: Annotated[int, Field(ge=0, le=10)] = 3
    """How often a failed request is made again."""
    backoff_s: NotNegative = 2
    """The wait before the first retry. It doubles each time; a server may ask for more."""
    address_gap_s: Annotated[float, Field(ge=0, le=3600)] = 1
    """The least time between two look-ups. The public Nominatim server always gets at least 1."""
