// A vehicle's tour: which trips are on board on each leg, and its day cut into calls at sites.

// Links the visits to their stops, trips and routes. A trip's `out` gets the legs that carry it.
function linkVisits(vehicle) {
  const onBoard = new Set();
  let left;
  for (const visit of vehicle.visits) {
    visit.stop = find[visit.is_depot ? "depot" : "site"].get(visit.at);
    visit.trips = visit.trips.map((id) => find.trip.get(id)).filter(Boolean);
    visit.steps = routes[visit.route];
    visit.notices = (visit.notices || []).map((number) => plan.notices[number]);
    visit.loaded = onBoard.size > 0;
    visit.from = left;
    for (const trip of onBoard) {
      if (visit.steps) trip.out.push(visit);
      else if (visit.distance_km) trip.unrouted = true;
    }
    for (const trip of visit.trips) {
      if (visit.action === "load") onBoard.add(trip);
      else onBoard.delete(trip);
      trip[visit.action === "load" ? "loading" : "unloading"] = visit;
    }
    left = visit;
  }
}

// A call is one visit to a site, with the loading before it and the empty drive after it. Calls do
// not overlap, so they can stand side by side on the timeline even if their trips share the truck.
function callsOf(vehicle) {
  const calls = [];
  let phases = [];
  let loadingFrom = null; // where in `phases` the first loading since the last call begins
  for (const visit of vehicle.visits) {
    const add = (kind, from, to) => phases.push({ kind, from, to, visit });
    if (visit.from) add(visit.loaded ? "loaded" : "empty", visit.from.leave_min, visit.arrive_min);
    if (visit.action === "load") loadingFrom ??= phases.length;
    add("waiting", visit.arrive_min, visit.start_min);
    add(visit.trips.length ? "handling" : "waiting", visit.start_min, visit.leave_min);
    if (visit.is_depot || !visit.trips.length) continue;
    calls.at(-1)?.phases.push(...phases.splice(0, loadingFrom ?? 0));
    calls.push({ vehicle, visit, trips: visit.trips, phases });
    [phases, loadingFrom] = [[], null];
  }
  calls.at(-1)?.phases.push(...phases);
  for (const call of calls) {
    [call.from, call.to] = [call.phases[0].from, call.phases.at(-1).to];
    const empty = call.phases.filter(({ kind, visit }) => kind === "empty" && visit.steps);
    for (const trip of call.trips) {
      Object.assign(trip, { call, back: empty.map(({ visit }) => visit) });
    }
  }
  return calls;
}
