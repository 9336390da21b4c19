"use strict";
// The lists from which the reader chooses a scenario, a map and a time of day.

const GROUPS = ["geounit", "street", "building", "raster", "before"];

function connectControls(state) {
  // Each scenario opens at its own time of day, and each map sorts the table by its own figure.
  byId("scenario").onchange = ({ target }) => state.choose({ scenario: target.value, time: undefined });
  byId("theme").onchange = ({ target }) => state.choose({ map: target.value, sort: undefined });
  byId("time").onchange = ({ target }) => state.choose({ time: target.value });
  byId("scenario").append(...content.scenarios.map(({ id, caption }) => new Option(caption, id)));
  byId("time").append(...Object.entries(content.times).map(([id, label]) => new Option(label, id)));
}

function listMaps(view) {
  const maps = Object.entries(view.scenario.drawings);
  const groups = GROUPS.map(group => {
    const options = maps.filter(([, map]) => map.group === group).map(([id, map]) => new Option(map.title, id));
    return element("optgroup", { label: words[group] }, ...options);
  });
  byId("theme").replaceChildren(...groups.filter(group => group.children.length));
}

function drawControls(view) {
  for (const [id, value] of Object.entries({ scenario: view.scenario.id, theme: view.map, time: view.time })) {
    byId(id).value = value;
    byId(id).parentElement.hidden = value === undefined;
  }
}
