// Whatever the design calls things, the page shows it as text.

import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { folder, frazil, search, testPage } from "./support.js";

const HOSTILE = `=</script><!--<script>alert(1)</script><img src=x onerror=alert(2)>"'&amp;😀`;
const LINE = "</script><b>alert(3)</b>";
const [PAGE, FILE] = ["hostile.html", "<i onclick=alert(4)>.json"];

const cell = (type, connections, src) => ({
  type,
  parameters: { LUT_INIT: 1 },
  attributes: { src },
  connections,
});
const module = {
  ports: {
    [`clock${HOSTILE}`]: { direction: "input", bits: [2] },
    [`out${HOSTILE}`]: { direction: "output", bits: [3] },
  },
  cells: {
    [`${HOSTILE}.register`]: cell("SB_DFF", { C: [2], D: [4], Q: [3] }, "<b>.v:1.1-1.9"),
    [`${HOSTILE}.register2`]: cell("SB_DFF", { C: [2], D: [3], Q: [5] }, "secret.txt:1.1-1.9"),
    inverter: cell("SB_LUT4", { I0: [5], O: [4] }, ""),
  },
};
writeFileSync(join(folder, "design.json"), JSON.stringify({ modules: { [HOSTILE]: module } }));
writeFileSync(join(folder, "<b>.v"), LINE);
writeFileSync(join(folder, "secret.txt"), "not Verilog");
frazil("place", "design.json", "--lp384", "-o", "placed.json");
copyFileSync(join(folder, "placed.json"), join(folder, FILE));
frazil("compare", "placed.json", FILE, "--html", PAGE);

testPage("hostile names stay text", PAGE, async (page) => {
  assert.ok((await page.title()).startsWith(HOSTILE));
  await search(page, ".register");
  assert.equal(await page.textContent("#inspector h3"), `${HOSTILE}.register`);
  assert.equal(await page.textContent("#inspector .source code"), LINE);
  for (const [selector, text] of [
    ["#legend", HOSTILE],
    ["#figures", "Fmax clock=</script>"],
    ["#clock", "alert(1)"],
    [".hops", HOSTILE],
    ["#figures", FILE],
    ["#dies", FILE],
  ]) {
    const shown = await page.textContent(selector);
    assert.ok(shown.includes(text), `${selector}: ${shown}`);
  }
  // The data, the import map and the start of the modules.
  assert.equal(await page.locator("script, img, b, i").count(), 3);
});

testPage("only Verilog files are quoted", PAGE, async (page) => {
  await search(page, ".register2");
  assert.match(await page.textContent("#inspector"), /secret\.txt:1/);
  assert.ok(!readFileSync(join(folder, PAGE), "utf8").includes("not Verilog"));
});
