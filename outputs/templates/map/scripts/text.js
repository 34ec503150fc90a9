// Formatting and DOM helpers. Users' text is only ever inserted as text, never as HTML.

let plan;
const byId = (id) => document.getElementById(id);
const dataIn = (id, page = document) => JSON.parse(page.getElementById(id).textContent);

function el(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes || {})) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat(2).filter(Boolean));
  return element;
}

const decimals = (least, most) =>
  new Intl.NumberFormat("en-US", { minimumFractionDigits: least, maximumFractionDigits: most })
    .format;
const [whole, tenths, cents, thousandths] = [
  decimals(0, 0),
  decimals(1, 1),
  decimals(2, 2),
  decimals(0, 3),
];
// The plan is metric. These show it in the scenario's units, each of which has a name and a size.
const inUnit = (value, { name, size }, format) => `${format(value / size)}\u00a0${name}`;
const tonnes = (quantity_t) => inUnit(quantity_t, plan.units.weight, thousandths);
const km = (distance_km) => inUnit(distance_km, plan.units.distance, tenths);
const litres = (fuel_l) => inUnit(fuel_l, plan.units.fuel, tenths);
const shortDistance = (distance_km) =>
  distance_km < 1 ? inUnit(distance_km, plan.units.short_distance, whole) : km(distance_km);
const pricePerWeight = (per_t) =>
  `${money(per_t * plan.units.weight.size)}/${plan.units.weight.name}`;
const money = (amount) => cents(amount) + (plan.currency ? `\u00a0${plan.currency}` : "");
const count = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const twoDigits = (number) => String(number).padStart(2, "0");
const clock = (minutes) => `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
const span = (from, to) => (from == null || to == null ? null : `${clock(from)}–${clock(to)}`);
const duration = (hours) =>
  `${Math.floor(Math.round(hours * 60) / 60)} h ${twoDigits(Math.round(hours * 60) % 60)}`;
const joined = (...parts) => parts.filter(Boolean).join(" · ");
const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);
const distinct = (items) => [...new Set(items)];

// Removes case and accents for searching: "Åre" is found by "are".
const folded = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase();
