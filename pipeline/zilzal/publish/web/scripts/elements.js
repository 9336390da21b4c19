"use strict";
// The page's data, and the elements that show it. Every figure comes ready printed.

const content = JSON.parse(byId("content").textContent);
const { words } = content;

function byId(id) {
  return document.getElementById(id);
}

/** An element whose string children are text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** An element that shows the column `key`. */
function ofColumn(key, made) {
  made.dataset.column = key;
  return made;
}

function remark(text) {
  return element("p", { className: "remark" }, text);
}

/** A row's text in a printed column, or undefined where it is null. */
function cell(column, row) {
  return column?.texts[column.codes[row]];
}

/** A row's best estimate and its likely range. */
function estimateAt(column, row) {
  return { best: cell(column, row), likely: cell(column?.likely, row) };
}

function estimateNodes({ best = words.null, likely }) {
  // A name keeps its own direction; a number or a range takes the page's.
  const value = /\p{L}/u.test(best) ? element("bdi", {}, best) : best;
  return likely ? [value, " ", element("span", { className: "likely" }, `(${likely})`)] : [value];
}

function labelledLine(label, estimate) {
  return element("div", {}, element("dt", {}, label), element("dd", {}, ...estimateNodes(estimate)));
}

function figureLine(key, estimate) {
  return ofColumn(key, labelledLine(content.labels[key], estimate));
}

/** From pairs of a label and a text. */
function textLines(pairs) {
  return pairs.map(([label, best]) => labelledLine(label, { best }));
}

/** From pairs of a label and a printed column, those that have something in this row. */
function rowLines(pairs, row) {
  return pairs
    .filter(([, column]) => cell(column, row) !== undefined)
    .map(([label, column]) => labelledLine(label, estimateAt(column, row)));
}

/** A heading and its lines. Nothing where there is no line. */
function titledList(title, lines) {
  return lines.length ? [element("h4", {}, title), element("dl", {}, ...lines)] : [];
}
