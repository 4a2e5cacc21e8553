// The slider through the stages of placement, and the curves that it runs along.

import { curves } from "page/charts.js";
import { byId, element, swatch } from "page/dom.js";
import { CATEGORIES } from "page/palette.js";
import { update } from "page/store.js";

const STAGE_TITLES = { global: "Spreading", refine: "Annealing" };

function drawCurves(placements, moment) {
  const lines = placements.flatMap((placement, index) =>
    placement.curves.map((curve) => ({
      ...curve,
      points: curve.points.map(([along, value]) => [100 * along, value]),
      colour: CATEGORIES[index % CATEGORIES.length],
    })),
  );
  const groups = Map.groupBy(lines, ({ stage, quantity }) => `${STAGE_TITLES[stage]}: ${quantity}`);
  const figure = ([title, group]) => {
    const now = group[0].stage === moment.stage ? 100 * moment.along : null;
    return element(
      "figure",
      {},
      element("p", { class: "note" }, title),
      curves(title, group, now, 100),
    );
  };
  byId("curves").replaceChildren(...[...groups].map(figure));
  byId("convergence").hidden = lines.length === 0;
}

/** Only placements that frazil has just made have stages. The others stay as they are. */
export function startStages(model) {
  const placements = model.placements.filter(({ frames }) => frames.length > 0);
  if (placements.length === 0) {
    byId("slider").hidden = byId("convergence").hidden = true;
    return;
  }
  const { frames } = placements.reduce((a, b) => (b.frames.length > a.frames.length ? b : a));
  const [slider, last] = [byId("stage"), frames.length - 1];
  const follow = () => {
    const { title, moment } = frames[slider.valueAsNumber];
    byId("stage-title").textContent = title;
    slider.setAttribute("aria-valuetext", title);
    update({ moment: slider.valueAsNumber === last ? null : moment });
    drawCurves(placements, moment);
  };
  Object.assign(slider, { max: last, value: last });
  slider.addEventListener("input", follow);
  follow();

  const key = ({ label }, index) => [swatch(CATEGORIES[index % CATEGORIES.length]), ` ${label} `];
  const note = element(
    "p",
    { class: "note" },
    "By per cent of each stage. ",
    placements.flatMap(key),
  );
  byId("curves").before(note);
}
