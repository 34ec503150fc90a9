// The background: the roads of the planner's network, their names and their limits.

// By rank, from motorway to track: the width at zoom 15, and the zoom at which it appears.
const ROAD_WIDTHS = [5, 4.2, 3.4, 2.4, 1.2];
const ROAD_ZOOMS = [0, 0, 7, 10, 13];
const NAME_ZOOM = 15; // further out, few streets are long enough on screen to hold a name
const isEdgeList = ground.edge_list;

function paintRoads(pen, frame) {
  const near = roads.filter(
    (road) => frame.touches(road.box) && (isEdgeList || frame.zoom >= ROAD_ZOOMS[road.rank]),
  );
  const growth = clamp(1.42 ** (frame.zoom - 15), 0.2, 3);
  const eachRank = (colourOfRank, extra) => {
    for (let rank = ROAD_WIDTHS.length - 1; rank >= 0; rank--) {
      const width = isEdgeList
        ? near.length > 500
          ? 1
          : near.length > 100
            ? 1.8
            : 3
        : Math.max(0.6, ROAD_WIDTHS[rank] * growth);
      strokeLines(
        pen,
        frame,
        near.filter((road) => road.rank === rank),
        colourOfRank(rank),
        width + extra,
      );
    }
  };
  if (frame.zoom >= 14 && !isEdgeList) {
    eachRank(() => "#c9d0d9", 1.6);
    eachRank(() => "#fff", 0);
  } else {
    eachRank((rank) => (rank < 2 ? "#bcc5cf" : "#cfd6dd"), 0);
  }
  if (state.limits) {
    const restricted = distinct(limits.map(({ road }) => road)).filter((road) =>
      frame.touches(road.box),
    );
    strokeLines(pen, frame, restricted, "#f0a9ae", isEdgeList ? 9 : clamp(5 * growth, 2.5, 12));
  }
  return near;
}

// Draws in batches, because the time to stroke one path grows faster than its length.
function strokeLines(pen, frame, lines, colour, width) {
  for (let first = 0; first < lines.length; first += 100) {
    pen.beginPath();
    for (const line of lines.slice(first, first + 100)) frame.trace(pen, line);
    stroke(pen, colour, width);
  }
}

function paintRoadNames(pen, frame, near, space) {
  if (frame.zoom < NAME_ZOOM && !isEdgeList) return;
  pen.font = `10.5px ${FONT}`;
  const written = new Set();
  for (const road of near.filter((road) => road.name).sort((a, b) => a.rank - b.rank)) {
    if (written.has(road.name)) continue;
    const width = pen.measureText(road.name).width;
    const place = straightPart(frame, road.xy, width);
    if (!place || !frame.holds(place.middle)) continue;
    const [across, down] = [Math.cos(place.angle), Math.sin(place.angle)];
    const boxes = [];
    for (let along = -width / 2; along <= width / 2; along += 10) {
      boxes.push(boxAround([place.middle[0] + along * across, place.middle[1] + along * down], 5));
    }
    if (!boxes.every((box) => space.isFree(box))) continue;
    boxes.forEach((box) => space.take(box));
    written.add(road.name);
    pen.save();
    pen.translate(...place.middle);
    pen.rotate(place.angle);
    write(pen, road.name, [0, 0], "#667381", "#fff");
    pen.restore();
  }
}

// A part of a line that is long enough for a name and hardly bends.
function straightPart(frame, xy, length) {
  const apart = (i, j) => Math.hypot(xy[j] - xy[i], xy[j + 1] - xy[i + 1]) * frame.scale;
  for (let i = 0; i + 2 < xy.length; i += 2) {
    let j = i,
      along = 0;
    for (; j + 2 < xy.length && along < length * 0.8; j += 2) along += apart(j, j + 2);
    if (along < length * 0.8) return null;
    if (apart(i, j) > along * 0.99) {
      const middle = frame.point([(xy[i] + xy[j]) / 2, (xy[i + 1] + xy[j + 1]) / 2]);
      return { middle, angle: Math.atan((xy[j + 1] - xy[i + 1]) / (xy[j] - xy[i])) };
    }
  }
  return null;
}
