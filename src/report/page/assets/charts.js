// Histograms and curves, as SVG.

import { extent, shape } from "page/dom.js";

const MARGIN = { left: 46, right: 12, top: 8, bottom: 20 };
const HEIGHT = 130;
const BINS = 40;

/** About four round values within a range. */
function ticks([low, high]) {
  const rough = (high - low) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, index) =>
    Number(((first + index) * step).toPrecision(8)),
  );
}

const widened = ([low, high]) => (high > low ? [low, high] : [low - 1, low + 1]);

/** `draw` gets the functions that turn values into coordinates, and returns the shapes. */
function chart({ label, width, across, up }, draw) {
  const scale =
    ([low, high], start, end) =>
    (value) =>
      start + ((value - low) / (high - low)) * (end - start);
  const x = scale(across, MARGIN.left, width - MARGIN.right);
  const y = scale(up, HEIGHT - MARGIN.bottom, MARGIN.top);
  const rule = (value) => [
    shape("path", { class: "axis", d: `M${MARGIN.left} ${y(value)}H${width - MARGIN.right}` }),
    shape("text", { x: MARGIN.left - 5, y: y(value) + 4, "text-anchor": "end" }, String(value)),
  ];
  const mark = (value) =>
    shape("text", { x: x(value), y: HEIGHT - 5, "text-anchor": "middle" }, String(value));
  const attributes = {
    class: "chart",
    viewBox: `0 0 ${width} ${HEIGHT}`,
    role: "img",
    "aria-label": label,
  };
  return shape("svg", attributes, ticks(up).flatMap(rule), ticks(across).map(mark), draw(x, y));
}

function markerAt(x) {
  return shape("path", { class: "marker", d: `M${x} ${MARGIN.top}V${HEIGHT - MARGIN.bottom}` });
}

/** One for each list of slacks, all on the same scales. */
export function histograms(label, lists) {
  const across = widened(extent(lists.flat()));
  const binWidth = (across[1] - across[0]) / BINS;
  const tallies = lists.map((slacks) => {
    const counts = Array(BINS).fill(0);
    for (const slack of slacks)
      counts[Math.min(Math.floor((slack - across[0]) / binWidth), BINS - 1)] += 1;
    return counts;
  });
  const up = [0, Math.max(4, ...tallies.flat())];
  const bar = (x, y) => (count, bin) => {
    const [from, to] = [bin, bin + 1].map((edge) => across[0] + edge * binWidth);
    // A single slow register must not vanish beside hundreds of fast ones.
    const height = count === 0 ? 0 : Math.max(y(0) - y(count), 1.5);
    const box = { x: x(from), y: y(0) - height, width: x(to) - x(from) - 1, height };
    const title = shape("title", {}, `${count} from ${from.toFixed(2)} to ${to.toFixed(2)} ns`);
    return shape("rect", { class: from < 0 ? "bar late" : "bar", ...box }, title);
  };
  const zero = (x) => (across[0] < 0 && across[1] > 0 ? [markerAt(x(0))] : []);
  return tallies.map((counts) =>
    chart({ label, width: 640, across, up }, (x, y) => [...counts.map(bar(x, y)), ...zero(x)]),
  );
}

/** `lines` have a colour and points from 0 to `end`, and `now` is the point to mark, if any. */
export function curves(label, lines, now, end) {
  const up = widened(extent(lines.flatMap(({ points }) => points.map(([, value]) => value))));
  return chart({ label, width: 320, across: [0, end], up }, (x, y) => {
    const line = ({ colour, points }) => {
      const corners = points.map(([along, value]) => `${x(along)},${y(value)}`);
      return shape("polyline", { class: "line", stroke: colour, points: corners.join(" ") });
    };
    return [...lines.map(line), now === null ? null : markerAt(x(now))];
  });
}
