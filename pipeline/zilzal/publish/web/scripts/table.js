"use strict";
// The table of geounits, on the screen and on paper.

/** Of figures, beside the names, across a sheet of A4. */
const PAPER_COLUMNS = 7;

/** Rows by their unrounded values. Those with none come last, whichever the direction. */
function sortedRows({ scenario, sort, descending }) {
  const { names } = content.geounits;
  const rows = [...names.keys()], sign = descending ? -1 : 1;
  if (sort === "name") {
    const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
    return rows.sort((a, b) => sign * collator.compare(names[a], names[b]));
  }
  const { ranks } = scenario.geounits[sort];
  return rows.sort((a, b) => !ranks[a] - !ranks[b] || sign * (ranks[a] - ranks[b]));
}

function tableHeading(view, key, tag) {
  const label = key === "name" ? words.name : content.labels[key];
  const heading = ofColumn(key, element("th", { scope: "col" }, element(tag, {}, label)));
  if (key === view.sort) heading.setAttribute("aria-sort", view.descending ? "descending" : "ascending");
  return heading;
}

function tableRow(view, keys, row) {
  const name = element("button", { value: row }, element("bdi", {}, content.geounits.names[row]));
  const cells = keys.map(key => element("td", {}, ...estimateNodes(estimateAt(view.scenario.geounits[key], row))));
  return element("tr", {}, element("th", { scope: "row" }, name), ...cells);
}

/** `tag` holds each heading's text. */
function tableParts(view, keys, tag) {
  const body = element("tbody");
  for (const row of sortedRows(view)) body.append(tableRow(view, keys, row));
  const headings = ["name", ...keys].map(key => tableHeading(view, key, tag));
  return [element("thead", {}, element("tr", {}, ...headings)), body];
}

/** `onPick` is given the geounit whose name is clicked. */
function connectTable(state, onPick) {
  byId("table").onclick = ({ target }) => {
    const name = target.closest("tbody button"), key = target.closest("thead th")?.dataset.column;
    if (name) onPick({ kind: "geounit", row: Number(name.value) });
    if (!key) return;
    const descending = key === state.view.sort ? !state.view.descending : key !== "name";
    state.choose({ sort: descending ? `-${key}` : key }, { passing: true });
    byId("table").querySelector("[aria-sort] button").focus({ preventScroll: true });
  };
}

/** What the figures are of, and how far to trust them: above the table, and at the foot of each sheet. */
function basisOf(view) {
  return `${captionOf(view)}. ${noteOf(view)}`;
}

function drawTable(view) {
  byId("table").replaceChildren(...tableParts(view, view.keys, "button"));
  byId("basis").textContent = basisOf(view);
}

/**
 * Paper does not scroll, so the columns are shared among tables, each with the names.
 * A button in a heading would be blank where the heading is repeated on the next sheet.
 */
function paperTables(view) {
  const { keys } = view, count = Math.ceil(keys.length / PAPER_COLUMNS), width = Math.ceil(keys.length / count);
  return Array.from({ length: count }, (_, part) =>
    element("table", {}, ...tableParts(view, keys.slice(part * width, (part + 1) * width), "span")),
  );
}
