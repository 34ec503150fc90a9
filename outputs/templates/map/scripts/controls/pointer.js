// Finding what is under the pointer: hovering shows a tooltip, and clicking selects.

function under(event) {
  const { frame } = stage;
  const { x, y } = map.project(event.latlng, 0);
  const reach = matchMedia("(pointer: coarse)").matches ? 16 : 8;
  const gap = ({ point, radius }) =>
    Math.hypot(point[0] - frame.x(x), point[1] - frame.y(y)) - radius;
  const mark = stage.marks
    .filter((mark) => gap(mark) < reach / 2)
    .sort((a, b) => gap(a) - gap(b))[0];
  if (mark) return { stop: mark.stop, signs: mark.sign && [mark.sign] };

  const slack = reach / frame.scale;
  const around = boxAround([x, y], slack);
  const distance = (line) => (overlap(line.box, around) ? distanceToLine(line, x, y) : Infinity);
  const distances = pieces.map(distance);
  const legs = state.returns ? ["out", "back"] : ["out"];
  for (const candidates of [activeTrips(), [...state.shown]]) {
    for (const leg of legs) {
      const nearness = (trip) =>
        trip[leg]
          .flatMap(({ steps }) => steps)
          .reduce((least, step) => Math.min(least, distances[step >> 1]), Infinity);
      const near = candidates
        .map((trip) => [trip, nearness(trip)])
        .filter(([, apart]) => apart < slack);
      const least = Math.min(...near.map(([, apart]) => apart));
      const found = near.filter(([, apart]) => apart <= least + slack / 4).map(([trip]) => trip);
      if (found.length) return { trips: found, empty: leg === "back" };
    }
  }
  const limited = state.limits ? limits.filter(({ road }) => distance(road) < slack) : [];
  return { signs: limited.length ? distinct(limited.map(({ sign }) => sign)) : null };
}

function tipLines({ stop, signs, trips, empty }) {
  if (stop) return [stop.title, ...rowText(stop).slice(2, 3), ...(stop.unmet || []).map(shortfall)];
  if (signs) return signs.slice(0, 4).map((sign) => sign.text);
  if (!trips) return [];
  if (trips.length > 1) {
    return [
      `${count(trips.length, "trip")}${empty ? ", driving on empty" : `, ${tonnes(sum(trips, "load_t"))}`}`,
      "Click to choose one",
    ];
  }
  const [trip] = trips;
  return [
    `${trip.id}: ${laneOf(trip)}`,
    joined(cargoOf(trips), km(trip.distance_km), money(trip.cost)),
    joined(trip.vehicle?.id, trip.order, timesOf(trip), empty && "empty"),
  ];
}

function showTip(event) {
  const lines = event ? tipLines(under(event)) : [];
  const tip = byId("tip");
  tip.hidden = !lines.length;
  map.getContainer().classList.toggle("pointing", !tip.hidden);
  if (tip.hidden) return;
  tip.replaceChildren(...lines.map((line, i) => el(i ? "span" : "b", null, line)));
  const { x, y } = event.containerPoint;
  const size = map.getSize();
  tip.style.left = "0";
  tip.style.left = `${Math.max(0, x + 14 + tip.offsetWidth > size.x ? x - 14 - tip.offsetWidth : x + 14)}px`;
  tip.style.top = `${Math.min(y + 14, size.y - tip.offsetHeight - 4)}px`;
}

function chooseUnder(event) {
  if (editing?.takesClick(event)) return;
  const { stop, signs, trips } = under(event);
  const open = (...content) =>
    L.popup({ minWidth: 240, autoPanPadding: [10, 50] })
      .setLatLng(event.latlng)
      .setContent(el("div", null, content))
      .openOn(map);
  showTip(null);
  if (stop) choose(stop);
  else if (signs) open(...signs.map((sign) => el("p", null, sign.text)));
  else if (trips?.length === 1) choose(trips[0]);
  else if (trips)
    open(
      el("p", null, el("b", null, `${count(trips.length, "trip")} on this road`)),
      tripList(trips, (trip) => joined(trip.vehicle?.id, trip.site.title)),
    );
}

let hovered = null;
map.on("mousemove", (event) => {
  if (!hovered) requestAnimationFrame(() => (showTip(hovered), (hovered = null)));
  hovered = event;
});
map.on("mouseout movestart click", () => showTip((hovered = null)));
map.on("click", chooseUnder);
