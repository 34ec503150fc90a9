// The plan as linked objects. Each vehicle, trip, depot and site has a kind, a title and its trips.

// Web Mercator, with the world 256 wide, as Leaflet has it at zoom 0.
function project(lat, lon) {
  const north = Math.log(
    Math.tan(Math.PI / 4 + (Math.max(-85, Math.min(85, lat)) * Math.PI) / 360),
  );
  return [128 + (lon * 128) / 180, 128 - (north * 128) / Math.PI];
}

// Decodes a delta-encoded line into world coordinates, with its bounding box.
function unpack(steps) {
  const xy = new Float64Array(steps.length);
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0, lat = 0, lon = 0; i < steps.length; i += 2) {
    lat += steps[i];
    lon += steps[i + 1];
    [xy[i], xy[i + 1]] = project(lat / plan.units_per_degree, lon / plan.units_per_degree);
    extendBox(box, xy[i], xy[i + 1]);
  }
  return { xy, box };
}

function extendBox(box, x, y) {
  if (x < box[0]) box[0] = x;
  if (y < box[1]) box[1] = y;
  if (x > box[2]) box[2] = x;
  if (y > box[3]) box[3] = y;
}

// Decodes a route into steps. A step is a piece of road with a direction: piece k is step 2k
// forwards and 2k + 1 backwards.
function stepsOf(runs) {
  const steps = [];
  for (let i = 0; i < runs.length; i += 2) {
    for (let k = runs[i]; k < runs[i] + runs[i + 1]; k++) steps.push(k < 0 ? 2 * ~k + 1 : 2 * k);
  }
  return steps;
}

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

const { trips, vehicles, depots, sites, signs } = plan;
const lists = { vehicle: vehicles, trip: trips, depot: depots, site: sites };
const find = Object.fromEntries(
  Object.entries(lists).map(([kind, items]) => [kind, register(kind, items)]),
);
const pieces = plan.pieces.map(unpack);
const routes = plan.routes.map(stepsOf);
const junctions = plan.junctions.map(([name, position]) => ({ name, at: project(...position) }));
const roads = plan.roads.lines.map((steps, i) =>
  Object.assign(unpack(steps), {
    rank: plan.roads.ranks[i],
    name: plan.roads.names[plan.roads.name_numbers[i]],
  }),
);
const limits = plan.roads.limits.map(([road, sign]) => ({ road: roads[road], sign: signs[sign] }));
const goodsNames = distinct(
  [...trips, ...sites.flatMap((site) => site.orders)].map((item) => item.goods),
);

for (const sign of signs) sign.at = sign.position && project(...sign.position);
for (const { road, sign } of limits) {
  const middle = (road.xy.length >> 2) * 2;
  sign.at ??= [0, 1].map((axis) => (road.xy[middle + axis - 2] + road.xy[middle + axis]) / 2);
}
for (const papers of plan.papers) find[papers.kind].get(papers.id).papers = papers;
for (const vehicle of vehicles) vehicle.depot = find.depot.get(vehicle.depot);
for (const trip of trips) {
  for (const kind of ["depot", "site", "vehicle"]) trip[kind] = find[kind].get(trip[kind]);
  for (const leg of ["out", "back", "van"]) trip[leg] = routes[trip[leg]];
  trip.causes = (trip.causes || []).map((number) => signs[number]);
}
const byStart = (a, b) => (a.start_min ?? 0) - (b.start_min ?? 0) || a.number - b.number;
for (const trip of [...trips].sort(byStart)) {
  for (const holder of [trip, trip.depot, trip.site, trip.vehicle]) holder?.trips.push(trip);
}

const wordsOf = (item) => [item.id, item.name, item.truck_type, item.hired && "hired"];
for (const item of [...vehicles, ...depots, ...sites]) {
  const short = item.unmet?.length ? ["unmet", ...item.unmet.map((unmet) => unmet.goods)] : [];
  item.words = folded(joined(...wordsOf(item), ...short));
}
for (const trip of trips) {
  const holders = [trip, trip.depot, trip.site, trip.vehicle].filter(Boolean);
  trip.words = folded(
    joined(...holders.flatMap(wordsOf), trip.goods, trip.carrier, trip.van && "detour"),
  );
}

const working = vehicles.filter((vehicle) => vehicle.trips.length);
working.forEach((vehicle, i) => (vehicle.colourIndex = i));

// With more depots than colours, each depot reuses the colour whose depots are farthest from it.
depots
  .filter((depot) => depot.trips.length)
  .forEach((depot, i, all) => {
    const apart = (other) =>
      depot.at && other.at ? Math.hypot(depot.at[0] - other.at[0], depot.at[1] - other.at[1]) : 0;
    const clearance = plan.palette.map((_, colourIndex) =>
      Math.min(
        ...all
          .slice(0, i)
          .filter((other) => other.colourIndex === colourIndex)
          .map(apart),
      ),
    );
    depot.colourIndex = clearance.indexOf(Math.max(...clearance));
  });
