// The timeline: every vehicle's day on a shared time axis.

const timed = trips.filter(
  (trip) => trip.vehicle && trip.start_min != null && trip.back_min != null,
);
const barOf = new Map();
const dayOf = new Map();

// The time axis, with ticks at round times, spaced so that their labels fit.
function clockScale() {
  const first = Math.min(...timed.map((trip) => trip.start_min));
  const last = Math.max(first + 1, ...timed.map((trip) => trip.back_min));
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

function buildBar(trip, scale) {
  const arrive = trip.arrive_min ?? trip.start_min;
  const unload = trip.unload_min ?? arrive;
  const ends = [
    trip.start_min,
    trip.depart_min ?? trip.start_min,
    arrive,
    unload,
    trip.leave_min ?? unload,
    trip.back_min,
  ];
  const phases = ["handling", "loaded", "waiting", "handling", "empty"].map(
    (phase, i) =>
      ends[i + 1] > ends[i] &&
      el("i", { class: phase, style: `flex-grow:${ends[i + 1] - ends[i]}` }),
  );
  const bar = el(
    "button",
    {
      type: "button",
      class: "bar",
      tabindex: -1,
      "data-id": trip.id,
      title: joined(trip.id, span(trip.start_min, trip.back_min), cargoOf(trip), laneOf(trip)),
      style: `${scale.place(trip.start_min, trip.back_min)};--colour:${colourOf(trip)}`,
      click: () => choose(trip),
    },
    el("span", null, trip.site.title),
    phases,
  );
  barOf.set(trip, bar);
  return bar;
}

function buildDay(vehicle, scale) {
  const bars = shownTrips(vehicle)
    .filter((trip) => trip.back_min != null)
    .map((trip) => buildBar(trip, scale));
  const rests = vehicle.breaks.map((rest) =>
    el("i", { class: "rest", style: scale.place(rest.start_min, rest.end_min) }),
  );
  const name = el(
    "button",
    { type: "button", tabindex: -1, title: vehicle.id, click: () => choose(vehicle) },
    vehicle.id,
  );
  dayOf.set(vehicle, el("div", { class: "day" }, name, el("div", { class: "track" }, bars, rests)));
  return dayOf.get(vehicle);
}

function showTimeline() {
  const days = byId("days");
  if (!days || !timed.length) return;
  const scale = clockScale();
  const hours = [];
  for (let minutes = 0; minutes <= scale.length; minutes += scale.tick) {
    hours.push(el("span", { style: `left:${scale.share(minutes)}` }, clock(scale.start + minutes)));
  }
  barOf.clear();
  dayOf.clear();
  days.style.setProperty("--tick", scale.share(scale.tick));
  days.replaceChildren(
    el("div", { class: "hours" }, el("div", { class: "track" }, hours)),
    ...working
      .filter((vehicle) => shownTrips(vehicle).length)
      .map((vehicle) => buildDay(vehicle, scale)),
  );
  days.querySelector("button")?.setAttribute("tabindex", 0);
  showChosenBars();
}

function showChosenBars() {
  const active = new Set(activeTrips());
  for (const [trip, bar] of barOf) {
    bar.classList.toggle("faded", !active.has(trip));
    bar.classList.toggle("chosen", trip === state.chosen);
  }
  const driver = state.chosen?.vehicle || state.chosen;
  for (const [vehicle, day] of dayOf) day.classList.toggle("chosen", vehicle === driver);
  if (!isNarrow.matches) dayOf.get(driver)?.scrollIntoView({ block: "nearest" });
}
