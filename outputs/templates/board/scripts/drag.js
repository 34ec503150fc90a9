// Moving a bar to another vehicle's row of the timeline, by mouse, by finger or by keyboard.

const DRAG_START_PX = 6; // a shorter movement is a click
const SCROLL_EDGE_PX = 24;

// The move under way: { call, bar, target }.
let moving = null;

const callOfBar = (bar) => [...barOf].find(([, other]) => other === bar)?.[0];

function beginMove(bar) {
  moving = { call: callOfBar(bar), bar, target: null };
  bar.classList.add("lifted");
  for (const [vehicle, day] of dayOf) {
    const isOwnRow = vehicle === moving.call.vehicle;
    day.classList.toggle("barred", !isOwnRow && !canTake(vehicle, moving.call.trips));
  }
}

// Shows a copy of the bar on the row where it would go.
function aimAt(vehicle, hint = "") {
  const target = vehicle && canTake(vehicle, moving.call.trips) ? vehicle : null;
  if (target === moving.target) return;
  moving.target = target;
  byId("days").querySelector(".ghost")?.remove();
  for (const [other, day] of dayOf) day.classList.toggle("target", other === target);
  const { trips } = moving.call;
  const what = `${trips.map((trip) => trip.id).join(", ")} (${tonnes(sum(trips, "load_t"))})`;
  say(target ? `Move ${what} to ${truckLabel(target)}. ${hint}` : "");
  if (!target) return;
  const ghost = el("div", { class: "bar ghost", style: moving.bar.style.cssText });
  ghost.append(...moving.bar.cloneNode(true).childNodes);
  dayOf.get(target).lastElementChild.append(ghost);
}

function endMove(isConfirmed) {
  const { call, bar, target } = moving;
  aimAt(null);
  bar.classList.remove("lifted");
  for (const day of dayOf.values()) day.classList.remove("barred");
  moving = null;
  if (isConfirmed && target) move(call.trips, target);
}

function followPointer(down, bar) {
  const days = byId("days");
  const listening = new AbortController();
  const on = (name, handle) => bar.addEventListener(name, handle, { signal: listening.signal });
  let { clientX, clientY } = down;
  const aim = () => {
    const day = document.elementFromPoint(clientX, clientY)?.closest(".day");
    aimAt(day && find.vehicle.get(day.dataset.id));
  };
  // Near the top or the bottom, the rows scroll: in their box or, on a narrow screen, with the page.
  const scrolling = setInterval(() => {
    if (!moving) return;
    const top = days.querySelector(".hours").getBoundingClientRect().bottom;
    const bottom = Math.min(innerHeight, days.getBoundingClientRect().bottom);
    const floor = isNarrow.matches ? byId("toolbar").getBoundingClientRect().top : bottom;
    const step = clientY < top + SCROLL_EDGE_PX / 2 ? -9 : clientY > floor - SCROLL_EDGE_PX ? 9 : 0;
    (isNarrow.matches ? window : days).scrollBy(0, step);
    aim();
  }, 40);
  const finish = ({ type }) => {
    clearInterval(scrolling);
    listening.abort();
    if (!moving) return;
    // The click that ends a drag must not choose the trip.
    const swallow = (click) => click.stopPropagation();
    days.addEventListener("click", swallow, true);
    setTimeout(() => days.removeEventListener("click", swallow, true));
    endMove(type === "pointerup");
  };
  let hasBegun = false;
  bar.setPointerCapture(down.pointerId);
  on("pointermove", (event) => {
    ({ clientX, clientY } = event);
    if (!hasBegun && Math.abs(clientY - down.clientY) > DRAG_START_PX) {
      hasBegun = true;
      beginMove(bar);
    }
    if (moving) aim();
  });
  on("pointerup", finish);
  on("pointercancel", finish);
}

function moveByKey(event, bar) {
  const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (step) {
    if (!moving) beginMove(bar);
    const { call, target } = moving;
    const rows = [...dayOf.keys()].filter((row) => row === call.vehicle || canTake(row, call.trips));
    const next = rows[clamp(rows.indexOf(target ?? call.vehicle) + step, 0, rows.length - 1)];
    aimAt(next, "Enter confirms, Esc cancels.");
    dayOf.get(next).scrollIntoView({ block: "nearest" });
  } else if (moving && ["Enter", "Escape"].includes(event.key)) {
    endMove(event.key === "Enter");
  } else {
    return;
  }
  event.preventDefault();
}

function listenForMoves(days) {
  const movable = ({ target }) => !board.busy && target.closest(".movable");
  days.addEventListener("pointerdown", (event) => {
    if (movable(event) && event.isPrimary && !event.button && !moving) followPointer(event, movable(event));
  });
  days.addEventListener("keydown", (event) => movable(event) && moveByKey(event, movable(event)));
  days.addEventListener("focusout", ({ target }) => target === moving?.bar && endMove(false));
}
