// Each placement's critical path, hop by hop, and its slack histogram, for the chosen clock.

import { histograms } from "page/charts.js";
import { byId, element, nanoseconds } from "page/dom.js";
import { describeSource, linkTo } from "page/inspector.js";
import { clockOf } from "page/model.js";
import { state, update, watch } from "page/store.js";

const sum = (hops, part) => hops.reduce((total, hop) => total + hop[part], 0);

function summarize({ name, hops, isRouted, allowed, hasHalfPeriod, targetMhz }) {
  const [logic, wire] = [sum(hops, "logic"), sum(hops, "wire")];
  const between = hasHalfPeriod ? " between opposite edges" : "";
  return element(
    "p",
    { class: "summary" },
    element("strong", {}, `${nanoseconds(logic + wire)} ns, ${isRouted ? "routed" : "estimated"}`),
    `: ${nanoseconds(logic)} ns of logic and ${nanoseconds(wire)} ns of wire. `,
    `At ${targetMhz} MHz, ${name} allows ${nanoseconds(allowed)} ns${between}.`,
  );
}

function listHops(die, hops) {
  let total = 0;
  const row = ({ cell, cells, wire, logic }, index) => {
    total += wire + logic;
    const delays = [index === 0 ? "" : nanoseconds(wire), nanoseconds(logic), nanoseconds(total)];
    const link = linkTo(die, cell, cells > 1 ? `a carry through ${cells} cells` : cell.name);
    const what = element("td", { class: "words" }, link, describeSource(cell.source));
    return element(
      "tr",
      {},
      what,
      [cell.site, ...delays].map((text) => element("td", {}, text)),
    );
  };
  const titles = ["Site", "Wire", "Logic", "Total"].map((title) =>
    element("th", { scope: "col" }, title),
  );
  const head = element(
    "tr",
    {},
    element("th", { scope: "col", class: "words" }, "Cell and source"),
    titles,
  );
  const table = element(
    "table",
    {},
    element("thead", {}, head),
    element("tbody", {}, hops.map(row)),
  );
  return element("div", { class: "hops scrolls" }, table);
}

export function startTiming({ die, placements }) {
  const listed = [];
  for (const placement of placements) {
    const known = listed.map((clock) => clockOf(placement, clock));
    listed.push(...placement.clocks.filter((clock) => !known.includes(clock)));
  }
  const choice = byId("clock");
  if (listed.length === 0) {
    choice.hidden = byId("show-path").parentElement.hidden = true;
    byId("paths").append("The design has no path from a register to a register of the same clock.");
    return;
  }
  choice.append(...listed.map(({ name }) => element("option", {}, name)));
  choice.addEventListener("change", () => update({ clock: listed[choice.selectedIndex] }));
  byId("show-path").addEventListener("change", (event) =>
    update({ showsPath: event.target.checked }),
  );
  update({ clock: listed[choice.selectedIndex] });

  watch(["clock"], () => {
    const clocks = placements.map((placement) => clockOf(placement, state.clock));
    const title = "Register inputs by estimated slack, in ns";
    const charts = histograms(
      title,
      clocks.map((clock) => clock?.slacks.map((ps) => ps / 1000) ?? []),
    );
    const column = (clock, index) => {
      const parts = clock
        ? [
            element("p", { class: "note" }, title),
            charts[index],
            summarize(clock),
            listHops(die, clock.hops),
          ]
        : [element("p", { class: "note" }, "It has no clock of that name.")];
      return element("figure", {}, element("h3", {}, placements[index].label), parts);
    };
    byId("paths").replaceChildren(...clocks.map(column));
  });
}
