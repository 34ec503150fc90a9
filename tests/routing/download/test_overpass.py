import datetime
import io
import os
import random
import re
import shutil
import socket
import ssl
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import combinations

import pytest

from haulplan.config.common.errors import InputError
from haulplan.routing.download import service
from haulplan.routing.download.box import Box
from haulplan.routing.download.overpass import fetch_roads
from haulplan.routing.download.reply import read_reply
from haulplan.routing.download.service import DownloadError
from haulplan.routing.rules.roads import ROAD_CLASSES, is_road
from tests.routing.download.days import DEPOT, SITE, STREET, day_of
from tests.routing.mock_services import MAP_DATE, MONACO, MockOverpass, elements_of, node, way

FAULTS = {
    "429": "answered 429 Too Many Requests",
    "504": "answered 504 Gateway Timeout",
    "500": "answered 500",
    "cut": "cut short",
    "cut-unannounced": "cut short",
    "hang-up": "cut short",
    "empty": "an empty reply",
    "no-roads": "no roads in this area",
    "no-nodes": "without all of their nodes",
    "html": "something other than map data",
}


def files_in(cache):
    return [path for path in cache.rglob("*") if path.is_file() and path.suffix != ".lock"]


def make_old(extract, days):
    os.utime(extract.path, (0, time.time() - days * 86_400))


@pytest.mark.parametrize("form", ["xml", "json"])
def test_a_reply_in_any_order_becomes_a_sorted_extract_with_every_tag(serve, form):
    serve(MockOverpass(form=form, shuffled=True))
    extract = fetch_roads(day_of([(43.7275, 7.4132)], [(43.7494, 7.4379)]))
    assert elements_of(extract.path) == elements_of(MONACO)
    assert extract.map_date == datetime.date.fromisoformat(MAP_DATE)
    assert extract.warnings == ()


def test_the_request_names_haulplan_and_leaves_the_process_as_it_was(serve):
    lookup = socket.getaddrinfo
    overpass = serve(MockOverpass(STREET))
    assert elements_of(fetch_roads(day_of(contact="it@example.com")).path) == STREET
    (asked,) = overpass.requests
    assert asked.user_agent.startswith("haulplan/") and "it@example.com" in asked.user_agent
    assert socket.getaddrinfo is lookup


def test_the_query_leaves_out_no_way_that_the_router_would_keep(serve):
    overpass = serve(MockOverpass(STREET))
    fetch_roads(day_of())
    query = overpass.requests[0].fields["data"]
    left_out, unless = re.search(r'"highway"!~"(.*?)".*?\[~"(.*?)"', query, re.DOTALL).groups()
    classes = {*ROAD_CLASSES, *re.findall(r"\w+", left_out), "pedestrian", "construction"}
    for highway in classes:
        for key in ("name", "access", "vehicle", "motor_vehicle", "goods", "hgv:conditional"):
            fetched = not re.search(left_out, highway) or re.search(unless, key)
            assert fetched or not is_road({"highway": highway, key: "yes"})
    assert all(word in query for word in ("ferry", "shuttle_train", "low_emission_zone", "village"))


@pytest.mark.parametrize(
    "fault, form",
    [(fault, "xml") for fault in FAULTS]
    + [(fault, "json") for fault in ("cut-unannounced", "no-roads", "no-nodes")],
)
def test_a_bad_reply_is_retried_and_never_cached(serve, cache, fault, form):
    overpass = serve(MockOverpass(STREET, form=form, faults=[fault] * 4))
    with pytest.raises(DownloadError, match=f"{FAULTS[fault]}.*tried 3 times"):
        fetch_roads(day_of(retries=2))
    assert len(overpass.requests) == 3
    assert files_in(cache) == []
    assert elements_of(fetch_roads(day_of()).path) == STREET
    assert len(overpass.requests) == 5


def test_a_stall_is_retried(serve):
    overpass = serve(MockOverpass(STREET, faults=["stall"]))
    assert elements_of(fetch_roads(day_of(deadline_s=4)).path) == STREET
    assert len(overpass.requests) == 2


@pytest.mark.parametrize("fault", ["stall", "drip", "drip-headers"])
def test_the_deadline_ends_a_reply_that_never_would(serve, cache, fault):
    serve(MockOverpass(STREET, always=fault))
    with pytest.raises(DownloadError, match=r"deadline of 0\.4 s"):
        fetch_roads(day_of(deadline_s=0.4, retries=10))
    assert files_in(cache) == []


@pytest.mark.parametrize("status", ["301", "400", "403", "404"])
def test_a_refusal_is_not_repeated(serve, status):
    overpass = serve(MockOverpass(STREET, always=status))
    with pytest.raises(DownloadError, match=f"answered {status}.*download.overpass_url"):
        fetch_roads(day_of())
    assert len(overpass.requests) == 1


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(service.time, "sleep", waited.append)
    return waited


def test_waits_double_unless_the_server_asks_for_more(serve, waits):
    serve(MockOverpass(STREET, faults=["429"] * 3, retry_after=5))
    fetch_roads(day_of(backoff_s=2))
    assert waits == [5, 5, 8]


def test_a_busy_public_server_is_left_alone_for_30_s(serve, waits, monkeypatch):
    monkeypatch.setattr(service, "_PUBLIC_HOSTS", ("127.0.0.1",))
    serve(MockOverpass(STREET, faults=["429", "cut"]))
    fetch_roads(day_of(backoff_s=1))
    assert waits == [30, 2]


@pytest.mark.parametrize("retry_after", [3600, "Fri, 01 Jan 2100 00:00:00 GMT"])
def test_a_wait_past_the_deadline_is_not_begun(serve, waits, retry_after):
    serve(MockOverpass(STREET, always="429", retry_after=retry_after))
    with pytest.raises(DownloadError, match="leaves no time to try again"):
        fetch_roads(day_of())
    assert waits == []


def test_the_server_is_a_setting_and_its_password_stays_out_of_messages(monkeypatch):
    monkeypatch.delenv("HAULPLAN_OVERPASS_URL")
    with MockOverpass(STREET, faults=["403"]) as overpass:
        url = overpass.url.replace("//", "//me:secret@") + "/interpreter?key=abc"
        with pytest.raises(DownloadError) as caught:
            fetch_roads(day_of(overpass_url=url))
        fetch_roads(day_of(overpass_url=url))
    assert "secret" not in str(caught.value) and "abc" not in str(caught.value)
    assert overpass.requests[1].fields["key"] == "abc"


def test_a_bad_address_in_the_environment_is_named(monkeypatch):
    monkeypatch.setenv("HAULPLAN_OVERPASS_URL", "127.0.0.1:9")
    with pytest.raises(InputError, match="HAULPLAN_OVERPASS_URL"):
        fetch_roads(day_of())


def test_tomorrows_stops_reuse_the_area_unless_they_crowd_its_edge(serve):
    overpass = serve(MockOverpass(STREET))
    today = fetch_roads(day_of())
    assert fetch_roads(day_of(sites=[(49.43, 8.61), (49.39, 8.64)])) == today
    assert len(overpass.requests) == 1
    north = overpass.requests[0].box[2]
    fetch_roads(day_of(sites=[(north - 0.005, 8.61)]))
    assert [asked.box[0] for asked in overpass.requests[1:]] == [north]


def test_an_old_copy_is_fetched_again_and_replaced(serve, cache):
    overpass = serve(MockOverpass(STREET))
    make_old(fetch_roads(day_of()), days=8)
    overpass.elements = [*STREET, way(12, [1, 3], highway="primary")]
    assert fetch_roads(day_of(max_age_days=9)) and len(overpass.requests) == 1
    extract = fetch_roads(day_of())
    assert elements_of(extract.path) == overpass.elements
    assert files_in(cache) == [extract.path]


def test_an_old_copy_stands_in_with_a_warning_when_the_server_is_down(serve):
    overpass = serve(MockOverpass(STREET))
    make_old(first := fetch_roads(day_of()), days=40)
    overpass.always = "504"
    extract = fetch_roads(day_of())
    assert extract.path == first.path and extract.can_widen
    assert "504" in extract.warnings[0] and f"map of {MAP_DATE}." in extract.warnings[0]
    near_edge = day_of(sites=[(overpass.requests[0].box[2] - 0.005, 8.61)])
    assert "may lack a detour" in fetch_roads(near_edge).warnings[0]
    with pytest.raises(DownloadError):
        fetch_roads(day_of(sites=[(49.9, 8.6)]))
    with pytest.raises(DownloadError):
        fetch_roads(day_of(), widen=1)


def test_another_servers_copy_is_only_a_stand_in(serve, monkeypatch):
    serve(MockOverpass(STREET))
    first = fetch_roads(day_of())
    monkeypatch.setenv("HAULPLAN_OVERPASS_URL", "http://127.0.0.1:9/api")
    extract = fetch_roads(day_of(retries=0))
    assert extract.path == first.path and "could not be reached" in extract.warnings[0]


def test_a_damaged_copy_is_fetched_again(serve):
    overpass = serve(MockOverpass(STREET))
    path = fetch_roads(day_of()).path
    whole = path.read_bytes()
    path.write_bytes(whole[:-9])
    assert fetch_roads(day_of()).path.read_bytes() == whole
    assert len(overpass.requests) == 2


def test_a_cache_that_cannot_be_written_only_costs_time(serve, cache):
    cache.write_text("a file in the folder's place")
    serve(MockOverpass(STREET))
    assert elements_of(fetch_roads(day_of()).path) == STREET


def test_runs_at_the_same_time_download_once(serve):
    overpass = serve(MockOverpass(STREET))
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(fetch_roads, [day_of()] * 3))) == 1
    assert len(overpass.requests) == 1


def test_a_large_area_comes_in_tiles_that_join_up_and_may_be_all_sea(serve):
    far = (50.0, 9.6)
    roads = [*STREET[:3], node(4, *far), *STREET[3:], way(12, [3, 4], highway="primary")]
    overpass = serve(MockOverpass(roads))
    assert elements_of(fetch_roads(day_of([DEPOT], [SITE, far])).path) == roads
    south_west, south_east, north_west, north_east = (asked.box for asked in overpass.requests)
    assert south_west[2:] == north_east[:2] == (south_east[2], north_west[3])


def boxes_asked(overpass):
    return [
        Box(west, south, east, north)
        for south, west, north, east in (a.box for a in overpass.requests)
    ]


def test_finished_tiles_are_kept_and_widening_asks_only_for_the_ring(serve):
    overpass = serve(MockOverpass(STREET, faults=[None, None, None, "429"]))
    day = day_of([DEPOT], [SITE, (50.0, 9.6)], retries=0)
    with pytest.raises(DownloadError):
        fetch_roads(day)
    del overpass.requests[3]
    assert elements_of(fetch_roads(day).path) == STREET
    assert len(overpass.requests) == 4
    wider = fetch_roads(day, widen=1)
    assert not any(a.overlaps(b) for a, b in combinations(boxes_asked(overpass), 2))
    assert set(wider.boxes) == set(boxes_asked(overpass))
    whole = Box.around([c for b in wider.boxes for c in ((b.south, b.west), (b.north, b.east))])
    assert sum(box.area_km2 for box in wider.boxes) == pytest.approx(whole.area_km2, rel=1e-3)


@pytest.mark.parametrize("form", ["xml", "json"])
def test_a_tile_that_is_too_dense_is_split_down_to_5_km(serve, cache, form):
    overpass = serve(MockOverpass(STREET, form=form, always="remark"))
    with pytest.raises(DownloadError, match=r"only part of the map .*timed out.*tried 2 times"):
        fetch_roads(day_of(retries=1))
    assert [round(box.width_km) for box in boxes_asked(overpass)] == [12, 6, 3, 3]
    assert files_in(cache) == []
    overpass.always, overpass.faults = None, ["remark"]
    extract = fetch_roads(day_of())
    assert (elements_of(extract.path), len(extract.boxes)) == (STREET, 4)
    assert fetch_roads(day_of()) == extract and len(overpass.requests) == 9


def test_an_error_page_is_quoted_and_does_not_hide_the_first_cause(serve, waits):
    serve(MockOverpass(STREET, faults=["429", "duplicate"]))
    with pytest.raises(DownloadError, match=r"first answered 429.*duplicate_query.*no time"):
        fetch_roads(day_of())


def test_a_cache_with_any_letters_in_its_path_works(serve, tmp_path, monkeypatch):
    monkeypatch.setenv("HAULPLAN_CACHE_DIR", str(tmp_path / "Müller 運送"))
    serve(MockOverpass(STREET, faults=["remark"]))
    assert elements_of(fetch_roads(day_of()).path) == STREET


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_a_certificate_is_trusted_only_if_the_system_has_it(tmp_path, monkeypatch):
    pem = str(tmp_path / "proxy.pem")
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=proxy"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", f"{pem}.key", "-out", pem]
    subprocess.run([*make.split(), *names], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(pem, f"{pem}.key")
    monkeypatch.setattr(service, "_trusted_certificates", service._trusted_certificates.__wrapped__)
    with MockOverpass(STREET, tls=tls) as overpass:
        monkeypatch.setenv(overpass.variable, overpass.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        with pytest.raises(DownloadError, match="certificate"):
            fetch_roads(day_of(retries=0))
        for loader in ("set_default_verify_paths", "load_default_certs"):  # the system's store
            monkeypatch.setattr(ssl.SSLContext, loader, lambda c: c.load_verify_locations(pem))
        assert elements_of(fetch_roads(day_of()).path) == STREET


def test_a_garbled_reply_raises_only_our_own_error(tmp_path):
    asked = type("Asked", (), {"box": (-90, -180, 90, 180)})
    rng, refused = random.Random(3), 0
    for form in ("xml", "json") * 100:
        body = bytearray(MockOverpass(STREET, form=form).reply(asked, None))
        body[rng.randrange(len(body))] = rng.choice(b'0 9-e"<{[\xff')
        refused += 1
        with suppress(service.BadReply):
            read_reply(io.BytesIO(body), tmp_path / "part.osm.pbf")
            refused -= 1
    assert refused > 100
