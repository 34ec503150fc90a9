"""Timed bans, crossings, notices and cut-off depots, from the files to the audited plan."""

import pytest
import typer
import yaml
from typer.testing import CliRunner

from haulplan.flows import plan_day
from haulplan.flows.cli.commands.check import check
from tests.routing.maps import MONDAY, Sketch, position

MORNINGS = {"highway": "pedestrian", "motor_vehicle:conditional": "delivery @ (06:00-11:00)"}
PRICES = {"distance_km": [0, 900], "load_t": [0, 20]}
TARIFF = {"polynomial": PRICES | {"pieces": [{"up_to_t": 20, "coefficients": [[90, 4], [1, 0]]}]}}
both_formats = pytest.mark.parametrize("version", [1, 2])


def write(folder, sketch, version, sites, start="X", drops=1, roads=None, **more):
    """One own lorry of 10 t at the depot. `sites` gives the tonnes for each, by its node."""
    sketch.write(folder / "map.osm")

    def table(name, header, rows):
        lines = (",".join(map(str, (n, *position(*sketch.places[n]), t))) for n, t in rows.items())
        (folder / name).write_text("\n".join([f"id,lat,lon,{header}", *lines]))
        return name

    (folder / "fleet.csv").write_text(f"id,type,depot\nV1,rigid,{start}\n")
    truck = {"payload_t": 10, "tare_t": 8, "height_m": 3, "width_m": 2.5, "length_m": 9}
    if version == 2:
        truck |= {"drops": drops, "cost": {"per_km": 1, "per_h": 10}}
    scenario = {
        "format": version,
        "roads": {"file": "map.osm", **(roads or {})},
        "depots": table("depots.csv", "stock_t", {start: 999}),
        "sites": table("sites.csv", "demand_t", sites),
        "fleet": "fleet.csv",
        "trucks": {"rigid": truck},
        **({"tariffs": {"sand": TARIFF}} if version == 1 else {}),
        **more,
    }
    (folder / "day.yaml").write_text(yaml.safe_dump(scenario))
    return folder / "day.yaml"


def planned(*arguments, **more):
    return plan_day(write(*arguments, **more), MONDAY).plan


def town(tags=MORNINGS):
    """From the depot X, an hour to A. The site B lies in the tagged street, and C does not."""
    places = {"X": (-50_000, 0), "A": (0, 0), "B": (300, 0), "C": (0, 3000)}
    return Sketch(places).roads("XA", "AC").way("AB", tags, name="High Street")


def stays(plan, site):
    return [(v.arrive_min, v.leave_min) for t in plan.vehicles for v in t.visits if v.at == site]


@both_formats
@pytest.mark.parametrize(("first_h", "last_h"), [(6, 11), (14, 16)])
def test_a_street_that_admits_deliveries_gives_its_site_a_window(
    version, first_h, last_h, tmp_path
):
    hours = f"{first_h:02}:00-{last_h}:00"
    sketch = town(MORNINGS | {"motor_vehicle:conditional": f"delivery @ ({hours})"})
    plan = planned(tmp_path, sketch, version, {"B": 10, "C": 20})
    ((arrive_min, leave_min),) = stays(plan, "B")
    assert plan.complete and first_h * 60 < arrive_min < leave_min < last_h * 60
    assert (
        f"Routes use roads that are open only at some hours: High Street ({hours})."
        in plan.warnings
    )


def test_what_does_not_fit_the_streets_hours_is_unmet_for_that_reason(tmp_path):
    plan = planned(tmp_path, town(), 2, {"B": 30})
    (unmet,) = plan.unmet
    assert unmet.quantity_t == 10 and "the hours when its roads are open" in unmet.reason


def test_a_tour_of_several_drops_calls_at_the_timed_street_first(tmp_path):
    sketch = town(MORNINGS | {"motor_vehicle:conditional": "delivery @ (06:00-07:45)"})
    (tour,) = planned(tmp_path, sketch, 2, {"C": 3, "B": 3}, drops=2).vehicles
    assert [visit.at for visit in tour.visits] == list("XXBCX")


def test_a_truck_that_is_at_its_stop_through_a_ban_is_named(tmp_path):
    sketch = town({"hgv:conditional": "no @ (07:30-16:00)"})
    plan = planned(tmp_path, sketch, 1, {"B": 10}, hours={"start": "06:00", "end": "17:05"})
    assert any("closed to them: V1 at B on High Street, 07:" in text for text in plan.warnings)


def test_a_trip_that_comes_home_after_hours_obeys_the_night_ban(tmp_path):
    places = {"X": (0, 0), "A": (500, 0), "C": (250, 2000), "B": (330_000, 0)}
    sketch = Sketch(places).way("XA", {"hgv:conditional": "no @ (20:00-06:00)"}).roads("XCA", "AB")
    (trip,) = planned(tmp_path, sketch, 1, {"B": 10}).trips
    assert trip.back_min > 20 * 60 and trip.return_km > 333


@both_formats
def test_a_crossing_takes_its_duration_but_is_not_driving(version, tmp_path):
    sketch = town({})
    sketch.ways["XA"] = {"route": "ferry", "hgv": "yes", "duration": "04:40", "name": "Sound"}
    sketch.places["W"] = (-51_000, 0)
    plan = planned(tmp_path, sketch.roads("WX"), version, {"B": 10}, "W")
    (tour,) = (vehicle for vehicle in plan.vehicles if vehicle.trips)
    assert stays(plan, "B")[0][0] >= 6 * 60 + 20 + 280
    assert sum(visit.driving_min for visit in tour.visits) == 4
    assert any("ferry" in text and "Sound (280 min)" in text for text in plan.warnings)


@pytest.mark.parametrize("prefer", ["shortest", "fastest", "practical"])
def test_the_plan_warns_of_tolls_narrow_places_and_unread_tags(prefer, tmp_path):
    sketch = town({"toll": "yes", "width": "2.8", "maxbogieweight": "9"})
    unread, toll, narrow = planned(tmp_path, sketch, 2, {"B": 9}, roads={"prefer": prefer}).warnings
    assert "High Street (maxbogieweight=9)" in unread and "High Street (2.8 m)" in narrow
    assert toll == "Routes use toll roads, and no cost includes the toll: High Street."


@both_formats
@pytest.mark.parametrize("tags", [{"maxweight": "3.5"}, {"oneway": "yes"}])
def test_a_depot_that_no_truck_can_use_is_one_warning_also_in_check(version, tags, tmp_path):
    path = write(tmp_path, town({}).way("XA", tags, name="Quarry Road"), version, {"B": 9, "C": 9})
    plan = plan_day(path, MONDAY).plan
    (warning,) = plan.warnings
    assert warning.startswith("Depot X ") and "on Quarry Road" in warning
    assert ["see the warning" in unmet.reason for unmet in plan.unmet] == [True, True]
    app = typer.Typer()
    app.command()(check)
    assert " ".join(CliRunner().invoke(app, [str(path)]).stderr.split()).count(warning) == 1


@both_formats
def test_no_legal_way_back_names_its_road(version, tmp_path):
    (unmet,) = planned(tmp_path, town({"oneway": "yes"}), version, {"B": 9, "C": 9}).unmet
    assert "no legal way back" in unmet.reason and ": one way on High Street" in unmet.reason
