"use strict";
// The reader's choices, which the address mirrors, and the view that follows from them.

const BLANK = { title: "", titles: {}, unit: "", labels: [], shades: {}, figures: {} };

/** The choices are texts, any of which may be absent: scenario, map, time, sort, card and at. */
class State {
  /** `onChange` is given the view whenever a choice changes. */
  constructor(onChange) {
    this.onChange = onChange;
    addEventListener("popstate", () => this.readAddress());
  }

  readAddress() {
    this.choices = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
    this.update();
  }

  /** Back undoes a choice, unless it is a `passing` one, as a move of the map is. */
  choose(changes, { passing = false } = {}) {
    const chosen = Object.entries({ ...this.choices, ...changes }).filter(([, text]) => text !== undefined);
    const address = `#${new URLSearchParams(chosen)}`.replaceAll("%2C", ",").replaceAll("%3A", ":");
    this.choices = Object.fromEntries(chosen);
    this.update();
    if (address !== (location.hash || "#")) history[passing ? "replaceState" : "pushState"](null, "", address);
  }

  update() {
    this.view = viewOf(this.choices);
    this.onChange(this.view);
  }
}

/** A choice that is absent, or that this page cannot meet, takes its default. */
function viewOf(choices) {
  const withId = wanted => content.scenarios.find(({ id }) => id === wanted);
  const scenario = withId(choices.scenario) ?? withId(content.headline);
  const maps = Object.keys(scenario.drawings), times = scenario.time ? Object.keys(content.times) : [];
  const map = maps.includes(choices.map) ? choices.map : maps[0];
  const time = [choices.time, scenario.time, ...times].find(each => times.includes(each));
  const drawing = scenario.drawings[map] ?? BLANK;
  const view = {
    scenario, map, time, drawing,
    shades: drawing.shades[time] ?? drawing.shades.always ?? [],
    figure: drawing.figures[time] ?? drawing.figures.always,
    at: isPlace(choices.at) ? choices.at : undefined,
  };
  const keys = geounitKeys(view), card = featureOf(choices.card);
  const isShown = card && (card.kind !== "street" || drawing.level === "street");
  return { ...view, keys, ...orderOf(view, keys, choices.sort), card: isShown ? choices.card : undefined };
}

/** Whether a text is "latitude,longitude,zoom". */
function isPlace(text = "") {
  return /^(-?\d{1,3}(\.\d+)?,){2}\d{1,2}(\.\d+)?$/.test(text);
}

/** The keys that belong on the page at the view's time of day. */
function timely(keys, view) {
  return keys.filter(key => {
    const ending = key.split("_").pop();
    return !(ending in content.times) || ending === view.time;
  });
}

/** The geounits' columns: the map's figure, the toll, the other estimates, then the counts. */
function geounitKeys(view) {
  const { toll, totals, geounits } = view.scenario;
  const all = Object.keys(totals), isCount = key => content.counts.includes(key);
  const usual = timely([...toll, ...all.filter(key => !isCount(key)), ...all.filter(isCount)], view);
  return [...new Set([view.figure, ...(view.drawing.keys ?? usual)])].filter(key => key in geounits);
}

/** The table follows the map, the gravest first, unless the reader chose "key" or, descending, "-key". */
function orderOf(view, keys, chosen = "") {
  const sort = chosen.replace(/^-/, "");
  if (sort === "name" || keys.includes(sort)) return { sort, descending: sort !== chosen };
  return { sort: keys[0], descending: !view.drawing.ascending };
}
