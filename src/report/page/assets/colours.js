// The colourings and their legends. The categories are Okabe and Ito's and the ramps are viridis
// and ColorBrewer's OrRd, all of which colour-blind people can read.

import { element, extent, nanoseconds, swatch } from "page/dom.js";
import { state, update } from "page/store.js";

export const CATEGORIES = [
  "#0072b2",
  "#e69f00",
  "#009e73",
  "#cc79a7",
  "#56b4e9",
  "#d55e00",
  "#f0e442",
];
const OTHERS = "#8a949e";
const VIRIDIS = [
  "#440154",
  "#46327e",
  "#365c8d",
  "#277f8e",
  "#1fa187",
  "#4ac16d",
  "#a0da39",
  "#fde725",
];
const ORANGE_RED = [
  "#fff7ec",
  "#fee8c8",
  "#fdd49e",
  "#fdbb84",
  "#fc8d59",
  "#ef6548",
  "#d7301f",
  "#990000",
];
export const KINDS = {
  lut: "LUT",
  "flip-flop": "with flip-flop",
  carry: "with carry",
  block: "hard block",
  pin: "pin",
  buffer: "global buffer",
};

/** The style sheet's colours as they are now, since a canvas cannot use variables. */
export function readTheme() {
  const probe = document.body.appendChild(element("span"));
  const resolve = (name) => {
    probe.style.color = `var(--${name})`;
    return [name, getComputedStyle(probe).color];
  };
  const names = ["paper", "ink", "accent", "idle", "logic-tile", "io-tile", "block-tile"];
  const theme = Object.fromEntries(names.map(resolve));
  probe.remove();
  return { ...theme, isDark: parseInt(theme.paper.slice("rgb(".length)) < 128 };
}

/** The commonest keys get colours. `parentOf` gives a key to fall back on. */
function byCategory(model, { keyOf, labelOf, parentOf = () => null, others, none }) {
  const counts = new Map();
  for (const key of model.placements.flatMap(({ cells }) => cells.map(keyOf))) {
    if (key !== null) counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  const commonest = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a));
  const chosen = commonest.slice(0, CATEGORIES.length);
  const colourOfKey = (key) =>
    key === null ? OTHERS : (CATEGORIES[chosen.indexOf(key)] ?? colourOfKey(parentOf(key)));
  const ofCell = (cell) => (keyOf(cell) === null ? state.theme.idle : colourOfKey(keyOf(cell)));

  const entries = chosen.map((key) => [colourOfKey(key), labelOf(key)]);
  entries.push([OTHERS, others], [state.theme.idle, none]);
  const used = new Set(model.placements.flatMap(({ cells }) => cells.map(ofCell)));
  const legend = entries.filter(([colour]) => used.has(colour)).map(legendButton);
  return { ofCell, legend };
}

function legendButton([colour, label]) {
  const click = () => update({ spotlight: state.spotlight === colour ? null : colour });
  const text = element("span", { class: "name clipped" }, label);
  return element(
    "button",
    { type: "button", title: label, value: colour, click },
    swatch(colour),
    text,
  );
}

/** The end that matters is the one that stands out from the background. */
function byRamp([calm, alarming], title, show) {
  const steps = state.theme.isDark ? VIRIDIS : ORANGE_RED;
  const colourOf = (value) => {
    const share = (value - calm) / (alarming - calm || 1);
    return steps[Math.min(Math.floor(share * steps.length), steps.length - 1)];
  };
  const bands = steps.map((colour, step) => `${colour} 0 ${(100 * (step + 1)) / steps.length}%`);
  const ends = [calm, alarming].map((end, index) => element("span", {}, show(end, index > 0)));
  const legend = [
    element("p", { class: "note" }, title),
    element("div", { class: "ramp", style: `background: linear-gradient(90deg, ${bands})` }),
    element("div", { class: "ends" }, ends),
  ];
  return { colourOf, legend };
}

const COLOURINGS = {
  module: (model) =>
    byCategory(model, {
      keyOf: (cell) => cell.module,
      labelOf: (path) => path || "(top)",
      parentOf: (path) => (path.includes(".") ? path.slice(0, path.lastIndexOf(".")) : null),
      others: "other modules",
    }),
  controls: (model) =>
    byCategory(model, {
      keyOf: (cell) => cell.controls,
      labelOf: (controls) => controls || "(no clock)",
      others: "other control sets",
      none: "no flip-flop",
    }),
  kind: (model) =>
    byCategory(model, { keyOf: (cell) => cell.kind, labelOf: (kind) => KINDS[kind] }),
  slack(model) {
    const slacks = model.placements.flatMap(({ cells }) =>
      cells.flatMap((cell) => cell.slack ?? []),
    );
    slacks.sort((a, b) => a - b);
    // A few paths with half a period would otherwise take up half of the ramp.
    const ends = [slacks.at(-1), slacks[Math.floor(slacks.length / 50)]];
    const { colourOf, legend } = byRamp(
      ends,
      "Estimated slack",
      (end, isLast) => `${nanoseconds(end)} ns${isLast ? " or less" : ""}`,
    );
    const untimed = legendButton([state.theme.idle, "on no timed path"]);
    return {
      ofCell: (cell) => (cell.slack === null ? state.theme.idle : colourOf(cell.slack)),
      legend: slacks.length > 0 ? [...legend, untimed] : [untimed],
    };
  },
  congestion(model) {
    const [, peak] = extent(model.placements.flatMap(({ congestion }) => congestion));
    const title = "Wires that the nets are expected to lay in a tile";
    const { colourOf, legend } = byRamp([0, peak], title, (end) => end.toFixed(1));
    return { ofTile: colourOf, ofCell: () => "#80808050", legend };
  },
};

/** `ofCell` and, for some, `ofTile` give colours, and `legend` holds the elements that explain them. */
export function makeColouring(model) {
  return COLOURINGS[state.colouring](model);
}
