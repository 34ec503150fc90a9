// The content of a list's row when it is open.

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
const card = (kind, ...content) => el("div", { class: `card ${kind}` }, ...content);
const paragraph = (...content) => el("p", null, ...content);
const workAt = (visit) => visit && span(visit.start_min, visit.leave_min);

// A list in order of time. An entry has a time, a label, an amount, and a trip if it leads to one.
function timetable(entries) {
  const line = ({ time, label, amount, trip }) =>
    el(
      "li",
      null,
      el(
        trip ? "button" : "div",
        trip && { type: "button", click: () => choose(trip) },
        el("span", null, ifKnown(time, clock) || trip.id),
        el("span", null, label),
        el("span", null, amount),
      ),
    );
  entries.sort((a, b) => (a.time ?? 0) - (b.time ?? 0));
  return entries.length && el("ol", { class: "legs" }, entries.map(line));
}

// Trips, each at the time of its visit to `stop`, or else of its loading.
function tripList(trips, describe, stop) {
  const time = (trip) => (trip.ends[1] === stop ? trip.unloading : trip.loading)?.start_min;
  return timetable(
    trips.map((trip) => ({
      time: time(trip),
      label: describe(trip),
      amount: cargoOf([trip]),
      trip,
    })),
  );
}

const NOTABLE_WAIT_MIN = 5;

function tourList(vehicle) {
  const entries = vehicle.breaks.map(({ start_min, end_min }) => ({
    time: start_min,
    label: "Break",
    amount: `${end_min - start_min} min`,
  }));
  for (const visit of vehicle.visits) {
    const shown = visit.trips.filter((trip) => state.shown.has(trip));
    const resting = vehicle.breaks
      .filter((rest) => visit.arrive_min <= rest.start_min && rest.end_min <= visit.start_min)
      .reduce((total, rest) => total + rest.end_min - rest.start_min, 0);
    const wait_min = visit.start_min - visit.arrive_min - resting;
    if (shown.length) {
      const verb = visit.action === "unload" ? "Unload" : visit.is_depot ? "Load" : "Collect";
      const waited = wait_min >= NOTABLE_WAIT_MIN && `after a wait of ${wait_min} min`;
      const label = joined(`${verb} at ${visit.stop.title}`, waited);
      entries.push({ time: visit.start_min, label, amount: cargoOf(shown), trip: shown[0] });
    } else if (visit.action === "end") {
      entries.push({ time: visit.arrive_min, label: `End at ${visit.stop.title}` });
    }
  }
  return timetable(entries);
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
  return open_min && paragraph(hours ? `Open ${hours}` : "Closed on this day");
}

function detourOf(trip) {
  if (trip.van_km == null) return trip.detour && card("", paragraph(trip.detour));
  const cause = (sign) =>
    el(
      "p",
      { title: sign.text },
      el("span", { class: "sign" }, sign.sign),
      `${sign.kind}, ${sign.road}`,
    );
  const extra = shortDistance(trip.distance_km - trip.van_km);
  return card(
    "",
    el("b", null, `${extra} longer than a light van's route`),
    trip.causes.map(cause),
  );
}

function noticeCard(trips) {
  const texts = distinct(noticesOf(trips).map((notice) => notice.text));
  return (
    texts.length &&
    card(
      "notices",
      texts.map((text) => paragraph(text)),
    )
  );
}

function orderCard(order) {
  const what = `${tonnes(order.demand_t)} ${order.goods}${order.collection ? " to collect" : ""}`;
  const more = joined(order.terms, ...order.remarks);
  return card(
    "",
    paragraph(order.order && el("b", null, `${order.order} `), what),
    more && el("p", { class: "soft" }, more),
  );
}

function stockCard(use) {
  const meter = (part, all) =>
    el("div", { class: "meter", style: `--share:${(100 * part) / all}%` });
  const left = (all, part) => `${tonnes(Math.max(0, all - part))} left`;
  const sent = `${tonnes(use.sent_t)} sent`;
  const amounts = [
    use.stock_t == null
      ? sent
      : (use.stock_t || !use.room_t) && `${sent}, ${left(use.stock_t, use.sent_t)}`,
    use.room_t && `${tonnes(use.received_t)} tipped, room for ${tonnes(use.room_t)}`,
  ];
  return card(
    "",
    paragraph(el("b", null, use.goods), `: ${joined(...amounts)}`),
    use.stock_t ? meter(use.sent_t, use.stock_t) : use.room_t && meter(use.received_t, use.room_t),
    use.worth_per_t >= 0.005 &&
      el(
        "p",
        { class: "soft" },
        `More stock would save about ${pricePerWeight(use.worth_per_t)} (an estimate).`,
      ),
  );
}

const isOrderOf = (trip) => (order) =>
  ["order", "terms", "collection", "goods"].every(
    (key) => (order[key] ?? null) === (trip[key] ?? null),
  );

const detailsOf = {
  trip: (trip) => [
    facts({
      From: linkTo(trip.ends[0]),
      To: linkTo(trip.ends[1]),
      Vehicle: linkTo(trip.vehicle),
      Loading: workAt(trip.loading),
      Unloading: workAt(trip.unloading),
      Back: ifKnown(trip.back_min, clock),
      Driver: trip.vehicle?.driver,
      [trip.vehicle && !trip.vehicle.hired ? "Priced as" : "Carrier"]: trip.carrier,
      Truck: trip.truck_type,
      "Gross weight": tonnes(trip.gross_t),
      "Empty return": ifKnown(trip.return_km, km),
      Fuel: ifKnown(trip.fuel_l, litres),
    }),
    (trip.order || trip.terms) && trip.site.orders.filter(isOrderOf(trip)).map(orderCard),
    detourOf(trip),
    noticeCard([trip]),
    trip.kept &&
      (trip.unrouted || !trip.out.length) &&
      card("", paragraph("No route is shown where a road has closed since the truck left.")),
    papersOf(trip),
  ],
  vehicle: (vehicle) => [
    tourList(vehicle),
    vehicle.trips.length
      ? facts({
          Loaded: km(vehicle.loaded_km),
          Empty: km(vehicle.empty_km),
          Payload: ifKnown(vehicle.payload_t, tonnes),
          "Payload used": ifKnown(vehicle.payload_use, (share) => `${whole(share * 100)} %`),
          Working: duration(vehicle.working_h),
          Driving: duration(vehicle.driving_h),
          Cost: money(vehicle.cost),
          Registration: vehicle.registration,
          Fuel: ifKnown(vehicle.fuel_l, litres),
          "CO₂": ifKnown(vehicle.co2_kg, (mass) => `${whole(mass)} kg`),
        })
      : paragraph("No trip on this day."),
    noticeCard(vehicle.trips),
    papersOf(vehicle),
  ],
  depot: (depot) => [
    openingHours(depot),
    depot.stock.map(stockCard),
    tripList(shownTrips(depot), (trip) => joined(trip.vehicle?.id, trip.site.title), depot),
  ],
  site: (site) => [
    site.unmet.map((unmet) =>
      card("short", el("b", null, shortfall(unmet)), paragraph(unmet.reason)),
    ),
    site.address && paragraph(site.address),
    site.orders.map(orderCard),
    openingHours(site),
    tripList(shownTrips(site), (trip) => joined(trip.vehicle?.id, trip.depot.title), site),
  ],
};
