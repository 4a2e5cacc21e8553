// Paints one placement. All coordinates are the die's; the caller has set the transform.

import { clockOf, counterpart, frameAt, tileAt } from "page/model.js";
import { routedLines, sinksReached, straightLines } from "page/routes.js";
import { state } from "page/store.js";

/** The width of a cell, in pixels, from which its name fits. */
const NAMED_FROM = 84;
/** The longer the wire, the wider its line, in pixels. */
const WIDTHS = { direct: 1.3, span4: 2.4, span12: 4.2, global: 2 };
const DIMMED = "#80808030";

export class Painter {
  constructor(context, die, placement) {
    Object.assign(this, { context, die, placement });
  }

  /** Cells of one colour are painted together, which is what keeps a full die smooth. */
  recolour(colouring) {
    this.ofTile = colouring.ofTile;
    this.groups = Map.groupBy(this.placement.cells, (cell) =>
      state.spotlight === null || colouring.isLit(cell) ? colouring.ofCell(cell) : DIMMED,
    );
  }

  /** Null for a cell that did not exist yet at the stage on show. */
  centreOf(cell) {
    return this.frame ? this.frame.centres[cell.index] : cell.centre;
  }

  /** The routes belong to the finished placement, and to no stage before it. */
  get showsRoutes() {
    return this.placement.isRouted && !this.frame;
  }

  plotOf(cell) {
    const [centre, [, , width, height]] = [this.centreOf(cell), cell.plot];
    return centre && [centre[0] - width / 2, centre[1] - height / 2, width, height];
  }

  /** `pixel` is the size of one on the die, and `window` the part of the die in view. */
  paint(pixel, window) {
    Object.assign(this, { pixel, frame: frameAt(this.placement, state.moment) });
    const selected = counterpart(state.selection, this.placement);
    this.paintTiles();
    // Paler cells let the lines of a net stand out.
    this.context.globalAlpha = selected?.type === "net" ? 0.4 : 1;
    this.paintCells(window);
    this.context.globalAlpha = 1;
    const clock = clockOf(this.placement, state.clock);
    if (state.showsPath && clock) this.paintPath(clock);
    if (selected) this.paintSelection(selected);
  }

  paintTiles() {
    const { context, die } = this;
    for (const [kind, plot] of die.tiles) {
      const heat = this.frame ? null : this.ofTile?.(this.placement, tileAt(die, plot).number);
      context.fillStyle = heat ?? state.theme[kind];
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

  /** Each stroke is a path and its width. A rim in the colour of the page sets them off from cells. */
  stroke(colour, ...strokes) {
    const { context } = this;
    Object.assign(context, { lineJoin: "round", lineCap: "round" });
    for (const [style, rim] of [
      [state.theme.paper, 2],
      [colour, 0],
    ]) {
      for (const [path, width] of strokes) {
        Object.assign(context, { strokeStyle: style, lineWidth: (width + rim) * this.pixel });
        context.stroke(path);
      }
    }
  }

  /** The strokes from their drivers to `sinks`. A square is a tap on a global network. */
  strokesTo(sinks) {
    const lines = this.showsRoutes
      ? routedLines(sinks)
      : straightLines(sinks, (cell) => this.centreOf(cell));
    const half = 2 * this.pixel;
    return [...Map.groupBy(lines, (line) => line.link)].map(([link, alike]) => {
      const path = new Path2D();
      for (const { from, to } of alike) {
        if (from) {
          path.moveTo(...from);
          path.lineTo(...to);
        } else path.rect(to[0] - half, to[1] - half, 2 * half, 2 * half);
      }
      return [path, WIDTHS[link]];
    });
  }

  /** It starts at a ring, and each further cell is a dot. */
  paintPath({ hops, sinks }) {
    const marks = new Path2D();
    const points = hops.map((hop) => this.centreOf(hop.cell)).filter(Boolean);
    points.forEach(([x, y], hop) => {
      const radius = (hop === 0 ? 6 : 1.5) * this.pixel;
      marks.moveTo(x + radius, y);
      marks.arc(x, y, radius, 0, 2 * Math.PI);
    });
    // Without routes it goes from cell to cell, past any that the stage on show lacks.
    const direct = new Path2D();
    points.forEach((point) => direct.lineTo(...point));
    const wires = this.showsRoutes ? this.strokesTo(sinks) : [[direct, 2]];
    this.stroke(state.theme.ink, ...wires, [marks, 2]);
  }

  outlineOf(cells) {
    const outline = new Path2D();
    const plots = cells.map((cell) => this.plotOf(cell)).filter(Boolean);
    plots.forEach((plot) => outline.rect(...plot));
    return outline;
  }

  paintSelection(item) {
    const isNet = item.type === "net";
    const reachedBy = (pin) => (pin.net.driver === pin ? sinksReached(pin.net) : [pin]);
    const sinks = isNet
      ? sinksReached(item)
      : item.pins.filter((pin) => !pin.net.isGlobal).flatMap(reachedBy);
    const ends = this.outlineOf(isNet ? sinks.map((pin) => pin.cell) : []);
    this.stroke(state.theme.route, [ends, 1], ...this.strokesTo(sinks));
    const cell = isNet ? item.driver?.cell : item;
    if (cell) this.stroke(state.theme.ink, [this.outlineOf([cell]), 2.5]);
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
