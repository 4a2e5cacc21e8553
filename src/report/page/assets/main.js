// Reads the data, and starts each part of the page.

import { makeColouring, readTheme } from "page/colours.js";
import { startCuts } from "page/cuts.js";
import { DieView, ZOOM_STEP, showWholeDie, zoomBy } from "page/die.js";
import { byId } from "page/dom.js";
import { startInspector } from "page/inspector.js";
import { readModel } from "page/model.js";
import { ModuleTree } from "page/module-tree.js";
import { Modules } from "page/modules.js";
import { startSearch } from "page/search.js";
import { startStages } from "page/stages.js";
import { state, update, watch } from "page/store.js";
import { startTiming } from "page/timing.js";

function startTheme() {
  const apply = () => {
    document.documentElement.style.colorScheme = byId("theme").value;
    update({ theme: readTheme(), spotlight: null });
  };
  byId("theme").addEventListener("change", apply);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", apply);
  apply();
}

function startDies(model) {
  const { die, placements } = model;
  showWholeDie(die);
  const views = placements.map((placement) => new DieView(die, placement));
  byId("dies").append(...views.map((view) => view.figure));

  if (!placements.some((placement) => placement.isRouted)) {
    document.querySelectorAll(".needs-routes").forEach((part) => part.remove());
  }

  const moduleTree = new ModuleTree(new Modules(placements));
  let colouring;
  watch(["colouring", "theme"], () => {
    colouring = makeColouring(model, moduleTree);
    byId("legend").replaceChildren(...colouring.legend);
  });
  watch(["colouring", "theme", "spotlight"], () => {
    for (const entry of byId("legend").querySelectorAll("button[value]")) {
      entry.setAttribute("aria-pressed", entry.value === state.spotlight);
    }
    views.forEach((view) => view.recolour(colouring));
  });

  byId("colouring").addEventListener("change", (event) => {
    update({ colouring: event.target.value, spotlight: null });
  });
  byId("zoom-in").addEventListener("click", () => zoomBy(die, ZOOM_STEP));
  byId("zoom-out").addEventListener("click", () => zoomBy(die, 1 / ZOOM_STEP));
  byId("zoom-fit").addEventListener("click", () => showWholeDie(die));
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") update({ selection: null, spotlight: null });
  });
}

function startPage(model) {
  startTheme();
  if (model.placements.length === 0) return;
  document.querySelector("main").hidden = false;
  for (const start of [startDies, startSearch, startInspector, startTiming, startStages, startCuts])
    start(model);
}

startPage(readModel(byId("data").textContent));
