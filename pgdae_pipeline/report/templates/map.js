// The network on a coastline, in an equirectangular projection true to scale at its centre.

const [SEA, LAND, SHORE] = ["#eaf3f9", "#f3efe4", "#b3ab96"];

function drawMap(scene, coast) {
  const places = [...scene.sites.values(), ...scene.units.values()];
  for (const place of places) Object.assign(place, { x: place.longitude, y: place.latitude });
  const frame = frameAround(places, widthOf("network-chart"));
  const area = (rings, fillcolor) => {
    const along = (k) => rings.flatMap((ring) => [...pluck(ring, k), null]);
    return { name: "coast", mode: "lines", x: along(0), y: along(1), fill: "toself", fillcolor, line: { color: SHORE, width: 0.8 } };
  };
  const bar = scaleBar(frame);
  draw("network-chart", [area(coast.land, LAND), area(coast.water, SEA), bar.line, ...sceneTraces(scene, 15)], {
    height: frame.height, margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false, plot_bgcolor: SEA,
    xaxis: { visible: false, fixedrange: true, range: [frame.west, frame.east] },
    yaxis: { visible: false, fixedrange: true, range: [frame.south, frame.north] },
    annotations: [bar.label, ...placeLabels(scene, frame)],
  });
}

/** The window of longitudes and latitudes that shows every place in `width` pixels. */
function frameAround(places, width) {
  const [xs, ys] = [pluck(places, "x"), pluck(places, "y")];
  const [x, y] = [xs, ys].map((values) => (smallest(values) + largest(values)) / 2);
  const [dx, dy] = [xs, ys].map((values) => Math.max(largest(values) - smallest(values), 0.5));
  const squeeze = Math.max(Math.cos((y * Math.PI) / 180), 0.2);
  const height = Math.round(Math.min(640, 1.1 * width));
  const perLatitude = Math.min((width - 50) / (dx * squeeze), (height - 70) / dy);
  const perLongitude = perLatitude * squeeze;
  const [halfX, halfY] = [width / perLongitude / 2, height / perLatitude / 2];
  return {
    width, height, perLatitude, perLongitude, west: x - halfX, east: x + halfX, south: y - halfY, north: y + halfY,
    pixel: (place) => [width / 2 + (place.x - x) * perLongitude, height / 2 - (place.y - y) * perLatitude],
  };
}

function scaleBar({ width, east, south, perLatitude, perLongitude }) {
  const pixelsPerKm = perLatitude / 111.2;
  const room = width / 5 / pixelsPerKm;
  const power = 10 ** Math.floor(Math.log10(room));
  const km = [5, 2, 1].map((step) => step * power).find((length) => length <= room);
  const [right, y] = [east - 16 / perLongitude, south + 12 / perLatitude];
  const left = right - (km * pixelsPerKm) / perLongitude;
  return {
    line: { mode: "lines", x: [left, right], y: [y, y], line: { color: INK, width: 2 } },
    label: { text: `${significant(km)} km`, x: (left + right) / 2, y, yanchor: "bottom", showarrow: false },
  };
}

/**
 * Gives each place the nearest free spot for its name, open sites first. A name with no free spot
 * is left to the hover text, since overlapping names could not be read anyway.
 */
function placeLabels({ sites, units }, frame) {
  const boxAt = ([x, y], halfWidth, halfHeight) => ({ x, y, halfWidth, halfHeight });
  const overlap = (a, b) => Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth && Math.abs(a.y - b.y) < a.halfHeight + b.halfHeight;
  const inside = (box) => Math.abs(box.x - frame.width / 2) + box.halfWidth < frame.width / 2
    && Math.abs(box.y - frame.height / 2) + box.halfHeight < frame.height / 2;
  const taken = [
    boxAt([0.9 * frame.width, frame.height], 0.1 * frame.width + 16, 32), // the scale bar
    ...[...sites.values()].map((site) => boxAt(frame.pixel(site), 8, 8)),
    ...[...units.values()].map((unit) => boxAt(frame.pixel(unit), 5, 5)),
  ];
  const label = (place, size, bold, distances, directions) => {
    const name = shorten(place.name, 24);
    const [halfWidth, halfHeight] = [(textWidth(name) * (size / 12) * (bold ? 1.13 : 1)) / 2 + 2, size / 2 + 3];
    const [x, y] = frame.pixel(place);
    const spots = distances.flatMap((distance) => directions.map(([across, down]) => {
      const reach = across && down ? 0.75 * distance : distance;
      return { ...boxAt([x + across * (reach + halfWidth), y + down * (reach + halfHeight)], halfWidth, halfHeight), distance };
    }));
    const spot = spots.find((box) => inside(box) && !taken.some((other) => overlap(box, other)));
    if (!spot) return [];
    taken.push(spot);
    const [dx, dy] = [spot.x - x, spot.y - y];
    const leader = spot.distance > distances[0]
      ? { ax: dx, ay: dy, arrowhead: 0, arrowwidth: 1, arrowcolor: INK, standoff: 7 }
      : { showarrow: false, xshift: dx, yshift: -dy };
    return [{
      text: bold ? `<b>${literal(name)}</b>` : literal(name), x: place.x, y: place.y, xanchor: "center", yanchor: "middle", borderpad: 0,
      font: { size, color: bold ? INK : "#55626f" }, bgcolor: size > 10 ? "rgba(255,255,255,0.75)" : undefined, ...leader,
    }];
  };
  const leftFirst = [[-1, 0], [0, -1], [-1, -1], [1, 0], [1, -1], [0, 1], [-1, 1], [1, 1]];
  const rightFirst = leftFirst.map(([across, down]) => [-across, -down]);
  const namedUnits = frame.width < 600 || units.size > 60 ? [] : [...units.values()];
  return [
    ...[...sites.values()].sort((a, b) => b.active - a.active).flatMap((site) => label(site, site.active ? 12 : 11, site.active, [11, 26, 44, 64], leftFirst)),
    ...namedUnits.flatMap((unit) => label(unit, 10, false, [7], rightFirst)),
  ];
}
