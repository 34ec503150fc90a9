// The timeline: every vehicle's day on a shared time axis, with a bar for each call at a site.

const barOf = new Map();
const dayOf = new Map();

// The time axis, with ticks at round times, spaced so that their labels fit.
function clockScale() {
  const tours = vehicles
    .filter((vehicle) => vehicle.visits.length)
    .map((vehicle) => vehicle.visits);
  const [first, end] = tours.length
    ? [
        Math.min(...tours.map((visits) => visits[0].arrive_min)),
        Math.max(...tours.map((visits) => visits.at(-1).leave_min)),
      ]
    : plan.hours_min;
  const last = Math.max(first + 1, end);
  const most = isNarrow.matches ? 4 : 12;
  const tick =
    [15, 30, 60, 120, 180, 240, 360, 720].find((step) => (last - first) / step <= most) ||
    1440 * Math.ceil((last - first) / 1440 / most);
  const round = Math.min(tick, 60);
  const start = first - (first % round);
  const length = Math.ceil((last - start) / round) * round;
  const share = (minutes) => `${(100 * minutes) / length}%`;
  return {
    start,
    length,
    tick,
    share,
    place: (from, to) => `left:${share(from - start)};width:${share(to - from)}`,
  };
}

function buildBar(call, scale) {
  const shown = shownTrips(call);
  const [trip] = shown;
  const late_min = Math.max(...shown.map((trip) => trip.late_min));
  const phases = call.phases
    .filter(({ from, to }) => to > from)
    .map(({ kind, from, to }) => el("i", { class: kind, style: `flex-grow:${to - from}` }));
  const text = joined(
    shown.map((trip) => trip.id).join(", "),
    ...distinct(shown.map((trip) => trip.order)),
    cargoOf(shown),
    laneOf(trip),
    `at the site ${workAt(call.visit)}`,
    late_min && `${late_min} min late`,
  );
  const bar = el(
    "button",
    {
      type: "button",
      class: late_min ? "bar late" : "bar",
      tabindex: -1,
      "data-id": trip.id,
      title: text,
      "aria-label": text,
      style: `${scale.place(call.from, call.to)};--colour:${colourOf(trip)}`,
      click: () => choose(trip),
    },
    el("span", null, trip.collection && "↩ ", trip.site.title),
    phases,
  );
  barOf.set(call, bar);
  return bar;
}

function buildDay(vehicle, scale) {
  const bars = vehicle.calls
    .filter((call) => shownTrips(call).length)
    .map((call) => buildBar(call, scale));
  const rests = vehicle.breaks.map((rest) =>
    el("i", { class: "rest", style: scale.place(rest.start_min, rest.end_min) }),
  );
  const end = scale.start + scale.length;
  const off =
    vehicle.off_min != null &&
    el(
      "i",
      { class: "off", style: scale.place(clamp(vehicle.off_min, scale.start, end), end) },
      "off the road",
    );
  const name = el(
    "button",
    {
      type: "button",
      tabindex: -1,
      title: joined(vehicle.id, whoDrives(vehicle), vehicle.truck_type),
      click: () => choose(vehicle),
    },
    el("b", null, vehicle.id),
    whoDrives(vehicle) && ` ${whoDrives(vehicle)}`,
  );
  const track = el("div", { class: "track" }, off, bars, rests);
  dayOf.set(vehicle, el("div", { class: "day", "data-id": vehicle.id }, name, track));
  return dayOf.get(vehicle);
}

function showTimeline() {
  const days = byId("days");
  if (!days) return;
  const scale = clockScale();
  const hours = [];
  for (let minutes = 0; minutes <= scale.length; minutes += scale.tick) {
    hours.push(el("span", { style: `left:${scale.share(minutes)}` }, clock(scale.start + minutes)));
  }
  const listed = vehicles.filter(
    (vehicle) => shownTrips(vehicle).length || editing?.lists(vehicle),
  );
  barOf.clear();
  dayOf.clear();
  days.style.setProperty("--tick", scale.share(scale.tick));
  days.classList.toggle("named", listed.some(whoDrives));
  days.replaceChildren(
    el("div", { class: "hours" }, el("div", { class: "track" }, hours)),
    ...listed.map((vehicle) => buildDay(vehicle, scale)),
  );
  days.querySelector("button")?.setAttribute("tabindex", 0);
  editing?.markTimeline(scale);
  showChosenBars();
}

function showChosenBars() {
  const active = new Set(activeTrips());
  for (const [call, bar] of barOf) {
    bar.classList.toggle("faded", !call.trips.some((trip) => active.has(trip)));
    bar.classList.toggle("chosen", call.trips.includes(state.chosen));
  }
  const driver = state.chosen?.vehicle || state.chosen;
  for (const [vehicle, day] of dayOf) day.classList.toggle("chosen", vehicle === driver);
  if (!isNarrow.matches) dayOf.get(driver)?.scrollIntoView({ block: "nearest" });
}
