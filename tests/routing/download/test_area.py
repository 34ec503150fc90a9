import pytest

from haulplan.config.common.errors import InputError
from haulplan.config.common.geo import distance_km
from haulplan.config.common.progress import quiet
from haulplan.routing.download.area import area_of
from haulplan.routing.download.box import Box
from tests.routing.download.days import DEPOT, SITE, day_of
from tests.routing.mock_services import MockNominatim, place

NEARBY = [SITE, (49.5, 8.5), (49.3, 8.7)]


def area(day, widen=0):
    return area_of(day, widen, quiet)


def test_a_degree_of_latitude_is_111_km():
    assert distance_km((10, 20), (11, 20)) == pytest.approx(111.2, abs=0.1)
    assert distance_km((60, 179.5), (60, -179.5)) == pytest.approx(55.6, abs=0.1)


@pytest.mark.parametrize("lat, lon", [(49.4, 8.6), (-33.9, -70.6), (69.6, 18.9), (0, 0)])
def test_the_margin_is_5_km_on_every_side_and_doubles_twice(lat, lon):
    day = day_of([(lat, lon)], [(lat, lon)])
    for widen, margin_km in enumerate([5, 10, 20, 20]):
        box = area(day, widen).wanted
        for edge in [(box.south, lon), (box.north, lon), (lat, box.west), (lat, box.east)]:
            assert margin_km - 0.01 <= distance_km((lat, lon), edge) <= margin_km + 1.2
        assert area(day, widen).can_widen == (widen < 2)


def test_one_steps_download_never_passes_for_the_next():
    assert not area(day_of()).wanted.contains(area(day_of(), 1).needed)
    assert not area(day_of(), 1).wanted.contains(area(day_of(), 2).needed)


def test_widening_stops_at_the_limit():
    day = day_of(max_area_km2=700)
    assert area(day).can_widen and not area(day, 1).can_widen
    assert area(day, 2).wanted == area(day, 1).wanted


def test_a_site_on_another_continent_is_named_and_left_out():
    found = area(day_of(sites=[*NEARBY, (49.41, -98.6)]))
    assert found.wanted == area(day_of(sites=NEARBY)).wanted
    (warning,) = found.warnings
    assert warning.startswith("sites.csv, row 5: Site S4 (lat 49.41, lon -98.6) is 7,0")


def test_a_depot_on_another_continent_is_an_error_that_spots_the_swap():
    with pytest.raises(InputError, match=r"depots.csv, row 2: Depot D1 .* look swapped"):
        area(day_of([DEPOT[::-1]], NEARBY))


def test_of_two_stops_far_apart_both_are_named():
    with pytest.raises(InputError, match=r"Site S1 \(lat -49.4.* and Depot D1 .*max_area_km2"):
        area(day_of([DEPOT], [(-49.4, 18.6)]))


def test_stops_all_over_a_country_are_refused_with_the_size():
    with pytest.raises(InputError, match=r"measures 2\d\d by 3\d\d km .* 50,000 km².*roads.file"):
        area(day_of([DEPOT], [(48.1, 7.1), (50.7, 10.1), (49.0, 9.0)]))


def test_a_bbox_is_taken_as_given_and_limited():
    assert area(day_of(roads={"bbox": [8, 49, 9, 50]})).core == Box(8, 49, 9, 50)
    with pytest.raises(InputError, match=r"`roads\.bbox` measures"):
        area(day_of(roads={"bbox": [0, 40, 9, 50]}))


def test_of_several_places_with_one_name_that_of_the_depot_is_taken(serve):
    towns = [place("Neustadt, Holstein", 54.1, 10.8, 16, 0.1), place("Neustadt", *DEPOT, 16, 0.1)]
    serve(MockNominatim({"Neustadt": towns, "Elsewhere": towns[:1]}))
    found = area(day_of(roads={"place": "Neustadt"}))
    assert found.core.south == pytest.approx(49.3) and found.warnings == ()
    (warning,) = area(day_of(roads={"place": "Elsewhere"})).warnings
    assert "Neustadt, Holstein, which has no depot" in warning


def test_a_place_that_is_unknown_or_too_large_is_refused(serve):
    serve(MockNominatim({"Europe": [place("Europa", *DEPOT, 2, 20)]}))
    with pytest.raises(InputError, match='"Atlantis" was not found'):
        area(day_of(roads={"place": "Atlantis"}))
    with pytest.raises(InputError, match="matches Europa, which measures"):
        area(day_of(roads={"place": "Europe"}))
