"""What `haulplan route` prints."""

import csv
import io
from collections.abc import Iterable

from ...config.common.units import tonnes
from ...routing.explain.notices import notice_text
from ...routing.queries.pairs import Answer, Distance
from ..formatting import csv_text
from .tables import table


def route_text(answer: Answer, gross_t: float) -> str:
    route = answer.route
    if route is None:
        return f"{answer.reason}."
    lines = [
        f"{route.distance_km:.3f} km, about {route.driving_min:.0f} min, at {tonnes(gross_t)}."
    ]
    if detour := answer.detour:
        van_km = detour.van_route.distance_km
        lines.append(f"A light van needs {van_km:.3f} km. The detour is forced by:")
        lines += (f"  {cause.text}" for cause in detour.causes)
    if answer.notices:
        lines += ["Take note:", *(f"  {notice_text(notice)}" for notice in answer.notices)]
    if answer.stretches:
        rows = [
            (
                stretch.road,
                ", ".join(f"{limit.kind}: {limit.sign}" for limit in stretch.limits),
                f"{stretch.distance_km:.2f}",
            )
            for stretch in answer.stretches
        ]
        lines += ["", table([("Road", "Signs to watch", "km"), *rows], text_columns=2)]
    return "\n".join(lines)


def distances_csv(distances: Iterable[Distance]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("id", "distance_km", "reason"))
    for pair_id, distance_km, reason in distances:
        figure = "" if distance_km is None else f"{distance_km:.3f}"
        writer.writerow((csv_text(pair_id), figure, csv_text(reason)))
    return text.getvalue().rstrip("\n")
