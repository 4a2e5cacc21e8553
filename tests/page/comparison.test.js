// The page of several placements.

import assert from "node:assert/strict";

import {
  CRITICAL,
  drawing,
  example,
  extents,
  frazil,
  pictures,
  search,
  testPage,
} from "./support.js";

const PAGE = "compare.html";
const table = frazil(
  "compare",
  example("counter.v"),
  "--pcf",
  example("counter.pcf"),
  "--html",
  PAGE,
);

testPage("zooming or dragging one die moves the other", PAGE, async (page) => {
  const [whole] = await extents(page);
  await page.hover("canvas >> nth=0", { position: { x: 150, y: 120 } });
  await page.mouse.wheel(0, -400);
  await page.waitForFunction(
    (text) => document.querySelector(".extent").textContent !== text,
    whole,
  );
  const [zoomed, linked] = await extents(page);
  assert.equal(linked, zoomed);

  const other = page.locator("canvas >> nth=1");
  const [sourcePosition, targetPosition] = [
    { x: 300, y: 300 },
    { x: 60, y: 40 },
  ];
  await other.dragTo(other, { sourcePosition, targetPosition });
  const [followed, dragged] = await extents(page);
  assert.equal(followed, dragged);
  assert.notEqual(dragged, zoomed);
});

testPage("the table is the terminal's, and the paths are the routed ones", PAGE, async (page) => {
  for (const [index, placer] of ["frazil spectral-force", "nextpnr heap"].entries()) {
    const mhz = (await page.textContent(`#figures tbody tr >> nth=${index} >> td >> nth=-1`))
      .trim()
      .split(" ")
      .at(-1);
    assert.match(table, new RegExp(`${placer} .* ${mhz}`));
    const summary = await page.textContent(`.summary >> nth=${index}`);
    assert.match(summary, /routed/);
    assert.ok((await drawing(page, index)).lines[CRITICAL].length > 0);
    assert.match(await page.textContent(`.lines >> nth=${index}`), /^Routed/);
    assert.ok(Math.abs(parseFloat(summary) - 1000 / mhz) < 0.02, `${summary} against ${mhz} MHz`);
  }
});

testPage("a selection shows in both, and the slider moves only frazil's", PAGE, async (page) => {
  await search(page, "_SB_DFF_Q_3");
  assert.match(await page.textContent("#inspector"), /lc\d frazil.*lc\d nextpnr/);
  await page.click("#zoom-fit");
  const before = await pictures(page);
  await page.fill("#stage", "0");
  const now = await pictures(page);
  assert.deepEqual([now[0] === before[0], now[1] === before[1]], [false, true]);
});
