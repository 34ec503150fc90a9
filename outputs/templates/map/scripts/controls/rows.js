// The words for a vehicle, trip, depot or site: its row in a list, and its tags.

const laneOf = (trip) => trip.ends.map((stop) => stop.title).join(" → ");
const loadOf = (trips) => tonnes(sum(trips, "load_t"));
const goodsOf = (items) => distinct(items.map((item) => item.goods));
const cargoOf = (trips) => {
  const goods = goodsOf(trips);
  return `${loadOf(trips)}${goods.length > 1 ? `, ${goods.length} goods` : ` ${goods[0]}`}`;
};
const shortfall = (unmet) =>
  joined(
    unmet.order,
    `${tonnes(unmet.quantity_t)} ${unmet.goods} not ${unmet.collection ? "collected" : "delivered"}`,
  );
const tag = (kind, text) => el("span", { class: `tag ${kind}` }, text);
const idBeside = (stop) => stop.title !== stop.id && stop.id;
const timesOf = (trip) => span(trip.loading?.start_min, trip.unloading?.leave_min);
const hoursOf = ({ visits }) => span(visits[0]?.leave_min, visits.at(-1)?.leave_min);
const whoDrives = (vehicle) => (vehicle.hired ? vehicle.carrier : vehicle.driver);

function stockOf({ stock }) {
  if (stock.some((use) => use.stock_t == null)) return "unlimited stock";
  return `of ${tonnes(sum(stock, "stock_t") + sum(stock, "room_t"))}`;
}

// Two lines, each with a left and a right part; a vehicle has a third that lists its sites.
function rowText(item) {
  const own = item.trips;
  const tripCount = count(own.length, "trip");
  switch (item.kind) {
    case "trip":
      return [
        laneOf(item),
        loadOf(own),
        joined(
          item.id,
          item.order,
          item.goods,
          item.vehicle?.id,
          timesOf(item),
          km(item.distance_km),
        ),
        money(item.cost),
      ];
    case "vehicle":
      return [
        joined(item.id, whoDrives(item)),
        own.length ? loadOf(own) : "",
        joined(item.truck_type, !item.hired && item.depot?.title, own.length && tripCount),
        hoursOf(item) || "",
        distinct(own.map((trip) => trip.site.title)).join(", "),
      ];
    case "depot":
      return [
        item.title,
        loadOf(own),
        joined(idBeside(item), ...goodsOf(item.stock), tripCount),
        stockOf(item),
      ];
    default:
      return [
        item.title,
        loadOf(own),
        joined(idBeside(item), ...goodsOf(item.orders), tripCount),
        item.unmet.length ? `of ${tonnes(sum(item.orders, "demand_t"))}` : money(sum(own, "cost")),
      ];
  }
}

function tagsOf(item) {
  const late_min = Math.max(0, ...item.trips.map((trip) => trip.late_min));
  const isVehicle = item.kind === "vehicle";
  return [
    item.hired && tag("hired", "to hire"),
    item.off_min != null && tag("short", "off the road"),
    isVehicle && !item.trips.length && item.off_min == null && tag("idle", "idle"),
    isVehicle && plan.revision > 1 && item.revision === plan.revision && tag("new", "new sheet"),
    item.collection && tag("collection", "collection"),
    item.kept && tag("kept", "has left"),
    item.kind !== "depot" && late_min && tag("late", `${late_min} min late`),
    (item.van_km != null || item.detour) && tag("detour", "detour"),
    item.unmet?.length && tag("short", `${tonnes(sum(item.unmet, "quantity_t"))} short`),
  ];
}
