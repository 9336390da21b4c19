"use strict";
// The legend of the chosen map.

function legendEntry(label, kind, style, sign = "") {
  const swatch = element("span", { className: `swatch ${kind}` }, sign);
  Object.assign(swatch.style, style);
  return element("li", {}, swatch, label);
}

function streetEntries(drawing, shades) {
  const { colours } = content;
  const entry = (label, shade) => legendEntry(label, "line", {
    background: drawing.colours[shade] ?? colours.no_data,
    height: `${streetWeight(shade, drawing) + 1}px`,
  });
  const entries = drawing.labels.map(entry).reverse();
  if (shades.includes(NO_DATA)) entries.push(entry(words.no_data, NO_DATA));
  if (drawing.first.length) entries.push(legendEntry(words.first, "rank", {}, "1"));
  return entries;
}

function shadeEntries(drawing, shades) {
  const { colours } = content;
  const kind = drawing.level === "building" ? "dot" : "";
  const entries = drawing.labels
    .map((label, index) => legendEntry(label, `shade ${kind}`, { background: drawing.colours[index] }))
    .reverse();
  const shapes = kind ? content.buildings.shapes : content.geounits.shapes;
  if (shades.some((shade, row) => shade === NO_DATA && shapes[row])) {
    entries.push(kind
      ? legendEntry(words.unassessed, kind, { border: `2px solid ${colours.unassessed}` })
      : legendEntry(words.no_data, kind, { background: `url(${hatchTile().toDataURL()})` }));
  }
  return entries;
}

function drawLegend(view) {
  const { drawing, shades } = view;
  const { colours } = content;
  const legend = byId("legend");
  const entries = (drawing.level === "street" ? streetEntries : shadeEntries)(drawing, shades);
  const { facilities, open_spaces, colours: inks } = content.context;
  if (open_spaces) entries.push(legendEntry(words.open_space, "", { background: inks.open_ground }));
  if (facilities) entries.push(legendEntry(words.facility, "dot", { background: inks.facility }));
  const { fault } = view.scenario;
  if (fault.rupture_top_edges) entries.push(legendEntry(words.fault, "fault", { color: colours.fault }));
  if (fault.epicentres) entries.push(legendEntry(words.epicentre, "star", {}, "★"));
  legend.querySelector("h2").textContent = drawing.titles[view.time] ?? drawing.title;
  legend.querySelector("p").textContent = drawing.unit;
  legend.querySelector("ul").replaceChildren(...entries);
  byId("ranking").textContent = drawing.note ?? "";
}
