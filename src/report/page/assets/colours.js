// The colourings and their legends. The ramps are viridis and ColorBrewer's OrRd, which
// colour-blind people can read.

import { element, extent, nanoseconds, swatch } from "page/dom.js";
import { CATEGORIES } from "page/palette.js";
import { state, update } from "page/store.js";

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
  const names = ["paper", "ink", "accent", "route", "idle", "logic-tile", "io-tile", "block-tile"];
  const theme = Object.fromEntries(names.map(resolve));
  probe.remove();
  return { ...theme, isDark: parseInt(theme.paper.slice("rgb(".length)) < 128 };
}

/** The commonest keys get colours. */
function byCategory(model, { keyOf, labelOf, others, none }) {
  const counts = new Map();
  for (const key of model.placements.flatMap(({ cells }) => cells.map(keyOf))) {
    if (key !== null) counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  const commonest = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a));
  const chosen = commonest.slice(0, CATEGORIES.length);
  const colourOfKey = (key) => CATEGORIES[chosen.indexOf(key)] ?? OTHERS;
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

/** Cells stay faintly in view over the colours of their tiles. */
const veiled = () => "#80808038";

function byEstimate(placements, title) {
  const [, peak] = extent(placements.flatMap(({ congestion }) => congestion));
  const { colourOf, legend } = byRamp([0, peak], title, (end) => end.toFixed(1));
  const ofTile = ({ congestion }, tile) =>
    congestion[tile] > 0 ? colourOf(congestion[tile]) : null;
  return { ofTile, ofCell: veiled, legend };
}

/** `kind` is a list of `WireCounts`. A placement without routes has the estimate, on its own ramp. */
function byWiresUsed({ die, placements }, kind, title) {
  const share = ({ usedWires }, tile) => usedWires[kind][tile] / (die.wires[kind][tile] || 1);
  const routed = placements.filter((placement) => placement.isRouted);
  const shares = routed.flatMap((it) => die.wires[kind].map((_, tile) => share(it, tile)));
  const percent = (end) => `${Math.round(100 * end)}%`;
  const { colourOf, legend } = byRamp([0, extent(shares)[1]], title, percent);

  const unrouted = placements.filter((placement) => !placement.isRouted);
  const estimate = byEstimate(unrouted, "Without routes: wires expected in a tile, by estimate");
  const ofTile = (placement, tile) => {
    if (!placement.isRouted) return estimate.ofTile(placement, tile);
    return share(placement, tile) > 0 ? colourOf(share(placement, tile)) : null;
  };
  return {
    ofTile,
    ofCell: veiled,
    legend: [...legend, ...(unrouted.length > 0 ? estimate.legend : [])],
  };
}

const COLOURINGS = {
  module: (_, { modules, elements }) => ({
    ofCell: (cell) => modules.colourOf(cell),
    isLit: (cell) => modules.around(cell).includes(state.spotlight),
    legend: elements,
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
  spans: (model) => byWiresUsed(model, "spans", "Share of a tile's span wires that the routes use"),
  tracks: (model) =>
    byWiresUsed(model, "tracks", "Share of a tile's local tracks that the routes use"),
  congestion: ({ placements }) => byEstimate(placements, "Wires expected in a tile, by estimate"),
};

/**
 * `ofCell` and, for some, `ofTile` give colours, `isLit` says whether a cell is in the spotlight,
 * and `legend` holds the elements that explain them.
 */
export function makeColouring(model, moduleTree) {
  const colouring = COLOURINGS[state.colouring](model, moduleTree);
  return { isLit: (cell) => colouring.ofCell(cell) === state.spotlight, ...colouring };
}
