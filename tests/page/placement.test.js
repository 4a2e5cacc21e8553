// The page of one placement.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { example, extents, folder, frazil, pictures, search, testPage } from "./support.js";

const PAGE = "uart.html";
frazil(
  "place",
  example("uart.v"),
  "--pcf",
  example("uart.pcf"),
  "-o",
  "placed.json",
  "--report",
  "report.json",
  "--html",
  PAGE,
);
const read = (file) => JSON.parse(readFileSync(join(folder, file), "utf8"));
const { cells } = read("placed.json").modules.uart;
const register = Object.keys(cells).find((name) => name.startsWith("receiver.data_SB_DFF"));

testPage("a search finds a cell, with its site, nets and line of Verilog", PAGE, async (page) => {
  await search(page, register.toUpperCase());
  const panel = await page.textContent("#inspector");
  for (const fact of [register, cells[register].attributes.BEL, "receiver", "CLK"]) {
    assert.ok(panel.includes(fact), `${fact} in ${panel}`);
  }
  const line = Number(panel.match(/uart\.v:(\d+)/)[1]);
  const verilog = readFileSync(example("uart.v"), "utf8").split("\n");
  assert.equal(await page.textContent("#inspector .source code"), verilog[line - 1].trim());
  assert.ok(cells[register].attributes.src.includes(`uart.v:${line}.`));
});

testPage("a search finds a net, and says when nothing matches", PAGE, async (page) => {
  await search(page, "glb_clk");
  const registers = Object.values(cells).filter((cell) => cell.connections.CLK?.length > 0);
  assert.match(await page.textContent("#inspector"), new RegExp(`Sinks \\(${registers.length}\\)`));
  await page.fill("#search", "no such name");
  assert.match(await page.textContent("#matches"), /No cell or net/);
});

testPage(
  "a click selects the cell under the pointer, and leads on to its nets",
  PAGE,
  async (page) => {
    await search(page, register);
    await page.keyboard.press("Escape");
    assert.match(await page.textContent("#inspector"), /Click a cell/);
    await page.click("canvas");
    assert.equal(await page.textContent("#inspector h3"), register);
    await page.click("#inspector button >> text=glb_clk");
    assert.match(await page.textContent("#inspector"), /global network/);
  },
);

testPage("the table of all paths is that of `frazil timing`", PAGE, async (page) => {
  frazil("timing", "placed.json", "--report", "timing.json");
  const { groups, paths, untimed } = read("timing.json");
  const shown = await page.locator("#groups tbody td:nth-child(4)").allTextContents();
  assert.equal(shown.length, groups.length);
  shown.forEach((text, row) => assert.ok(Math.abs(text - groups[row].worst_ns) < 0.006, text));
  await page.click("#groups summary");
  assert.ok((await page.innerText("#groups")).includes(`ends at ${paths[0].to}`));
  assert.ok((await page.innerText("#groups")).includes(untimed[0]));
});

testPage("the keyboard alone zooms, pans and selects", PAGE, async (page) => {
  const [whole] = await extents(page);
  await page.focus("canvas");
  const seen = new Set([whole]);
  for (const key of ["+", "+", "ArrowUp"]) {
    await page.keyboard.press(key);
    seen.add((await extents(page))[0]);
  }
  assert.equal(seen.size, 4);
  await page.keyboard.press("Enter");
  assert.ok((await page.textContent("#inspector h3")) in cells);
  await page.keyboard.press("0");
  assert.deepEqual(await extents(page), [whole]);
});

testPage("the slider runs through the stages", PAGE, async (page) => {
  const [finished] = await pictures(page);
  const stages = new Map();
  await page.focus("#stage");
  await page.keyboard.press("Home");
  for (let step = 0; step <= Number(await page.getAttribute("#stage", "max")); step++) {
    stages.set(await page.textContent("#stage-title"), (await pictures(page))[0]);
    await page.keyboard.press("ArrowRight");
  }
  assert.match([...stages.keys()].join("|"), /^spectral start\|spreading.*\|legal\|refined$/);
  assert.equal(new Set(stages.values()).size, stages.size);
  assert.ok(stages.get("refined") === finished);
  assert.equal(await page.locator("#curves polyline").count(), 4);
});

testPage("each colouring and theme has its own picture, with a legend", PAGE, async (page) => {
  const legends = { module: /transmitter/, slack: /ns/, congestion: /Wires/, controls: /enable/ };
  const seen = new Set();
  for (const theme of ["light", "dark"]) {
    await page.selectOption("#theme", theme);
    for (const [colouring, legend] of Object.entries(legends)) {
      await page.selectOption("#colouring", colouring);
      assert.match(await page.textContent("#legend"), legend);
      seen.add((await pictures(page))[0]);
    }
  }
  await page.click("#legend button");
  assert.equal(seen.add((await pictures(page))[0]).size, 9);
});

testPage("the hops of the critical path add up to the estimated period", PAGE, async (page) => {
  const [clock] = read("report.json").clocks;
  const total = Number(await page.textContent(".hops tbody tr:last-child td:last-child"));
  assert.ok(Math.abs(total - 1000 / clock.estimated_mhz) < 0.02, `${total} ns`);
  assert.match(await page.textContent(".summary"), /estimated/);
  assert.match(await page.textContent(".hops"), /uart\.v:\d+/);
  const worst = await page.textContent("#paths .bar title");
  const slack = Number(worst.match(/from (\S+) to/)[1]);
  assert.ok(Math.abs(slack + total - 1000 / clock.target_mhz) < 0.02, worst);

  const [drawn] = await pictures(page);
  await page.uncheck("#show-path");
  assert.ok((await pictures(page))[0] !== drawn);
});

testPage("the fullest cut is the report's, and each axis has a curve", PAGE, async (page) => {
  const { columns, rows } = read("report.json").cuts;
  const [fullest] = [...columns, ...rows].sort((a, b) => b.nets / b.wires - a.nets / a.wires);
  const text = await page.textContent("#cuts");
  assert.ok(text.includes(`${fullest.nets} nets on ${fullest.wires} wires`), text);
  assert.equal(await page.locator("#cuts figure svg").count(), 2);
});
