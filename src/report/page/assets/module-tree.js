// The legend of the modules: a tree that opens and closes, with the keys of ARIA's tree view.

import { element, swatch } from "page/dom.js";
import { state, update, watch } from "page/store.js";

const depthOf = (module) => (module.parent ? depthOf(module.parent) + 1 : 0);

/** A long name wraps at its dots first. */
const breakable = (label) => label.split(/(?=\.)/).flatMap((part) => [element("wbr"), part]);

export class ModuleTree {
  constructor(modules) {
    this.modules = modules;
    /** The one row that Tab stops at. */
    this.current = modules.top;
    this.list = element("ul", {
      role: "tree",
      "aria-label": "Modules",
      keydown: (event) => this.onKey(event),
    });
    const button = (text, change) =>
      element("button", { type: "button", click: () => this.change(change) }, text);
    const tools = element(
      "div",
      { class: "levels" },
      button("Open a level", () => modules.openLevel()),
      button("Close a level", () => modules.closeLevel()),
      element("small", {}, "cells"),
    );
    this.elements = [tools, this.list];
    watch(["spotlight"], () => this.draw());
  }

  /** What has been closed away can keep neither the focus nor the spotlight. */
  change(openOrClose) {
    openOrClose();
    const { shown } = this.modules;
    while (!shown.includes(this.current)) this.current = this.current.parent;
    // Setting the spotlight also draws the tree and the dies again.
    update({ spotlight: shown.includes(state.spotlight) ? state.spotlight : null });
  }

  toggle(module) {
    this.current = module;
    this.change(() => this.modules.toggle(module));
  }

  pickOut(module) {
    this.current = module;
    update({ spotlight: state.spotlight === module ? null : module });
  }

  moveTo(module) {
    this.current = module ?? this.current;
    this.draw();
  }

  draw() {
    const hadFocus = this.list.contains(document.activeElement);
    const { scrollTop } = this.list;
    this.list.replaceChildren(...this.modules.shown.map((module) => this.row(module)));
    this.list.scrollTop = scrollTop;
    if (hadFocus) this.list.querySelector('[tabindex="0"]').focus();
  }

  row(module) {
    const { label, path, own, total, isOpen, colour } = module;
    const hasChildren = module.children.length > 0;
    const click = (event) =>
      hasChildren && event.target === arrow ? this.toggle(module) : this.pickOut(module);
    const arrow = element("span", { class: "arrow", "aria-hidden": true });
    const row = element(
      "li",
      {
        role: "treeitem",
        title: path,
        tabindex: module === this.current ? 0 : -1,
        style: `padding-left: ${0.85 * depthOf(module)}rem`,
        "aria-level": depthOf(module) + 1,
        "aria-selected": module === state.spotlight,
        click,
      },
      arrow,
      swatch(colour ?? "none"),
      element("span", { class: "name" }, breakable(label)),
      element("small", {}, isOpen && own > 0 ? `${own} of ${total}` : `${total}`),
    );
    if (hasChildren) row.setAttribute("aria-expanded", isOpen);
    return row;
  }

  onKey(event) {
    const { shown } = this.modules;
    const at = [...this.list.children].indexOf(event.target);
    const module = shown[at];
    const action = {
      ArrowDown: () => this.moveTo(shown[at + 1]),
      ArrowUp: () => this.moveTo(shown[at - 1]),
      ArrowRight: () => (module.isOpen ? this.moveTo(module.children[0]) : this.toggle(module)),
      ArrowLeft: () => (module.isOpen ? this.toggle(module) : this.moveTo(module.parent)),
      Home: () => this.moveTo(shown[0]),
      End: () => this.moveTo(shown.at(-1)),
      Enter: () => this.pickOut(module),
      " ": () => this.pickOut(module),
    }[event.key];
    if (!module || !action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
