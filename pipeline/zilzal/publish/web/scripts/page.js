"use strict";
// Joins the parts. What the reader does changes the state, and everything is drawn from its view.

document.body.classList.remove("unscripted");

const state = new State(draw);
const damageMap = new DamageMap(state, feature => openCard(feature));
const search = new Search(reveal);

const FIGURES = ["scenario", "map", "time"];
/** Each part of the page, after the fields of the view on which it depends. */
const PARTS = [
  [["scenario"], listMaps],
  [FIGURES, drawControls],
  [FIGURES, drawToll],
  [FIGURES, drawSummary],
  [FIGURES, drawLegend],
  [[...FIGURES, "sort", "descending"], drawTable],
  [[...FIGURES, "card"], view => drawCard(view, closeCard)],
  [["at"], view => damageMap.goTo(view.at)],
  [FIGURES, view => damageMap.draw(view)],
  [["card"], view => damageMap.mark(view)],
];
let drawnView, cardOpener;

function draw(view) {
  const last = drawnView;
  drawnView = view;
  for (const [fields, drawPart] of PARTS) {
    if (!last || fields.some(field => view[field] !== last[field])) drawPart(view);
  }
}

function openCard(feature, changes = {}) {
  cardOpener = document.activeElement;
  state.choose({ ...changes, card: featureKey(feature) });
  // On a phone the card covers the foot of the screen, and the map's margin keeps it clear of that.
  byId("frame").scrollIntoView({ block: "nearest" });
  byId("card").scrollTop = 0;
  byId("card").focus({ preventScroll: true });
}

function closeCard() {
  state.choose({ card: undefined });
  cardOpener?.focus({ preventScroll: true });
}

/** Go to a feature, on a map that draws it, and open its card. */
function reveal(feature) {
  const { scenario, drawing } = state.view;
  const changes = shapeOf(feature) ? { at: damageMap.placeOf(feature) } : {};
  if (feature.kind === "building" && drawing.level !== "building" && "buildings" in scenario.drawings) {
    Object.assign(changes, { map: "buildings", sort: undefined });
  }
  openCard(feature, changes);
}

/** The map is drawn to the paper's size before the browser lays out the sheets. */
function setOnPaper(onPaper) {
  document.body.classList.toggle("on-paper", onPaper);
  byId("sheets").replaceChildren(...(onPaper ? paperTables(state.view) : []));
  document.documentElement.style.setProperty("--footer", `"${CSS.escape(basisOf(state.view))}"`);
  damageMap.goTo(state.view.at);
}

addEventListener("beforeprint", () => setOnPaper(true));
addEventListener("afterprint", () => setOnPaper(false));
addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  search.close();
  if (state.view.card) closeCard();
});
connectControls(state);
connectTable(state, reveal);
state.readAddress();
