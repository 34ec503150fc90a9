// The canvases on the Leaflet map, and fitting the view to what is shown.

const stage = { frame: null, marks: [] };
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
const isNarrow = matchMedia("screen and (max-width: 820px)");

// As overlays, the canvases move and scale with the map until they are redrawn.
function addCanvas(name) {
  const canvas = el("canvas", { id: name });
  const overlay = L.svgOverlay(canvas, [
    [0, 0],
    [0, 0],
  ]).addTo(map);
  return (frame) => {
    const density = clamp(devicePixelRatio, isPrinting() ? 2 : 1, 2);
    canvas.width = frame.width * density;
    canvas.height = frame.height * density;
    overlay.setBounds(frame.bounds);
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    return pen;
  };
}

const isPrinting = () => document.body.classList.contains("printing");
const [resetRoads, resetRoutes, resetMarks] = ["roads", "routes", "marks"].map(addCanvas);

function paint() {
  const frame = (stage.frame = new Frame(isPrinting() ? 0 : 0.12));
  const active = activeTrips();
  const background = resetRoads(frame);
  const near = paintRoads(background, frame);
  const pen = resetMarks(frame);
  const drawn = paintRoutes(resetRoutes(frame), frame, active);
  const space = new LabelSpace();
  for (const box of hiddenParts(frame)) space.take(box);
  const { marks, routeSpace } = paintMarks(pen, frame, active, drawn, space);
  const clear = {
    isFree: (box) => space.isFree(box) && routeSpace.isFree(box),
    take: (box) => space.take(box),
  };
  // Towns and road numbers may lie over a route; villages and streets may not.
  paintRoadNumbers(pen, frame, near, space);
  paintTowns(background, frame, clear, (rank) => rank >= 2);
  paintRoadNames(background, frame, near, clear);
  stage.marks = marks;
  byId("key-van").hidden = !drawn.vanLines.length;
  byId("stage").dataset.active = active.length;
}

// The boxes that labels must avoid: the controls and the window's edges.
function hiddenParts({ margin, width, height }) {
  const corner = byId("stage").getBoundingClientRect();
  const [dx, dy] = [margin.x - corner.left, margin.y - corner.top];
  const covers = ["layers", "key", "credit", "whole-day"].map((id) =>
    byId(id).getBoundingClientRect(),
  );
  return [
    ...covers
      .filter((box) => box.width)
      .map((box) => [box.left + dx, box.top + dy, box.right + dx, box.bottom + dy]),
    ...[margin.x, width - margin.x].map((x) => [x, 0, x, height]),
    ...[margin.y, height - margin.y].map((y) => [0, y, width, y]),
  ];
}

function boxOfView() {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  const active = activeTrips();
  const legs = ["out", ...(state.returns ? ["back"] : []), ...(state.chosen ? ["van"] : [])];
  for (const steps of distinct(legsOf(active, ...legs).map((leg) => leg.steps))) {
    for (const step of steps) {
      const [left, top, right, bottom] = pieces[step >> 1].box;
      extendBox(box, left, top);
      extendBox(box, right, bottom);
    }
  }
  // A site far off the map would shrink the day to a dot, so it counts only when it is chosen.
  const stops = state.chosen
    ? [state.chosen, !active.length && state.chosen.depot, ...active.flatMap((trip) => trip.ends)]
    : [...depots, ...sites].filter((stop) => !stop.off_map && isShown(stop));
  if (!state.chosen && !isFiltered() && junctions.length <= MAX_NAMED_JUNCTIONS)
    stops.push(...junctions);
  for (const stop of stops) if (stop?.at) extendBox(box, ...stop.at);
  if (state.chosen?.kind === "site" && !active.length) {
    for (const depot of nearestDepot(state.chosen)) extendBox(box, ...depot.at);
  }
  return box;
}

// The view of an unserved site includes its nearest depot, as a point of reference.
function nearestDepot({ at }) {
  const apart = (depot) => Math.hypot(depot.at[0] - at[0], depot.at[1] - at[1]);
  return at
    ? depots
        .filter((depot) => depot.at)
        .sort((a, b) => apart(a) - apart(b))
        .slice(0, 1)
    : [];
}

// Leaflet drops a new view that is asked for during a zoom, so the fit waits for the zoom's end.
let zooming = false;
let fitWaits = false;
map.on("zoomanim", () => (zooming = true));

function onMoved() {
  zooming = false;
  if (fitWaits) fit(false);
  else paint();
}

function fit(animate = !reducedMotion.matches) {
  fitWaits = zooming;
  if (fitWaits) return;
  map.off("moveend", onMoved).invalidateSize({ pan: false }).on("moveend", onMoved);
  const box = boxOfView();
  if (!Number.isFinite(box[0])) return paint();
  const bounds = L.latLngBounds(map.unproject(box.slice(0, 2), 0), map.unproject(box.slice(2), 0));
  const [side, bottom] =
    isNarrow.matches && !isPrinting() ? [24, state.chosen ? 68 : 28] : [50, 66];
  map.fitBounds(bounds, {
    paddingTopLeft: [side, 58],
    paddingBottomRight: [side, bottom],
    maxZoom: 17.5,
    animate,
  });
}

function showColourKey() {
  const names = state.colourBy === "goods" ? goodsNames : [];
  const entry = (name, i) =>
    el(
      "li",
      null,
      el("i", { class: "swatch", style: `--colour:${plan.palette[i % plan.palette.length]}` }),
      name,
    );
  byId("colour-key").replaceChildren(...names.map(entry));
  byId("key-short").hidden = !sites.some((site) => site.unmet.length);
  byId("key-limits").hidden = !state.limits;
  byId("key-returns")?.toggleAttribute("hidden", !state.returns);
}
