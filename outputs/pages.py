"""Rendering the Jinja templates.

Each page is rendered only once, so users' text is never interpreted as a template.
"""

import json
import marshal
import re
import sys
from functools import cache
from pathlib import Path

import jinja2
import numpy as np
from jinja2 import BytecodeCache, Environment, FileSystemLoader, StrictUndefined
from jinja2.bccache import Bucket
from markupsafe import Markup

from ..config.common.cache import cache_key, load, store
from ..config.common.units import clock
from .formatting import count, label_of, long_date, money, printable

TEMPLATES = Path(__file__).parent / "templates"

PALETTE = ("#0072B2", "#E69F00", "#44AA99", "#882255", "#785EF0", "#D55E00", "#332288", "#7A4B00")
"""Colours that colour-blind readers can tell apart, from the Okabe-Ito, Tol and IBM palettes."""


def render(template: str, /, **values: object) -> str:
    """Render a file of `templates/`, escaping the values."""
    return printable(_environment().get_template(template).render(values))


def script_json(value: object) -> Markup:
    """JSON that is safe inside a <script> element: it cannot contain a closing tag."""
    text = json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return Markup(text.replace("<", "\\u003c"))


def css_escaped(text: str) -> str:
    """Text for a CSS name or string, in which nothing can end the rule or the element."""
    return re.sub(r"[^A-Za-z0-9]", lambda found: f"\\{ord(found[0]):06x}", text)


class _CompiledTemplates(BytecodeCache):
    """Keeps compiled templates in the cache folder: compiling takes longer than rendering."""

    def load_bytecode(self, bucket: Bucket) -> None:
        if stored := load("templates", self._key(bucket)):
            bucket.code = marshal.loads(stored[1]["code"].tobytes())

    def dump_bytecode(self, bucket: Bucket) -> None:
        code = np.frombuffer(marshal.dumps(bucket.code), np.uint8)
        store("templates", self._key(bucket), None, {"code": code})

    def _key(self, bucket: Bucket) -> str:
        return cache_key("outputs", sys.version, jinja2.__version__, bucket.key, bucket.checksum)


@cache
def _asset(name: str) -> Markup:
    return Markup((TEMPLATES / name).read_text(encoding="utf-8"))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
        bytecode_cache=_CompiledTemplates(),
    )
    formats = (clock, css_escaped, long_date, money)
    environment.filters.update({function.__name__: function for function in formats})
    environment.globals.update(asset=_asset, count=count, label_of=label_of)
    return environment
