import shutil
import time
from itertools import pairwise

import pytest

from haulplan.config.common.errors import InputError
from haulplan.config.schema.download import Download
from haulplan.routing.download import nominatim, service
from haulplan.routing.download.geocode import locate_stops, write_positions
from haulplan.routing.download.positions import read_positions
from haulplan.routing.download.service import DownloadError, Server
from tests.routing.download.days import DEPOT, SITE, day_of
from tests.routing.mock_services import MockNominatim, place

YARD, HOUSE = "Hafenstraße 1 & 2, Mannheim", "Ringweg 5, Ketsch"
PLACES = {
    YARD: [place("1, Hafenstraße, Mannheim", *DEPOT)],
    HOUSE: [place("5, Ringweg, Ketsch", *SITE), place("Ringweg, Ulm", 48.4, 10.0, rank=26)],
    "Ketsch": [place("Ketsch, Rhein-Neckar", 49.37, 8.53, rank=16)],
    "B 36": [place("B 36, Ketsch", *SITE, rank=26, half_degrees=0.02)],
    "Ringweg": [place("Ringweg, Ketsch", *SITE, rank=26), place("Ringweg, Ulm", 48.4, 10, rank=26)],
}


@pytest.fixture
def server(serve):
    return serve(MockNominatim(PLACES))


def days_later(monkeypatch, days):
    later_s = time.time() + days * 86_400
    monkeypatch.setattr(nominatim.time, "time", lambda: later_s)


def test_a_day_without_addresses_is_left_alone(cache):
    day = day_of()
    assert locate_stops(day) == (day, ())
    assert not cache.exists()


def test_addresses_become_positions_and_each_match_is_shown(server):
    day, lines = locate_stops(day_of([YARD], [HOUSE, (49.5, 8.5)]))
    positions = [(stop.lat, stop.lon) for stop in (*day.depots.values(), *day.sites.values())]
    assert positions == [DEPOT, SITE, (49.5, 8.5)]
    assert lines[1] == f'site S1: "{HOUSE}" is 5, Ringweg, Ketsch (49.42000, 8.63000)'
    assert "OpenStreetMap contributors" in lines[-1]
    assert day.warnings == day.unread == ()
    assert server.requests[0].user_agent.startswith("haulplan/")


def test_an_address_is_asked_for_once_however_it_is_spaced(server):
    locate_stops(day_of([YARD], [HOUSE, " ringweg  5, KETSCH", "Nowhere"]))
    locate_stops(day_of([YARD], [HOUSE, "Nowhere"]))
    assert [asked.fields["q"] for asked in server.requests] == [YARD, HOUSE, "Nowhere"]


def test_an_address_that_was_not_found_is_tried_again_after_a_day(server, monkeypatch):
    locate_stops(day_of([YARD], ["Nowhere"]))
    days_later(monkeypatch, 2)
    locate_stops(day_of([YARD], ["Nowhere"]))
    assert [asked.fields["q"] for asked in server.requests] == [YARD, "Nowhere", "Nowhere"]


def test_an_old_match_stands_in_when_the_server_is_down(server, monkeypatch):
    first = locate_stops(day_of([YARD], [HOUSE]))
    days_later(monkeypatch, 200)
    server.always = "403"
    assert locate_stops(day_of([YARD], [HOUSE])) == first
    assert len(server.requests) == 3


def test_the_gap_holds_between_addresses_retries_and_runs(serve):
    server = serve(MockNominatim(PLACES, faults=["503"]))
    locate_stops(day_of([YARD], [HOUSE], address_gap_s=0.2))
    locate_stops(day_of([YARD], ["Ketsch"], address_gap_s=0.2))
    times_s = [asked.time_s for asked in server.requests]
    assert len(times_s) == 4
    assert min(later - earlier for earlier, later in pairwise(times_s)) >= 0.18


def test_no_setting_makes_the_public_server_be_asked_faster_than_its_policy():
    settings = Download(address_gap_s=0)
    public = Server("Nominatim", settings.nominatim_url, settings)
    assert nominatim.least_gap_s(public, scheduled=False) == 1
    assert nominatim.least_gap_s(public, scheduled=True) == 15
    assert nominatim.least_gap_s(Server("Nominatim", "http://127.0.0.1:9", settings), True) == 0


def test_bulk_geocoding_on_the_public_server_is_refused(server, monkeypatch):
    monkeypatch.setattr(service, "_PUBLIC_HOSTS", ("127.0.0.1",))
    with pytest.raises(InputError, match="501 new addresses"):
        locate_stops(day_of(sites=[f"Ringweg {number}" for number in range(501)]))
    assert server.requests == []


def test_a_site_that_is_not_found_is_an_unread_row(server):
    day, _ = locate_stops(day_of([YARD], ["Nowhere", HOUSE]))
    assert list(day.sites) == [order.site for order in day.orders] == ["S2"]
    (problem,) = day.unread
    assert (problem.file, problem.row, problem.column) == ("sites.csv", 2, "address")
    assert '"Nowhere" of site S1 was not found, so its order of 12.5 t is left' in problem.message


def test_a_depot_that_is_not_found_is_an_error_with_all_the_others(server):
    with pytest.raises(InputError) as caught:
        locate_stops(day_of(["Nowhere", YARD, "Erewhon"], ["Utopia"]))
    places = [(problem.file, problem.row) for problem in caught.value.problems]
    assert places == [("depots.csv", 2), ("depots.csv", 4), ("sites.csv", 2)]


def test_a_vague_or_ambiguous_match_gets_a_warning(server):
    day, _ = locate_stops(day_of(sites=["Ketsch", "Ringweg", "B 36"]))
    vague, ambiguous, street = day.warnings
    assert "matches only a street" in street
    assert "row 2" in vague and "matches only an area" in vague
    assert "row 3" in ambiguous and "also matches Ringweg, Ulm, 151 km away" in ambiguous


def test_an_address_is_looked_up_near_the_depots_and_a_near_match_wins(serve):
    twice = [place("5, Ringweg, Farland", 42.3, -71.2), place("5, Ringweg, Ketsch", *SITE)]
    server = serve(MockNominatim({**PLACES, HOUSE: twice}))
    day, _ = locate_stops(day_of([YARD], [HOUSE]))
    assert (day.sites["S1"].lat, day.sites["S1"].lon) == SITE
    assert [asked.fields.get("viewbox") for asked in server.requests] == [None, "7,48,10,51"]
    assert locate_stops(day_of([(42.2, -71)], [HOUSE]))[0].sites["S1"].lat == 42.3
    assert len(server.requests) == 2
    locate_stops(day_of([(-33.9, 18.4)], [HOUSE]))  # neither match is near, so it asks again
    assert len(server.requests) == 3


def test_a_lone_match_far_from_the_rest_gets_a_warning(serve):
    serve(MockNominatim({**PLACES, "Far": [place("1, Far Road", 50.75, 8.6)]}))
    (warning,) = locate_stops(day_of(sites=[HOUSE, "Far", SITE]))[0].warnings
    assert '"Far" of site S2 was found 150 km from the nearest depot, as 1, Far Road' in warning
    assert locate_stops(day_of(sites=["Far", (48.3, 8.6), (49.4, 7)]))[0].warnings == ()
    (warning,) = locate_stops(day_of([DEPOT, "Far"]))[0].warnings
    assert "depot D2 was found 148 km from the nearest site" in warning


def test_written_positions_are_not_looked_up_again_and_can_be_corrected(server, tmp_path, cache):
    table, sites = tmp_path / "positions.csv", [HOUSE, "B 36", "=Nowhere;+1"]
    assert "download.positions" in write_positions(day_of([YARD], sites), table)
    text = table.read_text(encoding="utf-8-sig")
    assert f'"{HOUSE}",49.4200000,8.6300000,"5, Ringweg, Ketsch",\n' in text
    shutil.rmtree(cache)
    table.write_text(text.replace("'=Nowhere;'+1,,", "'=Nowhere;'+1,49.5,8.5"), encoding="utf-8")
    day, _ = locate_stops(day_of([YARD], sites, positions=table))
    assert [(site.lat, site.lon) for site in day.sites.values()] == [SITE, SITE, (49.5, 8.5)]
    assert ["matches only a street" in warning for warning in day.warnings] == [True]
    assert len(server.requests) == 4

    write_positions(day_of([YARD], ["Ketsch"], positions=table), table)
    rows = read_positions(table)
    assert (len(rows), rows["=nowhere;+1"].position) == (5, (49.5, 8.5))


@pytest.mark.parametrize(
    "text, is_named, said",
    [
        ("my notes", False, "exists already"),
        ("address,lat,lon,gate code\nA,49,8,1234\n", True, "lose its other columns"),
        ("address,lat,lon\nA,49,8\na,49,9\n", True, "row 3.*another position"),
        ("address,lat,lon\nA,49,east\n", True, "row 2, column lon"),
    ],
)
def test_writing_positions_never_loses_what_a_user_wrote(server, tmp_path, text, is_named, said):
    (table := tmp_path / "positions.csv").write_text(text)
    with pytest.raises(InputError, match=said):
        write_positions(day_of([YARD], positions=table if is_named else None), table)
    assert table.read_text() == text


@pytest.mark.parametrize("fault", ["429", "empty", "html", "cut", "cut-unannounced"])
def test_a_failure_is_an_error_and_is_not_remembered_as_not_found(serve, fault):
    serve(MockNominatim(PLACES, faults=[fault] * 3))
    with pytest.raises(DownloadError, match="could not be looked up"):
        locate_stops(day_of([YARD], retries=1))
    assert locate_stops(day_of([YARD]))[0].depots["D1"].lat == DEPOT[0]


@pytest.mark.parametrize("reply", [{"error": 1}, [{}], [7], [place("Mars", 95.0, 0)]])
def test_a_reply_that_is_no_list_of_places_is_refused(serve, reply):
    serve(MockNominatim({YARD: reply}))
    with pytest.raises(DownloadError, match="other than a list of places"):
        locate_stops(day_of([YARD]))


def test_a_server_that_is_down_costs_only_the_new_sites(server):
    locate_stops(day_of([YARD], [HOUSE]))
    server.always = "504"
    day, _ = locate_stops(day_of([YARD], [HOUSE, "Ketsch", "Ringweg"], retries=0))
    assert list(day.sites) == ["S1"]
    assert ["answered 504" in problem.message for problem in day.unread] == [True, True]
    assert len(server.requests) == 3
    with pytest.raises(DownloadError):
        locate_stops(day_of([YARD], ["Ketsch"], retries=0))
