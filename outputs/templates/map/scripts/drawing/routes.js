// Routes. Where several colours share a road they run side by side, like the lines of a metro map.

const RETURN_DASHES = [6, 4];
const ARROW_SPACING = 120; // pixels; enough to show the direction without hiding the line
const VAN_SLOT = 2 * plan.palette.length;
// Up to this many trips, empty returns and light vans get slots of their own.
const FEW_TRIPS = 16;

// A slot is one of the parallel lines along a road: there is one for each colour when loaded, then
// one for each colour when empty, then one for light vans. A strand is one route with its slot.
function strandsOf(active, leg) {
  const first = leg === "back" ? plan.palette.length : 0;
  return active.flatMap((trip) =>
    trip[leg].map(({ steps }) => ({
      steps,
      slot: first + colourIndexOf(trip),
      colour: colourOf(trip),
      empty: first > 0,
    })),
  );
}

const bitCount = (bits) => (bits ? 1 + bitCount(bits & (bits - 1)) : 0);

// Returns a function that gives a slot's offset on a step, in line widths right of the centre.
function slotOffsets(strands) {
  const used = new Uint32Array(2 * pieces.length);
  for (const { steps, slot } of strands) for (const step of steps) used[step] |= 1 << slot;
  return (step, slot) => {
    const across = bitCount(used[step]) + bitCount(used[step ^ 1]);
    return bitCount(used[step ^ 1]) + bitCount(used[step] & ((1 << slot) - 1)) - (across - 1) / 2;
  };
}

// The strands as lines on the canvas. A road is drawn once in each slot, however many trips use it.
function linesOf(strands, frame, offsetOf) {
  const drawn = new Uint32Array(2 * pieces.length);
  const lines = [];
  for (const strand of strands) {
    const { steps, slot } = strand;
    for (let i = 0; i < steps.length; i++) {
      const first = i;
      for (
        ;
        i < steps.length &&
        !(drawn[steps[i]] & (1 << slot)) &&
        frame.touches(pieces[steps[i] >> 1].box);
        i++
      ) {
        drawn[steps[i]] |= 1 << slot;
      }
      if (i > first) {
        const points = centreLine(steps, first, i, frame, (step) => offsetOf(step, slot));
        lines.push({ ...strand, points: shifted(points) });
      }
    }
  }
  return lines;
}

// Points as [x, y, offset]. The offset is constant along a piece, and blends near its ends.
function centreLine(steps, first, end, frame, offsetOf) {
  const points = [];
  const add = (x, y, offset, always) => {
    const last = points[points.length - 1];
    if (last && Math.hypot(x - last[0], y - last[1]) < 4) {
      if (!always) return;
      if (points.length > 1) points.pop();
    }
    points.push([x, y, offset]);
  };
  for (let s = first; s < end; s++) {
    const { xy } = pieces[steps[s] >> 1];
    const offset = offsetOf(steps[s]);
    const junction = (other) => (other == null ? offset : (offset + offsetOf(other)) / 2);
    const last = xy.length / 2 - 1;
    let fromX, fromY;
    for (let n = 0; n <= last; n++) {
      const i = 2 * (steps[s] & 1 ? last - n : n);
      const x = frame.x(xy[i]),
        y = frame.y(xy[i + 1]);
      const ease = n ? 9 / Math.hypot(x - fromX, y - fromY) : 1;
      if (ease < 0.35 && n === 1)
        add(fromX + (x - fromX) * ease, fromY + (y - fromY) * ease, offset);
      if (ease < 0.35 && n === last) add(x - (x - fromX) * ease, y - (y - fromY) * ease, offset);
      const here = n === 0 ? junction(steps[s - 1]) : n === last ? junction(steps[s + 1]) : offset;
      add(x, y, here, n === last && s === end - 1);
      fromX = x;
      fromY = y;
    }
  }
  return points;
}

function shifted(points) {
  const heading = (a, b) => {
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]) || 1;
    return [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
  };
  return points.map((point, i) => {
    if (!point[2] || points.length < 2) return point;
    const before = i ? heading(points[i - 1], point) : heading(point, points[1]);
    const after = i + 1 < points.length ? heading(point, points[i + 1]) : before;
    // A mitre join keeps the offset constant round a bend. The cap avoids spikes at hairpins.
    const reach = point[2] / Math.max(0.7, 1 + before[0] * after[0] + before[1] * after[1]);
    return [point[0] - (before[1] + after[1]) * reach, point[1] + (before[0] + after[0]) * reach];
  });
}

function strokePoints(pen, points, colour, width, dashes) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  stroke(pen, colour, width, dashes);
}

function paintUnselected(pen, frame) {
  const strands = legsOf([...state.shown], "out").map(({ steps }) => ({ steps, slot: 0 }));
  for (const { points } of linesOf(strands, frame, () => 0))
    strokePoints(pen, points, "#b3bdc8", 2);
}

// Returns the lines that it drew, for the arrows and labels that go on top.
function paintRoutes(pen, frame, active) {
  const few = active.length <= FEW_TRIPS || state.chosen?.kind === "vehicle";
  const width =
    (few ? 4.5 : active.length < 150 || frame.zoom > 13 ? 3.2 : 2.2) * (isNarrow.matches ? 0.8 : 1);
  if (state.chosen) paintUnselected(pen, frame);

  const loaded = strandsOf(active, "out");
  const empty = state.returns ? strandsOf(active, "back") : [];
  if (!few) {
    for (const line of linesOf(empty, frame, () => 0))
      strokePoints(pen, line.points, line.colour, width / 2.4, [4, 4]);
  }
  const parallel = few ? [...vanStrands(active), ...empty, ...loaded] : loaded;
  const offsetOf = slotOffsets(parallel);
  const all = linesOf(parallel, frame, (step, slot) => offsetOf(step, slot) * width);
  const [lines, vanLines] = [
    all.filter((line) => line.slot !== VAN_SLOT),
    all.filter((line) => line.slot === VAN_SLOT),
  ];
  for (const { points } of all) strokePoints(pen, points, "#fff", width + 2.5);
  for (const { points } of vanLines) strokePoints(pen, points, INK, 3.4, [0.1, 6.5]);
  for (const { points, colour, empty } of lines) {
    strokePoints(pen, points, colour, empty ? width / 2 : width, empty ? RETURN_DASHES : []);
  }
  return { lines, vanLines, width };
}

// A light van is drawn only where it leaves the truck's road.
function vanStrands(active) {
  const detours = state.chosen ? active.filter((trip) => trip.van.length) : [];
  return detours
    .flatMap((trip) => apartFrom(trip.van[0].steps, new Set(trip.out.flatMap((leg) => leg.steps))))
    .map((steps) => ({ steps, slot: VAN_SLOT }));
}

function apartFrom(steps, others) {
  const parts = [[]];
  for (const step of steps) others.has(step) ? parts.push([]) : parts[parts.length - 1].push(step);
  return parts.filter((part) => part.length);
}

function* every(spacing, points) {
  let next = spacing / 3;
  for (let i = 1; i < points.length; i++) {
    const [x, y] = points[i - 1];
    const dx = points[i][0] - x,
      dy = points[i][1] - y,
      length = Math.hypot(dx, dy);
    for (; next < length; next += spacing)
      yield [x + (dx * next) / length, y + (dy * next) / length, Math.atan2(dy, dx)];
    next -= length;
  }
}

function paintArrows(pen, frame, { lines, width }, space) {
  const apart = new LabelSpace();
  for (const { points, colour, empty } of [...lines].reverse()) {
    const size = (empty ? 0.8 : 1) * (width + 2.6);
    for (const [x, y, angle] of every(ARROW_SPACING, points)) {
      if (
        !frame.holds([x, y]) ||
        !space.isFree(boxAround([x, y], size)) ||
        !apart.claim(boxAround([x, y], 16))
      )
        continue;
      pen.save();
      pen.translate(x, y);
      pen.rotate(angle);
      pen.beginPath();
      for (const [along, across] of [
        [1, 0],
        [-0.8, 0.8],
        [-0.35, 0],
        [-0.8, -0.8],
      ])
        pen.lineTo(along * size, across * size);
      pen.closePath();
      stroke(pen, empty ? colour : "#fff", 2.4);
      fill(pen, empty ? "#fff" : colour);
      pen.restore();
    }
  }
}
