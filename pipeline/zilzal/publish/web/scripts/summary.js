"use strict";
// The whole town: its toll above the map, and its figures beside it.

/** The scenario, and the time of day if it has one. */
function captionOf(view) {
  return [view.scenario.caption, content.times[view.time]].filter(Boolean).join(" · ");
}

/** Under each figure is its likely range or, for an average year, a bad year's figure. */
function drawToll(view) {
  const { alert, toll, totals, bad_years: badYears = {} } = view.scenario;
  const banner = byId("alert");
  Object.assign(banner.style, { background: alert.colour ?? "", color: alert.ink ?? "" });
  banner.firstChild.textContent = alert.name;
  banner.lastChild.textContent = alert.reason;
  const tiles = timely(toll, view).map(key => {
    const { best, likely } = totals[key];
    const tile = figureLine(key, { best });
    const [phrase, figure] = likely ? [words.likely, likely] : badYears[key] ?? [];
    if (figure) {
      const [before, after] = phrase.split("{}");
      tile.append(element("dd", { className: "likely" }, before, element("span", {}, figure), after));
    }
    return tile;
  });
  byId("toll").querySelector("dl").replaceChildren(...tiles);
  byId("caption").textContent = captionOf(view);
}

function drawSummary(view) {
  const { sentence, remarks, totals, plan, chapters = [] } = view.scenario;
  byId("sentence").textContent = sentence;
  byId("totals").replaceChildren(...timely(Object.keys(totals), view).map(key => figureLine(key, totals[key])));
  const planRemarks = plan && view.drawing.group !== "before" ? plan.remarks : [];
  byId("plan").replaceChildren(
    ...chapters.flatMap(chapterNodes),
    ...planLists(view, content.geounits.names.length),
    ...planRemarks.map(remark),
  );
  byId("remarks").replaceChildren(...remarks.map(text => element("p", {}, text)));
}

function chapterNodes(chapter) {
  const lists = chapter.lists.flatMap(([title, pairs]) => titledList(title, textLines(pairs)));
  return [element("h3", {}, chapter.title), ...lists, ...(chapter.remark ? [remark(chapter.remark)] : [])];
}

/** On a map of the town before the earthquake, its stock; on any other, its needs. The last row is the town. */
function planLists(view, row) {
  const { plan } = view.scenario;
  if (view.drawing.group === "before") return content.stock.flatMap(([title, pairs]) => titledList(title, rowLines(pairs, row)));
  if (!plan) return [];
  const [title, pairs] = row in plan.sites ? [words.sites, plan.sites[row]] : [words.capacity, plan.capacity];
  return [...titledList(words.needs, rowLines(plan.needs, row)), ...titledList(title, textLines(pairs))];
}
