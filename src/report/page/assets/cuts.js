// How much of the wire across each boundary of the die the nets need.

import { curves } from "page/charts.js";
import { byId, element, swatch } from "page/dom.js";
import { CATEGORIES } from "page/palette.js";

export function startCuts({ placements }) {
  const colour = (index) => CATEGORIES[index % CATEGORIES.length];
  const figure = (axis) => {
    const title = `Between ${axis}: nets, in per cent of the wires`;
    const line = ({ cuts }, index) => ({
      colour: colour(index),
      points: cuts[axis].map(({ nets, wires }, at) => [at + 0.5, (100 * nets) / wires]),
    });
    const chart = curves(title, placements.map(line), null, placements[0].cuts[axis].length);
    return element("figure", {}, element("p", { class: "note" }, title), chart);
  };
  const key = ({ label, fullestCut, risk }, index) =>
    element(
      "p",
      { class: "note" },
      swatch(colour(index)),
      ` ${label}: at most ${fullestCut}. `,
      risk && element("strong", { class: "failure" }, `Warning: ${risk}.`),
    );
  byId("cuts").append(
    ...placements.map(key),
    element("div", { class: "curves" }, ["columns", "rows"].map(figure)),
  );
}
