// Paints one placement. All coordinates are the die's; the caller has set the transform.

import { clockOf, counterpart, frameAt } from "page/model.js";
import { state } from "page/store.js";

/** The width of a cell, in pixels, from which its name fits. */
const NAMED_FROM = 84;

export class Painter {
  constructor(context, die, placement) {
    Object.assign(this, { context, die, placement });
  }

  /** Cells of one colour are painted together, which is what keeps a full die smooth. */
  recolour(colouring) {
    this.ofTile = colouring.ofTile;
    this.groups = Map.groupBy(this.placement.cells, (cell) => {
      const colour = colouring.ofCell(cell);
      return state.spotlight === null || state.spotlight === colour ? colour : "#80808030";
    });
  }

  /** Null for a cell that did not exist yet at the stage on show. */
  centreOf(cell) {
    return this.frame ? this.frame.centres[cell.index] : cell.centre;
  }

  plotOf(cell) {
    const [centre, [, , width, height]] = [this.centreOf(cell), cell.plot];
    return centre && [centre[0] - width / 2, centre[1] - height / 2, width, height];
  }

  /** `pixel` is the size of one on the die, and `window` the part of the die in view. */
  paint(pixel, window) {
    Object.assign(this, { pixel, frame: frameAt(this.placement, state.moment) });
    this.paintTiles();
    this.paintCells(window);
    const clock = clockOf(this.placement, state.clock);
    if (state.showsPath && clock) this.paintPath(clock.hops.map((hop) => hop.cell));
    const selected = counterpart(state.selection, this.placement);
    if (selected) this.paintSelection(selected);
  }

  paintTiles() {
    const { context, die } = this;
    for (const [kind, plot] of die.tiles) {
      const [column, row] = plot.map((at) => Math.floor(at / die.pitch));
      const wires = this.placement.congestion[(die.rows - 1 - row) * die.columns + column];
      const isHeated = this.ofTile && !this.frame && wires > 0;
      context.fillStyle = isHeated ? this.ofTile(wires) : state.theme[kind];
      context.fillRect(...plot);
    }
  }

  paintCells([left, top, right, bottom]) {
    const { context } = this;
    const named = [];
    for (const [colour, cells] of this.groups) {
      context.fillStyle = colour;
      for (const cell of cells) {
        const plot = this.plotOf(cell);
        if (!plot) continue;
        const [x, y, width, height] = plot;
        if (x > right || y > bottom || x + width < left || y + height < top) continue;
        context.fillRect(x, y, width, height);
        if (!this.frame && Math.min(width, this.die.pitch / 2) > NAMED_FROM * this.pixel)
          named.push(cell);
      }
    }
    named.forEach((cell) => this.paintName(cell));
  }

  paintName(cell) {
    const { context, pixel } = this;
    const own = cell.name.slice(cell.module.length).replace(/^\./, "");
    const room = Math.floor(cell.plot[2] / pixel / 7);
    const text = own.length > room ? `${own.slice(0, room - 1)}…` : own;
    context.save();
    context.translate(...cell.centre);
    context.scale(pixel, pixel);
    Object.assign(context, { font: "11px monospace", textAlign: "center", textBaseline: "middle" });
    Object.assign(context, {
      strokeStyle: state.theme.paper,
      fillStyle: state.theme.ink,
      lineWidth: 3,
    });
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  }

  /** A rim in the colour of the page sets a line off from cells of any colour. */
  stroke(path, colour, width) {
    const { context } = this;
    Object.assign(context, { lineJoin: "round", lineCap: "round" });
    for (const [style, pixels] of [
      [state.theme.paper, width + 2],
      [colour, width],
    ]) {
      Object.assign(context, { strokeStyle: style, lineWidth: pixels * this.pixel });
      context.stroke(path);
    }
  }

  /** It starts at a ring, and each further cell is a dot. */
  paintPath(cells) {
    const path = new Path2D();
    const points = cells.map((cell) => this.centreOf(cell)).filter(Boolean);
    points.forEach((point) => path.lineTo(...point));
    points.forEach(([x, y], hop) => {
      const radius = (hop === 0 ? 6 : 1.5) * this.pixel;
      path.moveTo(x + radius, y);
      path.arc(x, y, radius, 0, 2 * Math.PI);
    });
    this.stroke(path, state.theme.ink, 2);
  }

  paintSelection(item) {
    const isNet = item.type === "net";
    const pins = isNet ? item.sinks : item.pins.filter((pin) => !pin.net.isGlobal);
    const sinks = pins.flatMap((pin) => (pin.net.driver === pin ? pin.net.sinks : [pin]));
    const [wires, outline] = [new Path2D(), new Path2D()];
    for (const { net, cell } of sinks) {
      const [from, to] = [net.driver && this.centreOf(net.driver.cell), this.centreOf(cell)];
      if (!from || !to) continue;
      wires.moveTo(...from);
      wires.lineTo(...to);
    }
    this.stroke(wires, state.theme.accent, 1.2);
    const cell = isNet ? item.driver?.cell : item;
    const plot = cell && this.plotOf(cell);
    if (plot) outline.rect(...plot);
    this.stroke(outline, state.theme.ink, 2.5);
  }

  /** The cell nearest to a point, if that is within `reach`. */
  cellNear([x, y], reach) {
    let nearest = null;
    for (const cell of this.placement.cells) {
      const plot = this.plotOf(cell);
      if (!plot) continue;
      const outside = (at, start, size) => Math.max(start - at, at - start - size, 0);
      const distance = Math.hypot(outside(x, plot[0], plot[2]), outside(y, plot[1], plot[3]));
      if (distance <= reach) [nearest, reach] = [cell, distance];
    }
    return nearest;
  }
}
