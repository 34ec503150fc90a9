// Converting world coordinates to canvas pixels, and shared drawing helpers.

const INK = "#16212e";
const NAVY = "#14263c";
const RED = "#c8202b";
const FONT = getComputedStyle(document.body).fontFamily;

const map = L.map("map", {
  center: [0, 0],
  zoom: 1,
  maxZoom: 19, // close enough to see a site's entrance
  zoomSnap: 0.1,
  wheelPxPerZoomLevel: 40,
  zoomControl: false,
  attributionControl: false,
}).addControl(L.control.zoom({ position: "bottomright" }));
// Not every provider has tiles beyond zoom 18, so those are enlarged.
const tiles = ground.tiles && L.tileLayer(ground.tiles, { maxZoom: 19, maxNativeZoom: 18 });

// The area that the canvases cover: the visible map, plus a margin that shows while dragging.
class Frame {
  constructor(marginShare) {
    const size = map.getSize();
    this.margin = size.multiplyBy(marginShare).round();
    this.zoom = map.getZoom();
    this.scale = 2 ** this.zoom;
    this.corner = map.getPixelBounds().min.subtract(this.margin);
    this.width = size.x + 2 * this.margin.x;
    this.height = size.y + 2 * this.margin.y;
    const far = this.corner.add([this.width, this.height]);
    this.box = [this.corner.x, this.corner.y, far.x, far.y].map((pixels) => pixels / this.scale);
    this.bounds = L.latLngBounds(map.unproject(this.corner), map.unproject(far));
  }

  x(worldX) {
    return worldX * this.scale - this.corner.x;
  }
  y(worldY) {
    return worldY * this.scale - this.corner.y;
  }
  point([worldX, worldY]) {
    return [this.x(worldX), this.y(worldY)];
  }
  touches(box) {
    return overlap(box, this.box);
  }
  holds([x, y]) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  trace(pen, { xy }) {
    let [lastX, lastY] = [this.x(xy[0]), this.y(xy[1])];
    pen.moveTo(lastX, lastY);
    for (let i = 2; i < xy.length; i += 2) {
      const x = this.x(xy[i]),
        y = this.y(xy[i + 1]);
      if (i < xy.length - 2 && Math.abs(x - lastX) + Math.abs(y - lastY) < 2) continue;
      pen.lineTo((lastX = x), (lastY = y));
    }
  }
}

const overlap = (a, b) => a[0] <= b[2] && a[2] >= b[0] && a[1] <= b[3] && a[3] >= b[1];
const boxAround = ([x, y], halfWidth, halfHeight = halfWidth) => [
  x - halfWidth,
  y - halfHeight,
  x + halfWidth,
  y + halfHeight,
];
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

// The boxes occupied by labels and marks, to prevent overlaps. Indexed by a grid of 64-pixel cells.
class LabelSpace {
  cells = new Map();

  keys(box) {
    const keys = [];
    for (let x = box[0] >> 6; x <= box[2] >> 6; x++) {
      for (let y = box[1] >> 6; y <= box[3] >> 6; y++) keys.push(x * 4096 + y);
    }
    return keys;
  }

  take(box) {
    for (const key of this.keys(box)) this.cells.get(key)?.push(box) ?? this.cells.set(key, [box]);
  }

  crowding(box) {
    return this.keys(box).flatMap(
      (key) => this.cells.get(key)?.filter((other) => overlap(box, other)) ?? [],
    ).length;
  }

  isFree(box) {
    return !this.keys(box).some((key) => this.cells.get(key)?.some((other) => overlap(box, other)));
  }

  claim(box) {
    if (!this.isFree(box)) return false;
    this.take(box);
    return true;
  }
}

function stroke(pen, colour, width, dashes = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  pen.lineCap = dashes[0] > 1 ? "butt" : "round";
  pen.setLineDash(dashes);
  pen.stroke();
}

function fill(pen, colour) {
  pen.fillStyle = colour;
  pen.fill();
}

function roundedBox(pen, [left, top, right, bottom], radius) {
  pen.beginPath();
  pen.moveTo(left + radius, top);
  pen.arcTo(right, top, right, bottom, radius);
  pen.arcTo(right, bottom, left, bottom, radius);
  pen.arcTo(left, bottom, left, top, radius);
  pen.arcTo(left, top, right, top, radius);
  pen.closePath();
}

function write(pen, text, [x, y], colour, halo) {
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", fillStyle: colour });
  if (halo) {
    Object.assign(pen, { strokeStyle: halo, lineWidth: 3.5, lineJoin: "round" });
    pen.setLineDash([]);
    pen.strokeText(text, x, y + 0.5);
  }
  pen.fillText(text, x, y + 0.5);
}

function distanceToLine({ xy }, x, y) {
  let least = Infinity;
  for (let i = 0; i + 3 < xy.length; i += 2) {
    const dx = xy[i + 2] - xy[i],
      dy = xy[i + 3] - xy[i + 1];
    const along = clamp(((x - xy[i]) * dx + (y - xy[i + 1]) * dy) / (dx * dx + dy * dy) || 0, 0, 1);
    least = Math.min(least, Math.hypot(xy[i] + along * dx - x, xy[i + 1] + along * dy - y));
  }
  return least;
}
