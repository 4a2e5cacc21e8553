// The tree of modules, and the colours that follow it.

import assert from "node:assert/strict";

import { drawing, frazil, tally, testPage } from "./support.js";
import { writeTangle } from "./tangle.js";

const PAGE = "modules.html";
const LONG = "EndpointWithAVeryLongNameThatDiffersOnlyAtItsEnd_";
const lanes = Array.from({ length: 24 }, (_, lane) => [`soc.core.lanes.lane${lane}`, 1]);
writeTangle("design.json", {
  [`soc.core.${LONG}1`]: 2,
  [`soc.core.${LONG}1.fifo`]: 28,
  [`soc.core.${LONG}2.fifo`]: 26,
  ...Object.fromEntries(lanes),
});
frazil("place", "design.json", "--hx1k", "-o", "placed.json", "--html", PAGE);

const labels = (page) => page.locator("[role=treeitem] .name").allTextContents();
/** How many cells have each colour, the commonest first. */
async function shares(page) {
  const cells = (await drawing(page)).boxes.filter((box) => !box.isTile);
  return [...tally(cells.map((box) => box.colour)).values()].sort((a, b) => b - a);
}

testPage("the keyboard opens and closes modules, and the colours follow", PAGE, async (page) => {
  const start = ["(top)", "soc.core", `${LONG}1`, `${LONG}2.fifo`, "lanes"];
  assert.deepEqual(await labels(page), start);
  const [, , , top] = await shares(page);
  assert.deepEqual(await shares(page), [30, 26, 24, top]);
  const isCut = (name) => name.scrollWidth > name.clientWidth;
  assert.equal(await page.locator("[role=treeitem] .name").nth(2).evaluate(isCut), false);

  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await page.focus("text=Close a level");
  await press("Tab", "ArrowDown", "ArrowDown", "ArrowRight");
  assert.deepEqual(await labels(page), start.toSpliced(3, 0, "fifo"));
  assert.deepEqual((await shares(page)).slice(0, 3), [28, 26, 24]);
  // The spotlight takes in all that a module holds, and the rest shares one faint colour.
  await press("Enter");
  assert.deepEqual(await shares(page), [50 + top, 28, 2]);
  await press("Escape", "ArrowRight", "ArrowLeft", "ArrowLeft");
  assert.deepEqual(await labels(page), start);
  assert.deepEqual(await shares(page), [30, 26, 24, top]);
});

testPage("every module has a colour of its own, level by level", PAGE, async (page) => {
  await page.click("text=Open a level");
  assert.equal((await shares(page)).length, 4 + lanes.length);
  await page.click("text=Close a level");
  assert.equal((await shares(page)).length, 4);
  await page.click("[role=treeitem] >> nth=1 >> .arrow");
  assert.deepEqual(await labels(page), ["(top)", "soc.core"]);
  assert.equal((await shares(page))[0], 80);
});

testPage("without routes the page says so, and offers only the estimate", PAGE, async (page) => {
  await drawing(page);
  assert.match(await page.textContent(".lines"), /No routes.*straight.*estimate/);
  assert.doesNotMatch(await page.textContent("#colouring"), /used/);
});
