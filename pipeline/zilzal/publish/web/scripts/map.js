"use strict";
// The map's frame: where it looks, its buttons, and the wheel and keys that move it.

/** A point is seen from further away than a footprint, so that it has its neighbours around it. */
const CLOSEST_FIT = 18.5, POINT_ZOOM = 17;

/** As the address holds it. */
function placeText({ lat, lng }, zoom) {
  return [lat.toFixed(6), lng.toFixed(6), Number(zoom.toFixed(2))].join();
}

function centreOf(path) {
  return path.getLatLng?.() ?? path.getBounds().getCenter();
}

class DamageMap {
  /** `onPick` is given the feature that the reader opens. */
  constructor(state, onPick) {
    this.state = state;
    this.onPick = onPick;
    const options = { renderer: L.canvas(), zoomControl: false, zoomSnap: 0.25, maxZoom: 21, trackResize: false };
    this.map = L.map("map", options);
    this.map.createPane("places").style.zIndex = 550;
    this.map.createPane("chosen");
    this.pen = L.svg({ pane: "chosen" });
    this.outline = L.layerGroup().addTo(this.map);
    this.layers = new Layers(this.map, onPick);
    this.addButtons();
    this.listen();
  }

  addButtons() {
    this.map.attributionControl.setPrefix("Zilzal · Leaflet");
    L.control.scale({ imperial: false }).addTo(this.map);
    const zoom = L.control.zoom({ zoomInTitle: words.zoom_in, zoomOutTitle: words.zoom_out }).addTo(this.map);
    const whole = element("button", { id: "whole", title: words.town, onclick: () => this.state.choose({ at: undefined }) });
    whole.setAttribute("aria-label", words.town);
    L.DomEvent.disableClickPropagation(whole);
    zoom.getContainer().append(whole);
  }

  listen() {
    const { map } = this;
    map.on("zoomstart", () => map.getPane("places").replaceChildren());
    map.on("zoomend", () => this.layers.sizeDots(map.getZoom() - map.getBoundsZoom(content.bounds)));
    map.on("moveend", () => {
      this.drawNames();
      if (!this.isPlacing) this.state.choose({ at: this.place() }, { passing: true });
    });
    // The wheel is the page's, and reaches the map only with Ctrl, which a pinch on a touchpad sends too.
    byId("frame").addEventListener("wheel", event => event.ctrlKey || event.metaKey || event.stopPropagation(), true);
    byId("map").addEventListener("keydown", event => {
      if (event.key === "Enter" && event.target === byId("map")) this.openCentre();
    });
    new ResizeObserver(() => this.goTo(this.state.view.at)).observe(byId("map"));
  }

  draw(view) {
    this.layers.draw(view);
    this.drawNames();
  }

  drawNames() {
    placeNames(this.map, this.layers.geounits, gravestRows(this.state.view));
  }

  place() {
    return placeText(this.map.getCenter(), this.map.getZoom());
  }

  /** Go to a place or, with none, show the whole town. Such a move is not a choice of the reader's. */
  goTo(at) {
    const { map } = this;
    this.isPlacing = true;
    map.invalidateSize();
    if (!at) map.fitBounds(content.bounds, { padding: [20, 20], maxZoom: CLOSEST_FIT, animate: false });
    else if (!this.isOpen || at !== this.place()) {
      const [lat, lon, zoom] = at.split(",").map(Number);
      map.setView([lat, lon], zoom, { animate: false });
    }
    this.isOpen = true;
    this.isPlacing = false;
  }

  /** The place from which a feature is seen with its surroundings. */
  placeOf(feature) {
    const shape = shapeOf(feature), bounds = L.geoJSON(shape).getBounds();
    const closest = shape.type === "Point" ? POINT_ZOOM : CLOSEST_FIT;
    return placeText(bounds.getCenter(), Math.min(this.map.getBoundsZoom(bounds.pad(0.6)), closest));
  }

  /** Open the building or street nearest the centre or, on other maps, what a click there would. */
  openCentre() {
    const kind = this.state.view.drawing.level, centre = this.map.getCenter();
    const paths = { building: this.layers.buildings, street: this.layers.streets }[kind];
    if (paths) {
      const metres = paths.map(path => (path ? centre.distanceTo(centreOf(path)) : Infinity));
      return this.onPick({ kind, row: metres.indexOf(metres.reduce((a, b) => Math.min(a, b))) });
    }
    const { x, y, width, height } = byId("map").getBoundingClientRect();
    const click = new MouseEvent("click", { clientX: x + width / 2, clientY: y + height / 2 });
    byId("map").querySelector("canvas")?.dispatchEvent(click);
  }

  /** Outline the feature whose card is open. */
  mark(view) {
    const feature = featureOf(view.card), shape = feature && shapeOf(feature);
    this.outline.clearLayers();
    for (const [color, weight] of shape ? [["#ffffff", 7], ["#0b57d0", 3.5]] : []) {
      const style = { color, weight, fill: false, interactive: false, renderer: this.pen };
      const pointToLayer = (_, place) => L.circleMarker(place, { ...style, radius: 13 });
      this.outline.addLayer(L.geoJSON(shape, { ...style, pointToLayer }));
    }
  }
}
