"use strict";
// What the map draws, on one canvas.

const NO_DATA = -1;

/** The tile that marks a geounit with no figure. */
function hatchTile() {
  const tile = element("canvas", { width: 8, height: 8 });
  const pen = tile.getContext("2d");
  pen.fillStyle = content.colours.no_data;
  pen.fillRect(0, 0, 8, 8);
  pen.strokeStyle = content.colours.outline;
  pen.stroke(new Path2D("M-1 9L9 -1"));
  return tile;
}

/** In pixels. */
function streetWeight(shade, drawing) {
  return 1.5 + 3 * Math.max(shade, 0) / (drawing.colours.length - 1);
}

/** The rows in the order of drawing, so that the worst are never hidden. */
function worstLast(shades) {
  return [...shades.keys()].sort((a, b) => shades[a] - shades[b]);
}

class Layers {
  /** `onPick` is given the feature that is clicked. */
  constructor(map, onPick) {
    this.canvas = map.options.renderer;
    this.onPick = onPick;
    this.hatch = hatchTile().getContext("2d").createPattern(hatchTile(), "repeat");
    this.drawn = L.layerGroup().addTo(map);
    this.geounits = this.paths("geounit");
    this.buildings = this.paths("building");
    this.openSpaces = this.paths("open_space");
    this.facilities = this.paths("facility");
    Object.assign(this, this.contextLines());
  }

  /** A clickable path for each feature of a kind; null for a row that has no shape. */
  paths(kind) {
    const options = { pointToLayer: (_, place) => L.circleMarker(place, { radius: 6 }) };
    return FEATURES[kind].shapes.map((shape, row) =>
      shape && L.GeoJSON.geometryToLayer(shape, options).on("click", () => this.onPick({ kind, row })),
    );
  }

  /** Water, roads, and the geounits' borders to go over the roads. They take no click, which goes to the geounit beneath. */
  contextLines() {
    const { water, roads, colours } = content.context;
    const path = (shape, style) => L.GeoJSON.geometryToLayer(shape, { ...style, interactive: false });
    const wet = { color: colours.water, weight: 1.5, fillColor: colours.lake, fillOpacity: 1 };
    const stroked = (color, weights) => roads.map(([shape, rank]) => path(shape, { color, weight: weights[rank], fill: false }));
    const border = { color: content.colours.outline, weight: 1.2, fill: false };
    return {
      water: water.map(([shape]) => path(shape, wet)),
      roads: [...stroked(colours.road, [4.5, 3, 1.8]), ...stroked("#ffffff", [3, 1.8, 0.9])],
      borders: roads.length ? content.geounits.shapes.map(shape => shape && path(shape, border)) : [],
    };
  }

  draw({ scenario, drawing, shades }) {
    this.drawn.clearLayers();
    // A thin line is hard to hit, so a click near it counts.
    this.canvas.options.tolerance = drawing.level === "street" ? 4 : 0;
    if (drawing.overlay) {
      const { source, bounds } = drawing.overlay;
      this.drawn.addLayer(L.imageOverlay(source, bounds, { pane: "tilePane" }));
    }
    this.drawGeounits(drawing, shades);
    const { open_space, open_ground, facility } = content.context.colours;
    this.add(this.openSpaces, { color: open_space, weight: 1, fillColor: open_ground, fillOpacity: 1 });
    this.add(this.water);
    if (drawing.level === "street") this.drawStreets(drawing, shades);
    else this.add([...this.roads, ...this.borders]);
    if (drawing.level === "building") this.drawBuildings(drawing, shades);
    this.add(this.facilities, { color: "#ffffff", weight: 2, fillColor: facility, fillOpacity: 1 });
    this.drawFault(scenario.fault);
  }

  add(paths, style = {}) {
    for (const path of paths) if (path) this.drawn.addLayer(path.setStyle(style));
  }

  drawGeounits(drawing, shades) {
    this.geounits.forEach((path, row) => {
      const fillColor = drawing.level === "geounit" ? drawing.colours[shades[row]] ?? this.hatch : "#ffffff";
      this.add([path], { fillColor, fillOpacity: drawing.overlay ? 0 : 1, color: content.colours.outline, weight: 0.8 });
    });
  }

  drawBuildings(drawing, shades) {
    const { outline, unassessed } = content.colours;
    for (const row of worstLast(shades)) {
      const style = shades[row] === NO_DATA
        ? { fillColor: "#ffffff", color: unassessed, weight: 1.3 }
        : { fillColor: drawing.colours[shades[row]], color: outline, weight: 0.4 };
      this.add([this.buildings[row]], { ...style, fillOpacity: 1 });
    }
  }

  /** Wider where likelier to be blocked. The first to clear bear their rank. */
  drawStreets(drawing, shades) {
    this.streets ??= this.paths("street");
    for (const row of worstLast(shades)) {
      const color = drawing.colours[shades[row]] ?? content.colours.no_data;
      this.add([this.streets[row]], { color, weight: streetWeight(shades[row], drawing) });
    }
    for (const [row, place, rank] of drawing.first) {
      const icon = L.divIcon({ className: "rank", html: element("span", {}, String(rank)), iconSize: [20, 20] });
      const marker = L.marker(place, { icon, keyboard: false, zIndexOffset: 1000 * (drawing.first.length - rank) });
      this.drawn.addLayer(marker.on("click", () => this.onPick({ kind: "street", row })));
    }
  }

  drawFault(fault) {
    const color = content.colours.fault;
    const icon = L.divIcon({ className: "star", html: "★", iconSize: [24, 24] });
    const pointToLayer = (_, place) => L.marker(place, { icon, interactive: false, keyboard: false });
    const styles = { ruptures: { weight: 1.2, dashArray: "6 5" }, rupture_top_edges: { weight: 3.5 } };
    for (const [part, shape] of Object.entries(fault)) {
      const style = { color, fill: false, ...styles[part] };
      if (shape) this.drawn.addLayer(L.geoJSON(shape, { style, pointToLayer, interactive: false }));
    }
  }

  /** Dots are small where they are many, and grow with each level of zoom `beyond` the whole town's. */
  sizeDots(beyond) {
    const least = this.buildings.length > 5000 ? 2 : this.buildings.length > 500 ? 3 : 5;
    const radius = Math.min(8, least * 1.4 ** Math.max(beyond, -1));
    for (const path of this.buildings) path?.setRadius?.(radius);
  }
}
