// The panel that describes the selected cell or net.

import { KINDS } from "page/colours.js";
import { reveal } from "page/die.js";
import { byId, element, nanoseconds } from "page/dom.js";
import { counterpart } from "page/model.js";
import { state, watch } from "page/store.js";

const MOST_SINKS = 200;
const ADVICE = [
  "Click a cell, or search for one. Drag to pan, and scroll to zoom.",
  "With a die in focus, the arrows pan, + and − zoom, 0 shows all, and Enter selects the cell at the cross.",
];

export function linkTo(die, item, text = item.name) {
  const click = () => reveal(die, item);
  return element("button", { type: "button", class: "name", title: item.name, click }, text);
}

/** A cell from ABC has no line of its own, and shows that of the nearest logic that it feeds. */
export function describeSource(source) {
  if (!source) return null;
  const place = element("small", {}, `${source.isNear ? "feeds " : ""}${source.place} `);
  return element(
    "span",
    { class: "source", title: source.text ?? "" },
    place,
    element("code", {}, source.text),
  );
}

function facts(pairs) {
  const known = pairs.filter(([, value]) => value !== null);
  return element(
    "dl",
    {},
    known.flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, value)]),
  );
}

/** A fact about one placement, with its label if there are several. */
function labelled(placements, { label }, text) {
  return element("div", {}, text, placements.length > 1 ? element("small", {}, ` ${label}`) : null);
}

function describeCell({ die, placements }, cell) {
  const siteIn = (placement) => {
    const site = counterpart(cell, placement)?.site;
    return site ? labelled(placements, placement, site) : null;
  };
  const pins = cell.pins.toSorted((a, b) => a.port.localeCompare(b.port, "en", { numeric: true }));
  const connection = (pin) => {
    const { driver, sinks } = pin.net;
    const remark = driver === pin ? ` to ${sinks.length}` : driver && ` from ${driver.cell.site}`;
    return [pin.port, [linkTo(die, pin.net), element("small", {}, remark)]];
  };
  return [
    facts([
      ["Site", placements.map(siteIn)],
      ["Kind", KINDS[cell.kind]],
      ["Module", cell.module || "(top)"],
      ["Slack", cell.slack === null ? null : `${nanoseconds(cell.slack)} ns, estimated`],
      ["Source", describeSource(cell.source)],
    ]),
    element("h3", {}, "Connections"),
    facts(pins.map(connection)),
  ];
}

function describeRoute({ span4, span12, tracks }) {
  const kinds = [
    [span12, "span-12"],
    [span4, "span-4"],
    [tracks, tracks === 1 ? "local track" : "local tracks"],
  ];
  const used = kinds.filter(([count]) => count > 0).map((kind) => kind.join(" "));
  return used.join(", ") || "dedicated wires only";
}

function describeNet({ die, placements }, net) {
  const routeIn = (placement) => {
    const route = counterpart(net, placement)?.route;
    return route ? labelled(placements, placement, describeRoute(route)) : [];
  };
  const routes = placements.flatMap(routeIn);
  const end = ({ cell, port }) => [
    port,
    [linkTo(die, cell), element("small", {}, ` ${cell.site}`)],
  ];
  const hidden = net.sinks.length - MOST_SINKS;
  return [
    facts([
      ["Kind", net.isGlobal ? "net on a global network" : "net"],
      ["Route", routes.length > 0 ? routes : null],
      ["Source", describeSource(net.source ?? net.driver?.cell.source)],
    ]),
    element("h3", {}, "Driver"),
    facts(net.driver ? [end(net.driver)] : [["", "none"]]),
    element("h3", {}, `Sinks (${net.sinks.length})`),
    facts([
      ...net.sinks.slice(0, MOST_SINKS).map(end),
      ["", hidden > 0 ? `and ${hidden} more` : null],
    ]),
  ];
}

export function startInspector(model) {
  const panel = byId("inspector");
  watch(["selection"], () => {
    const [item, hadFocus] = [state.selection, panel.contains(document.activeElement)];
    if (item === null) {
      panel.replaceChildren(...ADVICE.map((advice) => element("p", { class: "note" }, advice)));
      return;
    }
    const heading = element("h3", { tabindex: -1 }, element("code", {}, item.name));
    panel.replaceChildren(
      heading,
      ...(item.type === "cell" ? describeCell : describeNet)(model, item),
    );
    // The link that was followed is gone, and the keyboard would be left nowhere.
    if (hadFocus) heading.focus();
  });
}
