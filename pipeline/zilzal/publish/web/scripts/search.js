"use strict";
// The search for a place by its name, and for a building by its id too.

const MOST_FOUND = 8;

/** Without case, accents, or the marks on Arabic letters. */
function folded(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
}

class Search {
  /** `onPick` is given the feature that the reader picks. */
  constructor(onPick) {
    this.onPick = onPick;
    byId("search").oninput = () => this.list();
    byId("finder").onsubmit = event => {
      event.preventDefault();
      this.list();
      byId("found").querySelector("button")?.click();
    };
    addEventListener("click", ({ target }) => byId("finder").contains(target) || this.close());
  }

  /** A building's very id first, then whole matches, then names that begin with it, then those that hold it. */
  find(text) {
    this.index ??= ["geounit", "building", "facility", "open_space"].flatMap(kind =>
      FEATURES[kind].names.map((name, row) => ({ kind, row, name, plain: folded(name) })),
    );
    const wanted = folded(text);
    const hasId = ({ kind, row }) => kind === "building" && FEATURES.building.ids[row] === text;
    const fit = each => (hasId(each) ? 3 : (each.plain === wanted) + each.plain.startsWith(wanted));
    return this.index.filter(({ plain }) => plain.includes(wanted)).sort((a, b) => fit(b) - fit(a));
  }

  list() {
    const text = byId("search").value.trim();
    if (!text) return this.close();
    const entries = this.find(text).slice(0, MOST_FOUND).map(feature => this.entry(feature));
    const none = remark(`${words.not_found} ${words.no_buildings}`);
    byId("found").replaceChildren(...(entries.length ? entries : [none]).map(entry => element("li", {}, entry)));
  }

  entry(feature) {
    const onclick = () => {
      this.close();
      byId("search").focus();
      this.onPick(feature);
    };
    const kind = element("span", { className: "remark" }, FEATURES[feature.kind].word);
    return element("button", { type: "button", onclick }, element("bdi", {}, feature.name), kind);
  }

  close() {
    byId("found").replaceChildren();
  }
}
