// The search box: cells and nets by a part of their name, and cells by their site or tile.

import { reveal } from "page/die.js";
import { byId, element } from "page/dom.js";

const MOST_MATCHES = 40;

/** Yosys names logic after the user's signals, so the shortest matches are the ones that are meant. */
function findMatches(model, query) {
  const wanted = query.trim().toLowerCase();
  const matches = new Map();
  for (const item of model.placements.flatMap(({ nets, cells }) => [nets, cells].flat())) {
    const key = `${item.type} ${item.name}`;
    const isMatch =
      item.name.toLowerCase().includes(wanted) ||
      `${item.site ?? ""}/`.toLowerCase().startsWith(`${wanted}/`);
    if (isMatch && !matches.has(key)) matches.set(key, item);
  }
  return [...matches.values()].sort((a, b) => a.name.length - b.name.length);
}

export function startSearch(model) {
  const [input, list] = [byId("search"), byId("matches")];
  let [shown, active] = [[], 0];

  const setOpen = (isOpen) => {
    list.hidden = !isOpen;
    input.setAttribute("aria-expanded", isOpen);
  };
  const choose = (item) => {
    setOpen(false);
    reveal(model.die, item);
  };
  const activate = (index) => {
    active = (index + shown.length) % shown.length;
    shown.forEach((_, at) => list.children[at].setAttribute("aria-selected", at === active));
    input.setAttribute("aria-activedescendant", `match-${active}`);
    list.children[active].scrollIntoView({ block: "nearest" });
  };
  const option = (item, index) =>
    element(
      "li",
      { id: `match-${index}`, role: "option", click: () => choose(item) },
      element("small", {}, `${item.type} `),
      element("span", { class: "name" }, item.name),
    );
  const search = () => {
    const matches = input.value.trim() === "" ? [] : findMatches(model, input.value);
    shown = matches.slice(0, MOST_MATCHES);
    list.replaceChildren(...shown.map(option));
    const hidden = matches.length - shown.length;
    const remark = hidden > 0 ? `and ${hidden} more` : "No cell or net has that in its name.";
    if (hidden > 0 || shown.length === 0) list.append(element("li", { class: "note" }, remark));
    setOpen(input.value.trim() !== "");
    if (shown.length > 0) activate(0);
  };

  input.addEventListener("input", search);
  input.addEventListener("blur", () => setOpen(false));
  // The box keeps the focus, or the list would close before the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (shown.length === 0 || !(step || event.key === "Enter")) return;
    event.preventDefault();
    if (!step) choose(shown[active]);
    else if (list.hidden) setOpen(true);
    else activate(active + step);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === input) return;
    event.preventDefault();
    input.focus();
    input.select();
  });
}
