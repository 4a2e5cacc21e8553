// What the reader has chosen. Every die shows the same state, which is what links them.

export const state = {
  /** The point of the die in the middle of the view, and the scale, which is 1 for the whole die. */
  view: { x: 0, y: 0, zoom: 1 },
  theme: null,
  colouring: "module",
  /** The colour or the module of the legend whose cells alone keep their colour. */
  spotlight: null,
  clock: null,
  showsPath: true,
  selection: null,
  /** Null for the finished placement. */
  moment: null,
};

const watchers = [];

/** Calls `react` now, and whenever one of `keys` is set. */
export function watch(keys, react) {
  watchers.push({ keys, react });
  react();
}

export function update(changes) {
  Object.assign(state, changes);
  for (const { keys, react } of watchers) {
    if (keys.some((key) => key in changes)) react();
  }
}
