// The user's filters, selection and layers, and which items are therefore shown.

// Beyond this, too many vehicles share each colour, so the map opens coloured by depot.
const MAX_COLOURED_VEHICLES = 2 * plan.palette.length;

const state = {
  tab: vehicles.length ? "vehicle" : "trip",
  words: [],
  depot: null,
  goods: null,
  vehicle: null,
  chosen: null,
  colourBy: working.length && working.length <= MAX_COLOURED_VEHICLES ? "vehicle" : "depot",
  returns: true,
  limits: false,
  shown: new Set(trips),
};

// On the board, what its scripts add to the lists, the timeline and the map.
let editing = null;

const isFiltered = () =>
  Boolean(state.words.length || state.depot || state.vehicle) || state.goods != null;
const matches = (item) => state.words.every((word) => item.words.includes(word));

function passes(trip) {
  return (
    (!state.depot || trip.depot === state.depot) &&
    (!state.vehicle || trip.vehicle === state.vehicle) &&
    (state.goods == null || trip.goods === state.goods) &&
    matches(trip)
  );
}

const shownTrips = (item) => item.trips.filter((trip) => state.shown.has(trip));

// An item is shown if one of its trips is, or if it matches the filters itself: an idle vehicle,
// an unused depot or an unserved site has no trips.
function isShown(item) {
  if (item.trips.some((trip) => state.shown.has(trip))) return true;
  if (item.kind === "trip" || !matches(item)) return false;
  if (state.vehicle && item !== state.vehicle) return false;
  if (state.depot && item !== state.depot && item.depot !== state.depot) return false;
  const goods = item.stock || item.orders || [];
  return state.goods == null || goods.some((entry) => entry.goods === state.goods);
}

// The trips that are drawn in colour.
const activeTrips = () => (state.chosen ? shownTrips(state.chosen) : [...state.shown]);

function colourIndexOf(trip) {
  const holder = trip[state.colourBy];
  const number =
    state.colourBy === "goods" ? goodsNames.indexOf(holder) : (holder?.colourIndex ?? 0);
  return number % plan.palette.length;
}

const colourOf = (trip) => plan.palette[colourIndexOf(trip)];

// An item has a colour when all its trips have the same one.
function commonColour(item) {
  const colours = distinct(item.trips.map(colourOf));
  return colours.length === 1 ? colours[0] : null;
}
