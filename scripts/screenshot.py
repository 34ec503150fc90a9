"""Take the README's picture: the Monaco example's map. Run as `python -m scripts.screenshot`."""

import datetime
import tempfile
from pathlib import Path

from benchmarks.browser import chromium, visit
from haulplan.flows.pipeline import plan_day
from haulplan.outputs.publish.publish import write_files

ROOT = Path(__file__).parents[1]
PICTURE = ROOT / "docs" / "map.png"
DATE = datetime.date(2027, 3, 2)  # fixed, so that the picture changes only when the page does


def main() -> None:
    planned = plan_day(ROOT / "config" / "examples" / "monaco" / "scenario.yaml", DATE)
    window = {"viewport": {"width": 1360, "height": 940}}
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        write_files(planned, Path(folder))
        with visit(browser, Path(folder) / "map.html", **window) as opened:
            shot = opened.page.screenshot()
    if opened.errors:
        raise SystemExit(f"The page failed: {opened.errors}")
    PICTURE.write_bytes(shot)
    print(f"{PICTURE}: {PICTURE.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
