// The content of a list row, collapsed and expanded.

const laneOf = (trip) => `${trip.depot.title} → ${trip.site.title}`;
const cargoOf = (trip) => `${tonnes(trip.load_t)} ${trip.goods}`;
const shortfall = (unmet) => `${tonnes(unmet.quantity_t)} ${unmet.goods} not delivered`;
const tag = (kind, text) => el("span", { class: `tag ${kind}` }, text);
const idBeside = (stop) => stop.title !== stop.id && stop.id;
const hoursOf = (trips) =>
  trips.length > 0 && span(trips[0].start_min, trips[trips.length - 1].back_min);

// Two lines, each with a left and a right part; a vehicle has a third that lists its sites.
function rowText(item) {
  const own = item.trips;
  const load = tonnes(sum(own, "load_t"));
  switch (item.kind) {
    case "trip":
      return [
        laneOf(item),
        tonnes(item.load_t),
        joined(
          item.id,
          item.goods,
          item.vehicle?.id,
          span(item.start_min, item.back_min),
          km(item.distance_km),
        ),
        money(item.cost),
      ];
    case "vehicle":
      return [
        item.id,
        own.length ? load : "",
        joined(item.truck_type, item.depot.title, own.length && count(own.length, "trip")),
        hoursOf(own) || "",
        distinct(own.map((trip) => trip.site.title)).join(", "),
      ];
    case "depot":
      return [
        item.title,
        load,
        joined(idBeside(item), ...item.stock.map((use) => use.goods), count(own.length, "trip")),
        `of ${tonnes(sum(item.stock, "stock_t"))}`,
      ];
    default:
      return [
        item.title,
        load,
        joined(
          idBeside(item),
          ...item.orders.map((order) => order.goods),
          count(own.length, "trip"),
        ),
        item.unmet.length ? `of ${tonnes(sum(item.orders, "demand_t"))}` : money(sum(own, "cost")),
      ];
  }
}

function tagsOf(item) {
  return [
    item.hired && tag("hired", "to hire"),
    item.kind === "vehicle" && !item.trips.length && tag("idle", "idle"),
    item.kept && tag("kept", "has left"),
    (item.van_km != null || item.detour) && tag("detour", "detour"),
    item.unmet?.length && tag("short", `${tonnes(sum(item.unmet, "quantity_t"))} short`),
  ];
}

function facts(entries) {
  const known = Object.entries(entries).filter(([, value]) => value);
  return (
    known.length &&
    el(
      "dl",
      { class: "facts" },
      known.map(([name, value]) => el("div", null, el("dt", null, name), el("dd", null, value))),
    )
  );
}

const linkTo = (item) =>
  item && el("button", { type: "button", class: "link", click: () => choose(item) }, item.title);
const ifKnown = (value, format) => (value == null ? null : format(value));
const card = (kind, ...content) => el("div", { class: `card ${kind}` }, content);
const litres = (amount) => `${tenths(amount)} l`;

function legsOf(trips, describe, time = "start_min") {
  const leg = (trip) =>
    el(
      "li",
      null,
      el(
        "button",
        { type: "button", click: () => choose(trip) },
        el("span", null, ifKnown(trip[time], clock) || trip.id),
        el("span", null, describe(trip)),
        el("span", null, cargoOf(trip)),
      ),
    );
  return (
    trips.length &&
    el("ol", { class: "legs" }, [...trips].sort((a, b) => (a[time] ?? 0) - (b[time] ?? 0)).map(leg))
  );
}

function papersOf({ papers }) {
  return (
    papers &&
    el(
      "p",
      { class: "papers" },
      el("a", { href: papers.sheet }, "Driver's sheet"),
      papers.gpx && el("a", { href: papers.gpx }, "GPX track"),
    )
  );
}

function openingHours({ open_min }) {
  const hours = open_min?.map((window) => span(...window)).join(", ");
  return open_min && el("p", null, hours ? `Open ${hours}` : "Closed on this day");
}

function detourOf(trip) {
  if (trip.van_km == null) return trip.detour && card("", el("p", null, trip.detour));
  const extra = trip.distance_km - trip.van_km;
  return card(
    "",
    el(
      "b",
      null,
      `${extra < 1 ? `${whole(extra * 1000)} m` : km(extra)} longer than a light van's route`,
    ),
    ...trip.causes.map((sign) =>
      el(
        "p",
        { title: sign.text },
        el("span", { class: "sign" }, sign.sign),
        `${sign.kind}, ${sign.road}`,
      ),
    ),
  );
}

const detailsOf = {
  trip: (trip) => [
    facts({
      From: linkTo(trip.depot),
      To: linkTo(trip.site),
      Vehicle: linkTo(trip.vehicle),
      Loading: span(trip.start_min, trip.depart_min),
      "At the site": span(trip.arrive_min, trip.leave_min) || ifKnown(trip.arrive_min, clock),
      Back: ifKnown(trip.back_min, clock),
      Truck: trip.truck_type,
      "Gross weight": tonnes(trip.gross_t),
      "Empty return": ifKnown(trip.return_km, km),
      Fuel: ifKnown(trip.fuel_l, litres),
      Carrier: trip.carrier,
    }),
    detourOf(trip),
    trip.kept &&
      !trip.out &&
      card("", el("p", null, "No route is shown: its road has closed since the truck left.")),
    papersOf(trip),
  ],
  vehicle: (vehicle) => [
    legsOf(shownTrips(vehicle), (trip) => trip.site.title),
    vehicle.trips.length
      ? facts({
          Loaded: km(vehicle.loaded_km),
          Empty: km(vehicle.empty_km),
          "Payload used": ifKnown(vehicle.payload_use, (share) => `${whole(share * 100)} %`),
          Working: duration(vehicle.working_h),
          Driving: duration(vehicle.driving_h),
          Break: vehicle.breaks.map((rest) => span(rest.start_min, rest.end_min)).join(", "),
          Fuel: ifKnown(vehicle.fuel_l, litres),
          "CO₂": ifKnown(vehicle.co2_kg, (mass) => `${whole(mass)} kg`),
          Price: money(sum(vehicle.trips, "cost")),
        })
      : el("p", null, "No trip on this day."),
    papersOf(vehicle),
  ],
  depot: (depot) => [
    openingHours(depot),
    ...depot.stock.map((use) =>
      card(
        "",
        el(
          "p",
          null,
          el("b", null, use.goods),
          `: ${tonnes(use.sent_t)} sent, ${tonnes(Math.max(0, use.stock_t - use.sent_t))} left`,
        ),
        el("div", { class: "meter", style: `--share:${(100 * use.sent_t) / (use.stock_t || 1)}%` }),
        use.worth_per_t >= 0.005 &&
          el(
            "p",
            { class: "soft" },
            `One more tonne would save about ${money(use.worth_per_t)} (an estimate).`,
          ),
      ),
    ),
    legsOf(shownTrips(depot), (trip) => joined(trip.vehicle?.id, trip.site.title)),
  ],
  site: (site) => [
    ...site.unmet.map((unmet) =>
      card("short", el("b", null, shortfall(unmet)), el("p", null, unmet.reason)),
    ),
    site.orders.length &&
      el(
        "p",
        null,
        `Ordered: ${site.orders.map((order) => `${tonnes(order.demand_t)} ${order.goods}`).join(", ")}`,
      ),
    openingHours(site),
    legsOf(shownTrips(site), (trip) => joined(trip.vehicle?.id, trip.depot.title), "arrive_min"),
  ],
};
