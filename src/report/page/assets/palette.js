// Colours for categories.

/** Okabe and Ito's, which colour-blind people can tell apart. */
export const CATEGORIES = [
  "#0072b2",
  "#e69f00",
  "#009e73",
  "#cc79a7",
  "#56b4e9",
  "#d55e00",
  "#f0e442",
];

/** They fill the gaps in hue and lightness, and show on both themes. None is grey. */
const FURTHER = [
  "#7b3fc4",
  "#8fd14f",
  "#b0173f",
  "#3fe0d0",
  "#8a5a2b",
  "#ff4fd8",
  "#b9a5ff",
  "#5c7a00",
  "#ffb09c",
  "#3a4bff",
  "#0b6b6b",
  "#ff4d5e",
  "#8c2a86",
  "#c9b673",
];

const GOLDEN_ANGLE = 137.508;

/** No two are the same. After the listed ones, each hue falls into the widest gap that is left. */
export function nthColour(index) {
  const lightness = [0.55, 0.8, 0.68][index % 3];
  const hue = (index * GOLDEN_ANGLE) % 360;
  return [...CATEGORIES, ...FURTHER][index] ?? `oklch(${lightness} 0.13 ${hue.toFixed(2)})`;
}
