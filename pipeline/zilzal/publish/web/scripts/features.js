"use strict";
// The things that have a card. One is a `{ kind, row }`, and in the address "kind:id".

const point = ([lat, lon]) => ({ type: "Point", coordinates: [lon, lat] });

/** For each kind: its word, and row by row its `names`, its `shapes` and any `ids`. */
const FEATURES = {
  geounit: { word: words.name, ...content.geounits },
  building: {
    word: words.one_building,
    shapes: [],
    ...content.buildings,
    names: content.buildings?.names ?? content.buildings?.ids ?? [],
  },
  facility: {
    word: words.facility,
    names: content.context.facilities?.names ?? [],
    shapes: content.context.facilities?.places.map(point) ?? [],
  },
  open_space: { word: words.open_space, names: [], shapes: [], ...content.context.open_spaces },
  street: {
    word: words.one_street,
    names: content.streets?.shapes.map((_, row) => cell(content.streets.names, row)) ?? [],
    shapes: content.streets?.shapes.map(coordinates => ({ type: "LineString", coordinates })) ?? [],
  },
};

/** A row with no id of its own goes by its number: "street#12". */
function featureKey({ kind, row }) {
  const { ids } = FEATURES[kind];
  return ids?.indexOf(ids[row]) === row ? `${kind}:${ids[row]}` : `${kind}#${row}`;
}

/** Undefined for a key that names nothing on this page. */
function featureOf(key = "") {
  const [, kind, mark, id] = key.match(/^(\w+)([:#])(.*)$/s) ?? [];
  const row = mark === ":" ? FEATURES[kind]?.ids?.indexOf(id) : Number(id);
  return FEATURES[kind]?.names?.[row] === undefined ? undefined : { kind, row };
}

function shapeOf({ kind, row }) {
  return FEATURES[kind].shapes[row];
}
