// The names of towns and the numbers of main roads, by which a reader finds their way.

// By rank, from city to hamlet: the zoom at which a name appears, and its size.
const TOWN_ZOOMS = [0, 7.5, 10.3, 12.5];
const TOWN_SIZES = [14, 12.5, 11, 10.5];
// By the road's rank: the zoom at which its number appears.
const REF_ZOOMS = [0, 10.3, 13.5];
const REF_SPACING = 320; // pixels between two signs of one road

function paintTowns(pen, frame, space, wanted) {
  for (const { name, rank, at } of towns) {
    const [x, y] = frame.point(at);
    if (!wanted(rank) || frame.zoom < TOWN_ZOOMS[rank] || !frame.holds([x, y])) continue;
    pen.font = `${rank < 2 ? 700 : "italic 400"} ${TOWN_SIZES[rank]}px ${FONT}`;
    const text = rank < 2 ? shortened(name).toUpperCase() : shortened(name);
    const half = pen.measureText(text).width / 2 + 5;
    const box = (place) => boxAround(place, half, 9);
    const [downs, acrosses] =
      rank < 2 ? [[0, -18, 18, -36, 36], [0, half + 12, -half - 12]] : [[0, -12, 12], [0]];
    const places = downs.flatMap((down) => acrosses.map((across) => [x + across, y + down]));
    const place = places.find((place) => space.isFree(box(place)));
    if (!place) continue;
    space.take(box(place));
    write(pen, text, place, "#66737f", "#f3f5f7");
  }
}

function paintRoadNumbers(pen, frame, near, space) {
  pen.font = `600 10px ${FONT}`;
  const signed = new Map();
  const main = near.filter((road) => road.ref && frame.zoom >= REF_ZOOMS[road.rank]);
  for (const road of main.sort((a, b) => a.rank - b.rank)) {
    const [x, y] = frame.point(middleOf(road));
    const others = signed.get(road.ref) || [];
    const isNear = ([otherX, otherY]) => Math.hypot(otherX - x, otherY - y) < REF_SPACING;
    if (!frame.holds([x, y]) || others.some(isNear)) continue;
    const text = shortened(road.ref);
    const half = pen.measureText(text).width / 2 + 3;
    if (!space.claim(boxAround([x, y], half + 6, 12))) continue;
    signed.set(road.ref, [...others, [x, y]]);
    roundedBox(pen, boxAround([x, y], half, 7), 3);
    fill(pen, road.rank ? "#fff" : "#66737f");
    stroke(pen, "#8794a2", 1);
    write(pen, text, [x, y], road.rank ? "#566372" : "#fff");
  }
}
