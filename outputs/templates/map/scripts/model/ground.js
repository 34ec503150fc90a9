// The background: roads, their limits, towns and an edge list's junctions.

let ground, roads, limits, towns, junctions;

function readGround(data) {
  ground = data;
  roads = ground.lines.map((steps, i) => {
    const [name, ref] = ground.names[ground.name_numbers[i]];
    return Object.assign(unpack(steps), { rank: ground.ranks[i], name, ref });
  });
  for (const sign of ground.signs) sign.at = sign.position && project(...sign.position);
  limits = ground.limits.map(([road, sign]) => ({ road: roads[road], sign: ground.signs[sign] }));
  for (const { road, sign } of limits) sign.at ??= middleOf(road);
  towns = ground.towns.map(([name, rank, position]) => ({ name, rank, at: project(...position) }));
  junctions = ground.junctions.map(([name, position]) => ({ name, at: project(...position) }));
}

function middleOf({ xy }) {
  const middle = (xy.length >> 2) * 2;
  return [0, 1].map((axis) => (xy[middle + axis - 2] + xy[middle + axis]) / 2);
}
