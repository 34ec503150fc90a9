// Depots, sites, signs and their labels. Each mark that is drawn responds to the pointer.

// With more than these in view, names would hide the routes, so they are left out.
const MAX_NAMED_SITES = 60;
const MAX_NAMED_JUNCTIONS = 40;
// The signs of restricted roads are drawn from this zoom, or sooner if there are few.
const SIGN_ZOOM = 14.5;
const MAX_DISTANT_SIGNS = 40;
const MAX_LABEL = 28; // characters; the lists show the whole name

const shortened = (text) =>
  [...text].length > MAX_LABEL ? `${[...text].slice(0, MAX_LABEL - 1).join("")}…` : text;

function stopMarks(frame, active) {
  const served = new Set(active.flatMap((trip) => trip.ends));
  for (const { stop } of state.chosen?.visits || []) served.add(stop);
  const marks = [...sites, ...depots]
    .filter((stop) => stop.at && frame.holds(frame.point(stop.at)) && isShown(stop))
    .map((stop) => ({
      stop,
      point: frame.point(stop.at),
      faded: Boolean(state.chosen) && !served.has(stop) && stop !== state.chosen,
      short: stop.unmet?.length > 0,
    }));
  const crowded = marks.filter((mark) => !mark.faded).length > MAX_NAMED_SITES;
  const dot = (frame.width * frame.height) / marks.length < 2000 ? 1.7 : 3;
  for (const mark of marks) {
    const isDepot = mark.stop.kind === "depot";
    mark.radius = isDepot ? (mark.faded ? 6 : 9) : mark.short ? 8 : mark.faded || crowded ? dot : 6;
    mark.named = !mark.faded && (isDepot || mark.short || !crowded);
    // Marks of higher priority are drawn on top. Labels may cover only marks of priority 0.
    mark.priority = mark.short ? 3 : !mark.named ? 0 : isDepot ? 2 : 1;
  }
  return marks.sort((a, b) => a.priority - b.priority);
}

function paintStop(pen, { stop, point, radius, faded, short }) {
  if (stop === state.chosen) {
    roundedBox(pen, boxAround(point, radius + 9), radius + 9);
    fill(pen, short ? "#c8202b33" : "#14263c2b");
  }
  roundedBox(pen, boxAround(point, radius), stop.kind === "depot" ? radius / 2.5 : radius);
  if (stop.kind === "depot") {
    stroke(pen, "#fff", 3.5);
    const own = state.colourBy === "depot" && commonColour(stop);
    fill(pen, faded || !stop.trips.length ? "#8794a2" : own || NAVY);
    pen.beginPath();
    for (const [x, y] of [
      [-5, 4.5],
      [-5, -1.5],
      [0, -5],
      [5, -1.5],
      [5, 4.5],
      [2, 4.5],
      [2, 0.5],
      [-2, 0.5],
      [-2, 4.5],
    ]) {
      pen.lineTo(point[0] + (x * radius) / 9, point[1] + (y * radius) / 9);
    }
    fill(pen, "#fff");
  } else if (short) {
    stroke(pen, "#fff", 3.5);
    fill(pen, RED);
    pen.font = `800 12px ${FONT}`;
    write(pen, "!", point, "#fff");
  } else {
    fill(pen, "#fff");
    stroke(pen, faded ? "#8794a2" : NAVY, radius * 0.45);
  }
}

// Draws a label beside one of the points, in the free position that hides the least of the routes.
function paintLabel(pen, text, points, radius, { space, routeSpace }, colour) {
  const half = pen.measureText(text).width / 2 + 2;
  const [across, down] = [radius + 4 + half, radius + 11];
  const slant = across - radius / 2;
  const places = [
    [across, 0],
    [-across, 0],
    [0, -down],
    [0, down],
    [slant, -down],
    [slant, down],
    [-slant, -down],
    [-slant, down],
  ]
    .flatMap(([dx, dy]) => points.map(([x, y]) => [x + dx, y + dy]))
    .filter((place) => space.isFree(boxAround(place, half, 7)));
  const covered = places.map((place) => routeSpace.crowding(boxAround(place, half, 7)));
  const place = places[covered.indexOf(Math.min(...covered))];
  if (!place) return;
  space.take(boxAround(place, half, 7));
  write(pen, text, place, colour, "#fff");
}

function stopLabel(stop) {
  if (state.chosen?.kind !== "vehicle" || stop.kind !== "site") return shortened(stop.title);
  const turns = state.chosen.calls.flatMap((call, i) => (call.visit.stop === stop ? [i + 1] : []));
  return `${turns.join(", ")} · ${shortened(stop.title)}`;
}

// Draws a limit as a road sign: its value in a red ring, on a short post beside the road.
function paintSign(pen, sign, foot, size, { space, routeSpace }, always) {
  pen.font = `700 ${size * 0.76}px ${FONT}`;
  const text = shortened(sign.sign);
  const half = Math.max(size, pen.measureText(text).width / 2 + size * 0.25);
  const height = half < size * 1.3 ? half : size * 0.8;
  const reach = height + 9;
  const places = [
    [0, -reach],
    [0, reach],
    [half + 9, 0],
    [-half - 9, 0],
  ].map(([dx, dy]) => [foot[0] + dx, foot[1] + dy]);
  const free = places.filter((place) => space.isFree(boxAround(place, half, height)));
  const point =
    free.find((place) => routeSpace.isFree(boxAround(place, half, height))) ||
    free[0] ||
    (always && places[0]);
  if (!point) return null;
  const box = boxAround(point, half, height);
  space.take(box);
  strokePoints(pen, [foot, point], RED, 1.5);
  strokePoints(pen, [foot, foot], RED, 5);
  roundedBox(pen, box, height);
  stroke(pen, "#fff", size * 0.2 + 2.5);
  fill(pen, "#fff");
  stroke(pen, RED, size * 0.2);
  write(pen, text, point, INK);
  return { sign, point, radius: half };
}

// Identical signs less than `spacing` pixels apart are drawn only once.
function paintSigns(pen, frame, wanted, size, spaces, spacing) {
  const marks = [];
  for (const sign of wanted) {
    const foot = sign.at && frame.point(sign.at);
    const isDuplicate = (mark) =>
      mark.sign.sign === sign.sign &&
      Math.hypot(mark.foot[0] - foot[0], mark.foot[1] - foot[1]) < spacing;
    if (!foot || !frame.holds(foot) || marks.some(isDuplicate)) continue;
    const mark = paintSign(pen, sign, foot, size, spaces, state.chosen?.causes?.includes(sign));
    if (mark) marks.push({ ...mark, foot });
  }
  return marks;
}

// Draws a warning triangle for each notice that has room.
function paintNotices(pen, frame, notices, space) {
  pen.font = `800 10px ${FONT}`;
  return notices
    .filter((notice) => notice.at)
    .map((notice) => ({ sign: notice, point: frame.point(notice.at), radius: 8 }))
    .filter(({ point }) => frame.holds(point) && space.claim(boxAround(point, 8)))
    .map((mark) => {
      const [x, y] = mark.point;
      pen.beginPath();
      for (const corner of [
        [x, y - 9],
        [x + 9, y + 6],
        [x - 9, y + 6],
      ])
        pen.lineTo(...corner);
      pen.closePath();
      fill(pen, "#ffd54a");
      stroke(pen, INK, 1.2);
      write(pen, "!", [x, y + 0.5], INK);
      return mark;
    });
}

// Joins each stop to the point on the road where its routes end, which may be some way off.
function paintApproaches(pen, frame, active) {
  const ends = new Map();
  const endOf = (step) =>
    step & 1 ? pieces[step >> 1].xy.slice(0, 2) : pieces[step >> 1].xy.slice(-2);
  for (const trip of active.filter((trip) => trip.out.length && !trip.unrouted)) {
    const steps = trip.out.flatMap((leg) => leg.steps);
    if (steps.length)
      ends.set(trip.ends[0], endOf(steps[0] ^ 1)).set(trip.ends[1], endOf(steps.at(-1)));
  }
  for (const [stop, end] of ends)
    if (stop.at)
      strokePoints(
        pen,
        [stop.at, end].map((at) => frame.point(at)),
        NAVY,
        1.2,
      );
}

function paintMarks(pen, frame, active, drawn, space) {
  const stops = stopMarks(frame, active);
  for (const mark of stops) if (mark.priority) space.take(boxAround(mark.point, mark.radius + 1));
  paintJunctions(pen, frame, space);
  paintArrows(pen, frame, drawn, space);
  const routeSpace = new LabelSpace();
  for (const { points } of [...drawn.lines, ...drawn.vanLines]) {
    for (const point of every(8, points))
      if (frame.holds(point)) routeSpace.take(boxAround(point, 2));
  }
  const spaces = { space, routeSpace };
  paintApproaches(pen, frame, active);
  for (const mark of stops) paintStop(pen, mark);

  const uncrowded = active.length <= MAX_NAMED_SITES && !isNarrow.matches;
  const causes = state.chosen || uncrowded ? distinct(active.flatMap((trip) => trip.causes)) : [];
  const marks = paintSigns(pen, frame, causes, state.chosen ? 13 : 11.5, spaces, 44);
  if (state.chosen) marks.push(...paintNotices(pen, frame, noticesOf(active), space));
  const name = ({ stop, point, radius, short }) => {
    pen.font = stop.kind === "depot" ? `700 13px ${FONT}` : `600 12px ${FONT}`;
    paintLabel(pen, stopLabel(stop), [point], radius, spaces, short ? RED : INK);
  };
  // On the whole day, the names of many sites would leave no room for those of the towns.
  const named = stops.filter((mark) => mark.named).reverse();
  const beforeTowns = ({ stop, short }) => state.chosen || short || stop.kind === "depot";
  named.filter(beforeTowns).forEach(name);
  paintTowns(pen, frame, space, (rank) => rank < 2);
  named.filter((mark) => !beforeTowns(mark)).forEach(name);
  if (state.chosen?.kind === "trip" && drawn.vanLines.length) {
    const points = drawn.vanLines
      .map((line) => [...every(8, line.points)])
      .reduce((a, b) => (b.length > a.length ? b : a));
    pen.font = `italic 600 12px ${FONT}`;
    const along = [0.5, 0.35, 0.65, 0.2, 0.8]
      .map((share) => points[Math.floor(points.length * share)])
      .filter(Boolean);
    paintLabel(pen, `light van, ${km(state.chosen.van_km)}`, along, 6, spaces, INK);
  }
  if (state.limits) {
    const others = distinct(limits.map(({ sign }) => sign)).filter(
      (sign) =>
        !causes.some((cause) => cause.text === sign.text) && frame.holds(frame.point(sign.at)),
    );
    if (frame.zoom >= SIGN_ZOOM || others.length <= MAX_DISTANT_SIGNS)
      marks.push(...paintSigns(pen, frame, others, 11, spaces, isEdgeList ? 0 : 150));
  }
  return { marks: [...stops, ...marks], routeSpace };
}

// Draws an edge list's node names, if few enough are in view.
function paintJunctions(pen, frame, space) {
  const near = junctions.filter(({ at }) => frame.holds(frame.point(at)));
  if (near.length > MAX_NAMED_JUNCTIONS) return;
  pen.font = `10px ${FONT}`;
  for (const { name, at } of near) {
    const point = frame.point(at);
    const box = boxAround(point, Math.max(8, pen.measureText(shortened(name)).width / 2 + 4), 8);
    if (!space.claim(box)) continue;
    roundedBox(pen, box, 8);
    fill(pen, "#fff");
    stroke(pen, "#b3bdc8", 1);
    write(pen, shortened(name), point, "#566372");
  }
}
