// The plan as linked objects. Each vehicle, trip, depot and site has a kind, a title and its trips.
// A trip's `out`, `back` and `van` list legs: loaded, empty, and a light van's. A leg has `steps`.

let trips, vehicles, working, depots, sites, lists, find, pieces, routes, goodsNames;
// By id, so that a vehicle keeps its colour when the board shows another plan.
const vehicleColours = new Map();

function register(kind, items) {
  items.forEach((item, number) =>
    Object.assign(item, {
      kind,
      number,
      title: item.name || item.id,
      trips: [],
      at: item.position && project(...item.position),
    }),
  );
  return new Map(items.map((item) => [item.id, item]));
}

function readPlan(data) {
  plan = data;
  ({ trips, vehicles, depots, sites } = plan);
  lists = { vehicle: vehicles, trip: trips, depot: depots, site: sites };
  find = Object.fromEntries(
    Object.entries(lists).map(([kind, items]) => [kind, register(kind, items)]),
  );
  pieces = plan.pieces.map(unpack);
  routes = plan.routes.map(stepsOf);
  goodsNames = distinct(
    [...trips, ...sites.flatMap((site) => site.orders)].map((item) => item.goods),
  );
  for (const mark of [...plan.signs, ...plan.notices]) {
    mark.at = mark.position && project(...mark.position);
  }
  for (const papers of plan.papers) find[papers.kind].get(papers.id).papers = papers;
  trips.forEach(linkTrip);
  for (const vehicle of vehicles) {
    vehicle.depot = find.depot.get(vehicle.depot);
    linkVisits(vehicle);
    vehicle.calls = callsOf(vehicle);
  }
  const siteTime = (trip) => trip.call?.visit.start_min ?? 0;
  for (const trip of [...trips].sort((a, b) => siteTime(a) - siteTime(b) || a.number - b.number)) {
    for (const holder of [trip, trip.depot, trip.site, trip.vehicle]) holder?.trips.push(trip);
  }
  working = vehicles.filter((vehicle) => vehicle.trips.length);
  indexWords();
  chooseColours();
}

function linkTrip(trip) {
  for (const kind of ["depot", "site", "vehicle"]) trip[kind] = find[kind].get(trip[kind]);
  trip.ends = trip.collection ? [trip.site, trip.depot] : [trip.depot, trip.site];
  const legsOf = (route, notices = []) =>
    routes[route] ? [{ steps: routes[route], notices: notices.map((k) => plan.notices[k]) }] : [];
  Object.assign(trip, { out: legsOf(trip.route, trip.notices), back: [], van: legsOf(trip.van) });
  trip.causes = (trip.causes || []).map((number) => plan.signs[number]);
  for (const sign of trip.causes) {
    const limit = !sign.at && limits.find((limit) => limit.sign.text === sign.text);
    if (limit) sign.at = limit.sign.at;
  }
}

// The legs of some trips, each once.
const legsOf = (trips, ...kinds) =>
  distinct(trips.flatMap((trip) => kinds.flatMap((kind) => trip[kind])));
const noticesOf = (trips) => distinct(legsOf(trips, "out", "back").flatMap((leg) => leg.notices));

function indexWords() {
  const wordsOf = (item) => [
    ...[item.id, item.name, item.truck_type, item.driver, item.registration, item.carrier],
    item.hired && "hired",
  ];
  for (const item of [...vehicles, ...depots, ...sites]) {
    const short = (item.unmet || []).flatMap((unmet) => ["unmet", unmet.goods, unmet.order]);
    item.words = folded(joined(...wordsOf(item), ...short));
  }
  for (const trip of trips) {
    const holders = [trip, trip.depot, trip.site, trip.vehicle].filter(Boolean);
    trip.words = folded(
      joined(
        ...holders.flatMap(wordsOf),
        ...[trip.goods, trip.order, trip.van.length && "detour"],
        ...[trip.collection && "collection", trip.late_min && "late"],
        ...noticesOf([trip]).map((notice) => notice.kind),
      ),
    );
  }
}

function chooseColours() {
  for (const vehicle of working) {
    if (!vehicleColours.has(vehicle.id)) vehicleColours.set(vehicle.id, vehicleColours.size);
    vehicle.colourIndex = vehicleColours.get(vehicle.id);
  }
  // With more depots than colours, each depot reuses the colour whose depots are farthest from it.
  const used = depots.filter((depot) => depot.trips.length);
  used.forEach((depot, i) => {
    const apart = (other) =>
      depot.at && other.at ? Math.hypot(depot.at[0] - other.at[0], depot.at[1] - other.at[1]) : 0;
    const clearance = plan.palette.map((_, colourIndex) =>
      Math.min(
        ...used
          .slice(0, i)
          .filter((other) => other.colourIndex === colourIndex)
          .map(apart),
      ),
    );
    depot.colourIndex = clearance.indexOf(Math.max(...clearance));
  });
}

readGround(dataIn("ground"));
readPlan(dataIn("plan"));
