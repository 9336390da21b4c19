"use strict";
// The names on the map.

/** For main, middle and minor roads. Seen from further away, their names would hide the figures' colours. */
const NAMED_FROM_ZOOM = [14, 16.5, 17];

function overlaps(a, b) {
  return a.left < b.right + 4 && b.left < a.right + 4 && a.top < b.bottom + 2 && b.top < a.bottom + 2;
}

/** The names of places, facilities, roads and water that are in view, the weightiest first. */
function contextNames(inView, zoom) {
  const { places, facilities, roads, water } = content.context;
  const seen = new Set();
  const alongLines = [...roads.filter(([, rank]) => zoom >= NAMED_FROM_ZOOM[rank]), ...water].flatMap(([shape, , name]) => {
    if (!name || seen.has(name)) return [];
    const points = shape.coordinates.flat({ LineString: 0, MultiPolygon: 2 }[shape.type] ?? 1);
    const middles = points.slice(1).map(([x, y], i) => [(y + points[i][1]) / 2, (x + points[i][0]) / 2]);
    const shown = middles.filter(place => inView.contains(place));
    if (!shown.length) return [];
    seen.add(name);
    return [[shown[shown.length >> 1], name]];
  });
  const named = (facilities?.places ?? []).map((place, row) => [place, facilities.names[row]]);
  return Object.entries({ town: places, facility: named, way: alongLines }).flatMap(([kind, list]) =>
    list.filter(([place]) => inView.contains(place)).slice(0, 100)
      .map(([place, name]) => ({ place, name, kind, room: Infinity })),
  );
}

/** The rows of the geounits that lead by the map's figure. They are named however small they are. */
function gravestRows(view) {
  return view.drawing.level === "geounit" ? sortedRows({ ...view, ...orderOf(view, view.keys) }).slice(0, 5) : [];
}

/** Name the `geounits` (their paths) in view, the `gravest` and then the largest first, then the context, as far as there is room. */
function placeNames(map, geounits, gravest) {
  const pane = map.getPane("places");
  const frame = map.getContainer().getBoundingClientRect();
  const inView = map.getBounds();
  const { anchors, names } = content.geounits;
  const widthOf = row => {
    const bounds = geounits[row].getBounds();
    return map.project(bounds.getNorthEast()).x - map.project(bounds.getSouthWest()).x;
  };
  const isInView = row => anchors[row] && inView.contains(anchors[row]);
  const labelOf = (row, room) => ({ place: anchors[row], name: names[row], kind: "", room });
  const others = [...anchors.keys()]
    .filter(row => isInView(row) && !gravest.includes(row))
    .map(row => labelOf(row, widthOf(row)))
    .sort((a, b) => b.room - a.room);
  const labels = gravest
    .filter(isInView)
    .map(row => labelOf(row, Infinity))
    .concat(others.slice(0, 300), contextNames(inView, map.getZoom()));
  for (const label of labels) {
    const { x, y } = map.latLngToLayerPoint(label.place);
    label.node = element("span", { className: `place ${label.kind}`.trim(), dir: "auto" }, label.name);
    Object.assign(label.node.style, { left: `${x}px`, top: `${y}px` });
  }
  pane.replaceChildren(...labels.map(label => label.node));
  for (const label of labels) label.box = label.node.getBoundingClientRect();
  const taken = [];
  for (const { node, box, room } of labels) {
    const inside = box.left > frame.left && box.right < frame.right
      && box.top > frame.top && box.bottom < frame.bottom;
    if (inside && box.width < 1.7 * room && !taken.some(other => overlaps(box, other))) taken.push(box);
    else node.remove();
  }
}
