// Turns the tuples of `data.rs` into cells and nets that refer to each other.

import { readRoute } from "page/routes.js";

function expandNames(shortened) {
  let name = "";
  return shortened.map(([shared, rest]) => (name = name.slice(0, shared) + rest));
}

/** The cells that a carry only runs through become one hop. */
function foldCarries(hops) {
  const isInside = (index) => hops[index]?.isCarry && hops[index + 1]?.isCarry;
  const folded = [];
  hops.forEach((hop, index) => {
    const run =
      isInside(index) && isInside(index - 1) ? folded.pop() : { cells: 0, wire: 0, logic: 0 };
    folded.push({
      cell: hop.cell,
      cells: run.cells + 1,
      wire: run.wire + hop.wire,
      logic: run.logic + hop.logic,
    });
  });
  return folded;
}

function readPlacement(raw, die, words, sources) {
  const names = expandNames(raw.names);
  const sourceAt = (line, isNear) => ({ place: sources[line][0], text: sources[line][1], isNear });
  const placement = { ...raw, isRouted: raw.routes !== null };

  placement.cells = raw.cells.map(
    ([name, kind, site, plot, module, controls, slack, source], index) => ({
      type: "cell",
      placement,
      index,
      name: names[name],
      kind: words[kind],
      site,
      plot,
      centre: [plot[0] + plot[2] / 2, plot[1] + plot[3] / 2],
      module: words[module],
      controls: words[controls] ?? null,
      slack,
      source: source && sourceAt(...source),
      pins: [],
    }),
  );
  placement.nets = raw.nets.map(([name, line, isGlobal, driver, sinks], index) => {
    const source = line === null ? null : sourceAt(line, false);
    const route = placement.isRouted ? readRoute(raw.routes[index], die) : null;
    const net = { type: "net", placement, name: names[name], source, isGlobal, route };
    const connect = ([cell, port], end = null) => {
      const pin = { net, cell: placement.cells[cell], port: words[port], end };
      pin.cell.pins.push(pin);
      return pin;
    };
    net.driver = driver && connect(driver);
    net.sinks = sinks.map((sink, at) => connect(sink, route?.ends[at]));
    return net;
  });
  const sinkOf = ([net, cell]) => placement.nets[net]?.sinks.find((pin) => pin.cell.index === cell);
  placement.clocks = raw.clocks.map((clock) => ({
    ...clock,
    sinks: clock.hops.slice(1).flatMap((hop) => sinkOf(hop) ?? []),
    hops: foldCarries(
      clock.hops.map(([net, cell, wire, logic]) => ({
        isCarry: placement.nets[net]?.driver?.port === "COUT",
        cell: placement.cells[cell],
        cells: 1,
        wire,
        logic,
      })),
    ),
  }));
  // What is left out is the nets outside the pads.
  placement.nets = placement.nets.filter((net) => net.driver || net.sinks.length > 0);
  return placement;
}

export function readModel(text) {
  const { die, placements, words, sources } = JSON.parse(text);
  return { die, placements: placements.map((raw) => readPlacement(raw, die, words, sources)) };
}

/** The tile at a point of the die, and its number in the lists of tiles. */
export function tileAt({ columns, rows, pitch }, [x, y]) {
  const column = Math.floor(x / pitch);
  const row = rows - 1 - Math.floor(y / pitch);
  const isOnDie = column >= 0 && column < columns && row >= 0 && row < rows;
  return isOnDie ? { column, row, number: row * columns + column } : null;
}

export function outputsOf(cell) {
  return cell.pins.filter((pin) => pin.net.driver === pin).map((pin) => pin.net);
}

/** The same cell or net in another placement. Packers name cells differently, but not their nets. */
export function counterpart(item, placement) {
  if (item === null || item.placement === placement) return item;
  const netNamed = (name) => placement.nets.find((net) => net.name === name) ?? null;
  if (item.type === "net") return netNamed(item.name);
  const byNet = outputsOf(item).map((net) => netNamed(net.name)?.driver?.cell);
  return placement.cells.find((cell) => cell.name === item.name) ?? byNet.find(Boolean) ?? null;
}

/** A clock as a placement knows it: by name, else by its load. */
export function clockOf({ clocks }, wanted) {
  const alike = clocks.filter((clock) => clock.load === wanted?.load);
  return (
    clocks.find((clock) => clock.name === wanted?.name) ?? (alike.length === 1 ? alike[0] : null)
  );
}

/** The last frame by `moment`, or null for the finished placement. */
export function frameAt(placement, moment) {
  if (moment === null || placement.frames.length === 0) return null;
  const order = ({ stage, along }) => along + (stage === "global" ? 0 : 2);
  const frame = placement.frames.findLast((frame) => order(frame.moment) <= order(moment));
  return frame ?? placement.frames[0];
}
