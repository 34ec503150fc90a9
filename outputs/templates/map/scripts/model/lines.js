// Decoding the lines of roads and routes.

// Web Mercator, with the world 256 wide, as Leaflet has it at zoom 0.
function project(lat, lon) {
  const north = Math.log(
    Math.tan(Math.PI / 4 + (Math.max(-85, Math.min(85, lat)) * Math.PI) / 360),
  );
  return [128 + (lon * 128) / 180, 128 - (north * 128) / Math.PI];
}

// Decodes a delta-encoded line into world coordinates, with its bounding box.
function unpack(steps) {
  const xy = new Float64Array(steps.length);
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0, lat = 0, lon = 0; i < steps.length; i += 2) {
    lat += steps[i];
    lon += steps[i + 1];
    [xy[i], xy[i + 1]] = project(lat / ground.units_per_degree, lon / ground.units_per_degree);
    extendBox(box, xy[i], xy[i + 1]);
  }
  return { xy, box };
}

function extendBox(box, x, y) {
  if (x < box[0]) box[0] = x;
  if (y < box[1]) box[1] = y;
  if (x > box[2]) box[2] = x;
  if (y > box[3]) box[3] = y;
}

// Decodes a route into steps. A step is a piece of road with a direction: piece k is step 2k
// forwards and 2k + 1 backwards.
function stepsOf(runs) {
  const steps = [];
  for (let i = 0; i < runs.length; i += 2) {
    for (let k = runs[i]; k < runs[i] + runs[i + 1]; k++) steps.push(k < 0 ? 2 * ~k + 1 : 2 * k);
  }
  return steps;
}
