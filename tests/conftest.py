"""Keeps every test off the network and out of the home folder, and sets the order of files."""

import os
import tempfile
from pathlib import Path

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

_home = tempfile.TemporaryDirectory(prefix="haulplan-tests-", ignore_cleanup_errors=True)
for _name in [name for name in os.environ if name.startswith(("PREFECT_", "HAULPLAN_"))]:
    if _name != "HAULPLAN_REQUIRE_BROWSER":
        del os.environ[_name]
os.environ.update(
    HAULPLAN_CACHE_DIR=str(Path(_home.name) / "cache"),
    HAULPLAN_OVERPASS_URL="http://127.0.0.1:9/api",
    HAULPLAN_NOMINATIM_URL="http://127.0.0.1:9",
    PREFECT_HOME=str(Path(_home.name) / "prefect"),
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    DO_NOT_TRACK="1",
)


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left with one of them at the end."""
    longest = ("test_prefect.py", "test_in_browser.py", "test_manual.py", "test_firms.py")
    items.sort(key=lambda item: item.path.name not in longest)
