"""`haulplan check`, and how the input files are named to those who get the plan."""

from tests.config.days import FLAT, write_day
from tests.support import haulplan

SCENARIO = f"""\
roads: {{edges: edges.csv}}
depots: depots.csv
sites: sites.csv
tariffs:
  steel: {FLAT}
"""


def day_in(folder, sites):
    tables = {"depots": "id,node,stock_t\nD1,A,10\n", "edges": "from,to,length_km\nA,B,5\n"}
    return write_day(folder, scenario=SCENARIO, sites=sites, **tables)


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_check_shows_each_header_and_what_the_day_adds_up_to(tmp_path):
    done = haulplan("check", day_in(tmp_path, "id,node,Weight (kg),Rep\nS1,B,12500,Jo\n"))
    assert done.returncode == 0
    assert {
        "Weight (kg) demand_t kg 12.5 t",
        "Rep not read Jo",
        "steel: 12.5 t ordered, 10 t in stock, so 2.5 t short",
        "No errors.",
    } <= set(lines_of(done.stdout))


def test_check_shows_the_headers_beside_the_errors_too(tmp_path):
    done = haulplan("check", day_in(tmp_path, "id,node,Weight (kg)\nS1,B,lots\n"))
    assert done.returncode == 2 and "row 2, column Weight (kg)" in done.stderr
    assert "Weight (kg) demand_t kg" in lines_of(done.stdout)


def test_the_plans_files_hold_no_path_of_this_machine(tmp_path):
    scenario = day_in(tmp_path / "private", "id,node,Tonnes,Rep\nS1,B,5,Jo\nS2,B,lots,Al\n")
    (tmp_path / "work").mkdir()
    assert haulplan("plan", scenario, "--out", "out", cwd=tmp_path / "work").returncode == 3
    for name in ("plan.json", "map.html"):
        text = (tmp_path / "work" / "out" / name).read_text(encoding="utf-8")
        assert "sites.csv" in text and tmp_path.name not in text
