// The buttons in a list's open row, and the forms behind them.

// Opens a dialog with these values. `submit` gets the form's values as text.
function openDialog(name, values, submit) {
  const dialog = byId(`${name}-dialog`);
  const form = dialog.firstElementChild;
  form.reset();
  for (const [key, value] of Object.entries(values)) form.elements[key].value = value;
  form.onsubmit = (event) => {
    event.preventDefault();
    dialog.close();
    submit(Object.fromEntries(new FormData(form)));
  };
  dialog.showModal();
  return form;
}

function askAbout(vehicle, action, title) {
  byId(`${action}-title`).textContent = title;
  openDialog(action, { at: timeNow() }, (values) =>
    addStep({ action, ...values, at: typedTime(values.at), vehicle: vehicle.id }),
  );
}

const option = (value, label = value) => el("option", { value }, label);
const truckLabel = ({ id, driver, truck_type, payload_t }) =>
  joined(id, driver, truck_type, payload_t && `payload ${tonnes(payload_t)}`);

function moveSelect(trip) {
  const own = trip.call?.trips.filter((other) => other.order === trip.order) ?? [];
  const together = trip.order ? own : [trip];
  const targets = vehicles.filter((vehicle) => canTake(vehicle, together));
  if (!trip.call || !canMove(together) || !targets.length) return null;
  const select = el(
    "select",
    { class: "action", "aria-label": "Move to" },
    targets.map((vehicle) => option(vehicle.id, truckLabel(vehicle))),
  );
  const go = () => move(together, find.vehicle.get(select.value));
  return el("span", { class: "move" }, select, actionButton("Move", go));
}

// An order without a reference goes by its site's id.
const holdButton = (site, reference) =>
  actionButton(`Hold ${reference ?? "its order"}`, () =>
    addStep({ action: "hold", order: reference ?? site.id }),
  );

const BUTTONS = {
  trip: (trip) => [moveSelect(trip), holdButton(trip.site, trip.order)],
  vehicle: (vehicle) =>
    vehicle.hired || vehicle.off_min != null
      ? []
      : [
          actionButton("Off the road", () => askAbout(vehicle, "off", `Take ${vehicle.id} off the road`)),
          vehicle.trips.length &&
            actionButton("Running late", () => askAbout(vehicle, "late", `${vehicle.id} is running late`)),
        ],
  site: (site) => [
    ...distinct(site.orders.map((order) => order.order)).map((order) => holdButton(site, order)),
    actionButton("Add an order", () => askForOrder(site)),
  ],
  depot: () => [],
};

function actionsOf(item) {
  const buttons = board.seen ? BUTTONS[item.kind](item).filter(Boolean) : [];
  return buttons.length && el("p", { class: "actions" }, buttons);
}

const NEW_SITE = "new";
let newPlace = null;
let picking = false;

function freeReference() {
  const taken = new Set([
    ...board.status.references,
    ...pendingSteps().map((step) => step.order),
    ...trips.map((trip) => trip.order),
  ]);
  let number = 1;
  while (taken.has(`ADD-${number}`)) number++;
  return `ADD-${number}`;
}

function askForOrder(site) {
  const { goods, truck_types, collections } = board.status;
  const fields = byId("add-dialog").firstElementChild.elements;
  const byName = [...sites].sort((a, b) => a.title.localeCompare(b.title));
  fields.site.replaceChildren(
    option("", "Choose…"),
    ...byName.map((site) => option(`site ${site.id}`, joined(site.title, site.address))),
  );
  fields.goods.replaceChildren(...goods.map((name) => option(name)));
  fields.trucks.replaceChildren(option("", "Any"), ...truck_types.map((name) => option(name)));
  byId("weight-unit").textContent = plan.units.weight.name;
  byId("order-kind").hidden = !collections;
  byId("pick").hidden = ground.schematic;
  byId("new-site").hidden = true;
  byId("add-refusal").replaceChildren();
  const known = site && { site: `site ${site.id}`, goods: site.orders[0]?.goods ?? goods[0] };
  openDialog("add", { order: freeReference(), ...known }, addOrder);
}

async function addOrder({ site, name, quantity, kind, earliest, latest, whole, ...text }) {
  const refusal = await addStep({
    action: "add",
    ...text,
    ...(site === NEW_SITE ? { ...newPlace, name } : { site: site.slice("site ".length) }),
    quantity_t: quantity * plan.units.weight.size,
    collection: kind === "collection",
    earliest: typedTime(earliest),
    latest: typedTime(latest),
    split: !whole,
  });
  if (!refusal) return;
  // The form opens again as it was typed.
  showRefusal(null);
  byId("add-refusal").textContent = refusal.message;
  byId("add-dialog").showModal();
}

function setPicking(wanted) {
  picking = wanted;
  document.body.classList.toggle("picking", wanted);
  say(wanted ? "Click the new site's entrance on the map. Esc goes back." : "");
  if (wanted) byId("add-dialog").close();
  else byId("add-dialog").showModal();
}

// The page has only the roads near the day's routes, and a new site may lie further out.
async function startPicking() {
  setPicking(true);
  if (ground.wide) return;
  const wider = await ask("ground").catch(() => null);
  if (wider) (readGround({ ...wider, wide: true }), paint());
}

function takesClick({ latlng }) {
  if (!picking) return false;
  const { lat, lng } = latlng.wrap();
  newPlace = { lat: Number(lat.toFixed(6)), lon: Number(lng.toFixed(6)) };
  const { site, name } = byId("add-dialog").firstElementChild.elements;
  site.querySelector(`[value=${NEW_SITE}]`)?.remove();
  site.append(option(NEW_SITE, `New site at ${newPlace.lat}, ${newPlace.lon}`));
  site.value = NEW_SITE;
  byId("new-site").hidden = false;
  setPicking(false);
  name.focus();
  return true;
}

function listDecisions() {
  const entry = ({ text, table, cells }) =>
    el(
      "li",
      null,
      el("span", null, text),
      actionButton("Withdraw", () => {
        byId("decisions-dialog").close();
        addStep({ action: "withdraw", table, cells });
      }),
    );
  const { rows } = board.status;
  byId("decisions").replaceChildren(...(rows.length ? rows.map(entry) : [el("li", null, "None so far.")]));
  byId("decisions-dialog").showModal();
}
