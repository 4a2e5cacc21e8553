// The hierarchy of modules: which are open, and the colour of each that is on show.

import { nthColour } from "page/palette.js";

/** A module with more of the cells than this starts open, or one colour would cover the die. */
const MAX_CLOSED_SHARE = 0.5;
/** A module with fewer of the cells than this gives up its colour to a larger one that appears. */
const MIN_STEADY_SHARE = 0.02;

function newModule(parent, label) {
  const path = parent?.parent ? `${parent.path}.${label}` : label;
  return { parent, label, path, children: [], own: 0, total: 0, isOpen: false, colour: null };
}

/** Packers differ a little, so a module counts with the most cells that it has in any placement. */
function countCells(placements) {
  const counts = new Map();
  for (const { cells } of placements) {
    for (const [path, { length }] of Map.groupBy(cells, (cell) => cell.module)) {
      counts.set(path, Math.max(counts.get(path) ?? 0, length));
    }
  }
  return counts;
}

/** Sums and sorts, and joins a module that only wraps another with that one. */
function tidy(module) {
  while (module.parent && module.own === 0 && module.children.length === 1) {
    const [inner] = module.children;
    inner.label = `${module.label}.${inner.label}`;
    inner.parent = module.parent;
    module = inner;
  }
  module.children = module.children.map(tidy).sort((a, b) => b.total - a.total);
  module.total = module.children.reduce((sum, child) => sum + child.total, module.own);
  return module;
}

const shownFrom = (module) => [
  module,
  ...(module.isOpen ? module.children.flatMap(shownFrom) : []),
];
const canOpen = (module) => !module.isOpen && module.children.length > 0;

/** The cells that have a module's colour: all while it is closed, and then only its own. */
export const colouredCells = (module) => (module.isOpen ? module.own : module.total);

export class Modules {
  constructor(placements) {
    this.top = newModule(null, "(top)");
    this.byPath = new Map([["", this.top]]);
    for (const [path, count] of countCells(placements)) this.find(path).own = count;
    tidy(this.top);

    const dominant = (module) =>
      canOpen(module) && module.total > MAX_CLOSED_SHARE * this.top.total;
    for (let module = this.top; module && dominant(module); module = module.children[0]) {
      module.isOpen = true;
    }
    this.shareColours();
  }

  find(path) {
    if (!this.byPath.has(path)) {
      const dot = path.lastIndexOf(".");
      const parent = this.find(path.slice(0, Math.max(dot, 0)));
      const module = newModule(parent, path.slice(dot + 1));
      parent.children.push(module);
      this.byPath.set(path, module);
    }
    return this.byPath.get(path);
  }

  /** From top to bottom of the tree. */
  get shown() {
    return shownFrom(this.top);
  }

  /** The modules that hold a cell, from the top down. */
  around(cell) {
    const modules = [];
    for (let at = this.byPath.get(cell.module); at; at = at.parent) modules.unshift(at);
    return modules;
  }

  colourOf(cell) {
    const modules = this.around(cell);
    return (modules.find((module) => !module.isOpen) ?? modules.at(-1)).colour;
  }

  /** The largest part keeps the colour of the whole, so that the picture changes little. */
  toggle(module) {
    if (module.children.length === 0) return;
    const colouredParts = () => shownFrom(module).filter((part) => colouredCells(part) > 0);
    const largest = () =>
      colouredParts().reduce((a, b) => (colouredCells(b) > colouredCells(a) ? b : a));
    const { colour } = largest();
    for (const part of shownFrom(module)) part.colour = null;
    module.isOpen = !module.isOpen;
    largest().colour = colour;
    const isSmall = (part) => colouredCells(part) < MIN_STEADY_SHARE * this.top.total;
    for (const part of this.shown.filter(isSmall)) part.colour = null;
    this.shareColours();
  }

  openLevel() {
    this.shown.filter(canOpen).forEach((module) => this.toggle(module));
  }

  /** Closes each module that has nothing open within it. */
  closeLevel() {
    const isInnermost = (module) => module.isOpen && !module.children.some((it) => it.isOpen);
    this.shown.filter(isInnermost).forEach((module) => this.toggle(module));
  }

  /** The larger a module, the earlier and more distinct its colour. */
  shareColours() {
    const coloured = this.shown.filter((module) => colouredCells(module) > 0);
    const taken = new Set(coloured.map((module) => module.colour));
    let next = 0;
    for (const module of coloured.sort((a, b) => colouredCells(b) - colouredCells(a))) {
      while (module.colour === null) {
        const colour = nthColour(next++);
        if (!taken.has(colour)) module.colour = colour;
      }
    }
  }
}
