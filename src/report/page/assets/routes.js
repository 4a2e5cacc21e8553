// The lines that stand for a net: along its wires where it is routed, and else straight.

/** In the order of `Link` in `routes.rs`. */
const LINKS = ["direct", "span4", "span12", "global"];

/** Turns a `Route` of `routes.rs` into points that know their parent. That of the driver is null. */
export function readRoute([numbers, ends, [span4, span12, tracks]], { columns, rows, pitch }) {
  const points = [null];
  for (let at = 0; at < numbers.length; at += 3) {
    const [back, link, tile] = numbers.slice(at, at + 3);
    const centre = [(tile % columns) + 0.5, rows - 0.5 - Math.floor(tile / columns)];
    points.push({
      parent: points.at(-back),
      link: LINKS[link],
      centre: centre.map((tiles) => tiles * pitch),
    });
  }
  return { points: points.slice(1), ends: ends.map((end) => points[end]), span4, span12, tracks };
}

/** The sinks of a net, and those behind any LUT that the router has added to pass it on. */
export function sinksReached(net) {
  const passedOn = ({ cell }) => cell.pins.filter((pin) => pin.net.name === `${net.name}$through`);
  const drivers = net.sinks.flatMap(passedOn).filter((pin) => pin.net.driver === pin);
  return [...net.sinks, ...drivers.flatMap((pin) => sinksReached(pin.net))];
}

/** From the driver to each of `sinks`. A cell for which `centreOf` has no point is left out. */
export function straightLines(sinks, centreOf) {
  const line = ({ net, cell }) => ({
    link: "direct",
    from: net.driver && centreOf(net.driver.cell),
    to: centreOf(cell),
  });
  return sinks.map(line).filter(({ from, to }) => from && to);
}

/** Nets keep this far from the middle of a tile, in turn, so that none hides another. */
const LANES = [0, 2, -2, 4, -4];

/** The branches that lead to `sinks`. A global network reaches every tile, so its lines have no `from`. */
export function routedLines(sinks) {
  const byNet = [...Map.groupBy(sinks, (pin) => pin.net)];
  return byNet.flatMap(([net, pins], index) => branches(net, pins, LANES[index % LANES.length]));
}

function branches(net, sinks, lane) {
  const placeOf = (point) =>
    point ? point.centre.map((at) => at + lane) : net.driver?.cell.centre;
  const lines = [];
  const drawn = new Set();
  for (const { cell, end } of sinks) {
    lines.push({ link: "direct", from: placeOf(end), to: cell.centre });
    for (let point = end; point && !drawn.has(point); point = point.parent) {
      drawn.add(point);
      const from = point.link === "global" ? null : placeOf(point.parent);
      lines.push({ link: point.link, from, to: placeOf(point) });
    }
  }
  return lines;
}
