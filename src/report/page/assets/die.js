// A canvas with one placement, and the mouse and keys that move the shared view.

import { element, extent } from "page/dom.js";
import { tileAt } from "page/model.js";
import { Painter } from "page/painter.js";
import { sinksReached } from "page/routes.js";
import { state, update, watch } from "page/store.js";

export const ZOOM_STEP = 1.5;
/** The tiles across the view at the closest zoom, and after a search. */
const CLOSEST = 1.5;
const CLOSE = 9;
/** A pointer that has moved no more pixels than this has clicked, not dragged. */
const JITTER = 4;

const sizeOf = (die) => [die.columns * die.pitch, die.rows * die.pitch];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function look(die, { x, y, zoom }) {
  const [width, height] = sizeOf(die);
  update({ view: { x: clamp(x, 0, width), y: clamp(y, 0, height), zoom } });
}

export function showWholeDie(die) {
  const [width, height] = sizeOf(die);
  look(die, { x: width / 2, y: height / 2, zoom: 1 });
}

/** The point `anchor` stays where it is on the screen. */
export function zoomBy(die, factor, anchor = [state.view.x, state.view.y]) {
  const { x, y, zoom: before } = state.view;
  const zoom = clamp(before * factor, 1, die.rows / CLOSEST);
  const towards = (centre, fixed) => fixed + ((centre - fixed) * before) / zoom;
  if (zoom === 1) showWholeDie(die);
  else look(die, { x: towards(x, anchor[0]), y: towards(y, anchor[1]), zoom });
}

/** Selects a cell or net, and brings all of it into view. */
export function reveal(die, item) {
  update({ selection: item });
  const close = Math.max(state.view.zoom, die.rows / CLOSE, 1);
  if (item.type === "cell") {
    look(die, { x: item.centre[0], y: item.centre[1], zoom: close });
    return;
  }
  const cells = [item.driver ?? [], sinksReached(item)].flat().map((pin) => pin.cell);
  const points = [...cells, ...(item.route?.points ?? [])].map(({ centre }) => centre);
  const [left, right] = extent(points.map(([x]) => x));
  const [top, bottom] = extent(points.map(([, y]) => y));
  const [width, height] = sizeOf(die);
  const margin = 2 * die.pitch;
  const fitting = Math.min(width / (right - left + margin), height / (bottom - top + margin));
  if (fitting <= 1) showWholeDie(die);
  else look(die, { x: (left + right) / 2, y: (top + bottom) / 2, zoom: Math.min(close, fitting) });
}

export class DieView {
  constructor(die, placement) {
    const label = `The die of ${placement.label}. Arrows pan, plus and minus zoom, Enter selects.`;
    this.die = die;
    this.canvas = element("canvas", { tabindex: 0, role: "application", "aria-label": label });
    this.painter = new Painter(this.canvas.getContext("2d"), die, placement);
    this.extent = element("small", { class: "extent" });
    this.lines = element("p", { class: "note lines" });
    const caption = element(
      "figcaption",
      {},
      element("h3", { class: "clipped" }, placement.label),
      this.extent,
    );
    this.figure = element("figure", {}, caption, this.canvas, this.lines);

    this.followPointer();
    this.canvas.addEventListener("keydown", (event) => this.onKey(event));
    for (const name of ["focus", "blur"]) this.canvas.addEventListener(name, () => this.repaint());
    new ResizeObserver(() => this.repaint()).observe(this.canvas);
    watch(["view", "clock", "showsPath", "selection", "moment"], () => this.repaint());
  }

  recolour(colouring) {
    this.painter.recolour(colouring);
    this.repaint();
  }

  /** The die's units in one pixel of the page. */
  get pixel() {
    const [width, height] = sizeOf(this.die);
    const whole = Math.max(width / this.canvas.clientWidth, height / this.canvas.clientHeight);
    return (1.02 * whole) / state.view.zoom;
  }

  pointAt(offsetX, offsetY) {
    const { canvas, pixel } = this;
    return [
      state.view.x + (offsetX - canvas.clientWidth / 2) * pixel,
      state.view.y + (offsetY - canvas.clientHeight / 2) * pixel,
    ];
  }

  repaint() {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      if (this.canvas.clientWidth > 0) this.paint();
    });
  }

  paint() {
    const { canvas, pixel } = this;
    const { context } = this.painter;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    const window = [
      ...this.pointAt(0, 0),
      ...this.pointAt(canvas.clientWidth, canvas.clientHeight),
    ];
    context.scale(devicePixelRatio / pixel, devicePixelRatio / pixel);
    context.translate(-window[0], -window[1]);
    this.painter.paint(pixel, window);
    if (canvas.matches(":focus-visible")) this.paintCrosshair();
    this.extent.textContent = this.describe(window);
    this.lines.textContent = this.describeLines();
  }

  describeLines() {
    if (this.painter.showsRoutes) return "Routed: lines follow the real wires.";
    return this.painter.placement.isRouted
      ? "Before routing: lines are straight."
      : "No routes: lines are straight, and congestion is an estimate.";
  }

  /** The wires that are used in the tile at a point, where the routes are on show. */
  describeTile(point) {
    const tile = tileAt(this.die, point);
    if (!tile || !this.painter.showsRoutes || this.die.wires.spans[tile.number] === 0) return "";
    const { usedWires } = this.painter.placement;
    const used = (kind) =>
      `${usedWires[kind][tile.number]} of ${this.die.wires[kind][tile.number]}`;
    return `X${tile.column}/Y${tile.row}: ${used("spans")} span wires, ${used("tracks")} local tracks`;
  }

  paintCrosshair() {
    const [{ x, y }, arm] = [state.view, 9 * this.pixel];
    const cross = new Path2D(`M${x - arm} ${y}h${2 * arm}M${x} ${y - arm}v${2 * arm}`);
    this.painter.stroke(state.theme.ink, [cross, 1]);
  }

  describe([left, top, right, bottom]) {
    const { columns, rows, pitch } = this.die;
    const column = (x) => clamp(Math.floor(x / pitch), 0, columns - 1);
    const row = (y) => clamp(rows - 1 - Math.floor(y / pitch), 0, rows - 1);
    return `X${column(left)} to X${column(right)}, Y${row(bottom)} to Y${row(top)}`;
  }

  followPointer() {
    const { canvas, die } = this;
    const under = (event) =>
      this.painter.cellNear(this.pointAt(event.offsetX, event.offsetY), JITTER * this.pixel);
    let grip = null;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      grip = { x: event.clientX, y: event.clientY, view: state.view, hasMoved: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!grip) {
        const tile = this.describeTile(this.pointAt(event.offsetX, event.offsetY));
        canvas.title = [under(event)?.name, tile].filter(Boolean).join("\n");
        return;
      }
      const [dx, dy] = [grip.x - event.clientX, grip.y - event.clientY];
      grip.hasMoved ||= Math.hypot(dx, dy) > JITTER;
      const { x, y, zoom } = grip.view;
      if (grip.hasMoved) look(die, { x: x + dx * this.pixel, y: y + dy * this.pixel, zoom });
    });
    canvas.addEventListener("pointerup", (event) => {
      if (grip && !grip.hasMoved) update({ selection: under(event) });
    });
    canvas.addEventListener("lostpointercapture", () => (grip = null));
    canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
  }

  onWheel(event) {
    // With the whole die in view, the wheel goes on to scroll the page.
    if (event.deltaY > 0 && state.view.zoom === 1) return;
    event.preventDefault();
    const notches =
      event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY / 120 : event.deltaY / 3;
    zoomBy(this.die, ZOOM_STEP ** -notches, this.pointAt(event.offsetX, event.offsetY));
  }

  onKey(event) {
    const { die } = this;
    const { x, y, zoom } = state.view;
    const stride = (event.shiftKey ? 10 : 50) * this.pixel;
    const pan = (dx, dy) => () => look(die, { x: x + dx * stride, y: y + dy * stride, zoom });
    const action = {
      ArrowLeft: pan(-1, 0),
      ArrowRight: pan(1, 0),
      ArrowUp: pan(0, -1),
      ArrowDown: pan(0, 1),
      "+": () => zoomBy(die, ZOOM_STEP),
      "=": () => zoomBy(die, ZOOM_STEP),
      "-": () => zoomBy(die, 1 / ZOOM_STEP),
      0: () => showWholeDie(die),
      Enter: () => update({ selection: this.painter.cellNear([x, y], Infinity) }),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
