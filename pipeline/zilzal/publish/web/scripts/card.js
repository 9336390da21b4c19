"use strict";
// The card of the chosen feature.

/** The `keys` that have something in this row. The map's own figure leads, and is marked. */
function figureList(view, columns, keys, row) {
  const lines = [...new Set([view.figure, ...keys])]
    .filter(key => cell(columns[key], row) !== undefined)
    .map(key => figureLine(key, estimateAt(columns[key], row)));
  lines.find(line => line.dataset.column === view.figure)?.classList.add("mapped");
  return element("dl", {}, ...lines);
}

/** For each kind of feature, what its card holds. */
const CARDS = {
  geounit(view, row) {
    const { geounits, ground } = view.scenario;
    if (view.drawing.keys) return [figureList(view, geounits, view.keys, row)];
    const keys = view.drawing.group === "before" ? content.counts : [...view.keys, ...ground];
    return [figureList(view, geounits, keys, row), ...planLists(view, row)];
  },
  building(view, row) {
    const columns = { ...content.buildings.columns, ...view.scenario.buildings };
    return [figureList(view, columns, timely(Object.keys(columns), view), row)];
  },
  facility(view, row) {
    const { category, beds } = content.context.facilities;
    const columns = { category, beds, ...view.scenario.facilities };
    return [figureList(view, columns, Object.keys(columns), row)];
  },
  open_space(view, row) {
    return [element("dl", {}, ...rowLines(content.context.open_spaces.lines, row))];
  },
  street(view, row) {
    const { labels, length_m } = content.streets;
    const columns = Object.entries({ ...view.drawing.columns, length_m });
    return [element("dl", {}, ...rowLines(columns.map(([key, column]) => [labels[key], column]), row))];
  },
};

function drawCard(view, onClose) {
  const card = byId("card"), feature = featureOf(view.card);
  card.hidden = !feature;
  document.body.classList.toggle("with-card", Boolean(feature));
  if (!feature) return card.replaceChildren();
  const { kind, row } = feature;
  const close = element("button", { className: "close", title: words.close, onclick: onClose }, "×");
  close.setAttribute("aria-label", words.close);
  const title = element("h3", { id: "card-title" }, element("bdi", {}, FEATURES[kind].names[row]));
  const about = remark(`${FEATURES[kind].word} · ${captionOf(view)}`);
  card.replaceChildren(element("div", { className: "top" }, title, close), about, ...CARDS[kind](view, row));
  if (noteOf(view)) card.append(remark(noteOf(view)));
}

/** What must be said wherever the view's figures are. */
function noteOf(view) {
  return view.drawing.note ?? view.scenario.warning ?? "";
}
