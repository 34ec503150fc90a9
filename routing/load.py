"""The router for a day."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from ..config.common.errors import InputError, Problem, RunError, gather, raise_if_any
from ..config.common.progress import Progress, quiet
from ..config.day import Day
from .attach_stops import NO_POSITIONS, Settings, attach_stops
from .model.profile import Profile, truck_profile
from .network.road_map import RoadMap
from .router import Router
from .rules.roads import ROAD_CLASSES, class_named, class_of
from .sources.cached import load_extract
from .sources.edge_list import read_edge_list
from .sources.graph import read_graph
from .sources.restrictions import with_restrictions


def load_router(day: Day, progress: Progress = quiet, graph: Any = None) -> Router:
    """Read or download the day's roads, and put its stops on them.

    An osmnx `graph` takes the place of the roads that the scenario names.
    """
    router = _load(day, progress, graph)
    scenario = day.scenario
    trucks = [truck_profile(scenario, name, 0, hazardous=False) for name in scenario.trucks]
    router.warn_of_cut_off_depots(trucks or [Profile(0)], returns=bool(trucks))
    return router


def _load(day: Day, progress: Progress, graph: Any) -> Router:
    roads = day.scenario.roads
    if graph is not None:
        progress("Reading the roads", None)
        return _router(day, read_graph(graph))
    if roads.edges is None and roads.file is None:
        return _from_download(day, progress)
    progress("Reading the roads", None)
    if roads.file is not None:
        return _router(day, load_extract(roads.file))
    assert roads.edges is not None
    return _router(day, read_edge_list(roads.edges, roads.nodes))


def _from_download(day: Day, progress: Progress) -> Router:
    """Download the roads, and widen the area while a missing route may lie outside it."""
    from .download.edge import needs_wider_area
    from .download.overpass import fetch_roads  # its HTTP client is slow to import

    router, widen = None, 0
    while True:
        try:
            extract = fetch_roads(day, widen, progress)
        except (InputError, RunError) as error:
            if router is None:
                raise
            router.warnings += (
                f"Some lanes have no route, and a larger area could not be downloaded: {error}",
            )
            return router
        progress("Reading the roads", None)
        road_map = replace(
            load_extract(extract.path), date=extract.map_date, warnings=extract.warnings
        )
        widen += 1
        router = _router(day, road_map)
        if not (extract.can_widen and needs_wider_area(day, router, extract.boxes)):
            return router


def _router(day: Day, road_map: RoadMap) -> Router:
    roads = day.scenario.roads
    problems = list(_unknown_classes(day, road_map))
    with gather(problems):
        road_map = with_restrictions(road_map, roads.restrictions, day.date)
    settings = Settings(
        day.date,
        *_working_hours(day),
        roads.prefer,
        roads.engine,
        roads.max_snap_m,
        _class_limits_t(roads.class_limits_t),
        overruns=day.scenario.format == 1 and bool(day.scenario.trucks),
    )
    stops = [*day.depots.values(), *day.sites.values()]
    with gather(problems):
        attached = attach_stops(road_map, stops, settings)
        off_map = {}
        for index, fault in attached.faults.items():
            stop, is_depot = stops[index], index < len(day.depots)
            message = f"{'Depot' if is_depot else 'Site'} {stop.id} {fault.message}"
            problem = replace(fault, message=message, file=stop.file, row=stop.row)
            if is_depot or fault == NO_POSITIONS:
                problems.append(problem)
            else:
                off_map[stop.id] = problem
    raise_if_any(problems)
    depots = dict(zip(day.depots, attached.snapped, strict=False))
    sites = dict(zip(day.sites, attached.snapped[len(depots) :], strict=True))
    return Router(attached.finder, depots, sites, off_map, road_map.date, attached.warnings)


def _working_hours(day: Day) -> tuple[int, int]:
    """From the earliest start to the latest end, of the scenario and of any vehicle."""
    hours = day.scenario.hours
    starts = (vehicle.start_min for vehicle in day.fleet if vehicle.start_min is not None)
    ends = (vehicle.end_min for vehicle in day.fleet if vehicle.end_min is not None)
    return min([hours.start_min, *starts]), max([hours.end_min, *ends])


def _class_limits_t(given: Mapping[str, float]) -> dict[str, float]:
    """Of two spellings of one class, the lower limit binds."""
    highest_first = sorted(given, key=given.__getitem__, reverse=True)
    return {class_named(name): given[name] for name in highest_first}


def _unknown_classes(day: Day, road_map: RoadMap) -> Iterator[Problem]:
    """A misspelt class would quietly leave its roads without their limit."""
    known = {class_of(tags) for tags in road_map.way_tag_sets if tags}
    if road_map.node_labels is None:
        known |= {*ROAD_CLASSES, "pedestrian"}
    for name in _class_limits_t(day.scenario.roads.class_limits_t).keys() - known:
        near = get_close_matches(name, known, 1)
        remedy = (
            f"Did you mean {near[0]}?" if near else f"The classes are {', '.join(sorted(known))}"
        )
        yield Problem(
            f"roads.class_limits_t names {name!r}, which is no class of road here", remedy
        )
