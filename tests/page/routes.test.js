// What the page draws of a routed design, held against the routed netlist.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { CRITICAL, SELECTED, drawing, folder, frazil, search, tally, testPage } from "./support.js";
import { writeTangle } from "./tangle.js";

const PAGE = "routed.html";
writeTangle("design.json", { core: 200 });
frazil("build", "design.json", "--hx1k", "--write", "routed.json", "--html", PAGE);
const { cells, netnames } = JSON.parse(readFileSync(join(folder, "routed.json"))).modules.tangle;

const tileIn = (text) =>
  text
    .match(/X(\d+)\/Y(\d+)/)
    .slice(1)
    .join();
/** The wires of a net that a switch drives, each with the tile of that switch. */
const switchesOf = (net) =>
  [...(net.attributes?.ROUTING ?? "").matchAll(/;([^;]+);(X[^;]+->[^;]+)/g)].map(
    ([, wire, pip]) => ({
      wire,
      tile: tileIn(pip),
    }),
  );
const tilesOn = ({ bits: [bit] }, ports) =>
  Object.values(cells)
    .filter(({ connections }) => ports.some((port) => connections[port]?.[0] === bit))
    .map((cell) => tileIn(cell.attributes.NEXTPNR_BEL));

/** The tiles that can be reached along `lines` from `start`. */
function reached(lines, start) {
  const tiles = new Set([start]);
  for (const tile of tiles) {
    for (const [from, to] of lines) if (from.join() === tile) tiles.add(to.join());
  }
  return tiles;
}

const isLong = ([[x1, y1], [x2, y2]]) => Math.abs(x1 - x2) > 1 || Math.abs(y1 - y2) > 1;
const isSlanted = ([[x1, y1], [x2, y2]]) => x1 !== x2 && y1 !== y2;

testPage(
  "a net is drawn from its driver, through its switches, to its sinks",
  PAGE,
  async (page) => {
    const names = Object.keys(netnames).filter((name) => /^core\.q\d\d\d$/.test(name));
    names.sort((a, b) => switchesOf(netnames[b]).length - switchesOf(netnames[a]).length);
    for (const name of names.slice(0, 3)) {
      const net = netnames[name];
      await page.fill("#search", name);
      await page.keyboard.press("Enter");
      const lines = (await drawing(page)).lines[SELECTED];
      const tiles = reached(lines, tilesOn(net, ["O"])[0]);
      const sinks = tilesOn(net, ["I0", "I1", "I2", "I3"]);
      for (const tile of [...sinks, ...switchesOf(net).map((it) => it.tile)]) {
        assert.ok(tiles.has(tile), `${name} does not reach ${tile}`);
      }
      const starts = new Set(lines.map(([from]) => from.join()));
      const looseEnds = [...tiles].filter((tile) => !starts.has(tile) && !sinks.includes(tile));
      assert.deepEqual(looseEnds, [], name);
      assert.ok(lines.some(isLong), name);
      assert.deepEqual(lines.filter(isLong).filter(isSlanted), [], name);
      const spans = switchesOf(net).filter(({ wire }) => /\/sp(an)?4/.test(wire));
      assert.match(await page.textContent("#inspector"), new RegExp(`\\D${spans.length} span-4`));
    }
  },
);

testPage("the critical path follows wires, but not at an earlier stage", PAGE, async (page) => {
  const sites = await page.locator(".hops tbody td:nth-child(2)").allTextContents();
  const hops = sites.map(tileIn);
  const lines = (await drawing(page)).lines[CRITICAL];
  assert.ok(reached(lines, hops[0]).has(hops.at(-1)));
  assert.ok(lines.length > hops.length);
  assert.deepEqual(lines.filter(isLong).filter(isSlanted), []);
  assert.match(await page.textContent(".lines"), /^Routed/);

  await page.fill("#stage", "0");
  assert.equal((await drawing(page)).lines[CRITICAL].length, hops.length - 1);
  assert.match(await page.textContent(".lines"), /straight/);
});

testPage("tiles are coloured by the local tracks that the routes take", PAGE, async (page) => {
  const tracks = Object.values(netnames)
    .flatMap(switchesOf)
    .filter(({ wire }) => wire.includes("/local_g"));
  const byTile = tally([...new Set(tracks.map(({ wire }) => wire))].map(tileIn));
  const idle = (await drawing(page)).boxes.filter((box) => box.isTile);
  await page.selectOption("#colouring", "tracks");
  const tiles = (await drawing(page)).boxes.filter((box) => box.isTile);
  const heated = tiles.filter((box, at) => box.colour !== idle[at].colour);
  assert.deepEqual(new Set(heated.map(({ tile }) => tile.join())), new Set(byTile.keys()));
  const peak = Math.max(...byTile.values());
  assert.equal(await page.textContent(".ends :last-child"), `${Math.round((100 * peak) / 32)}%`);

  // Spans also cross tiles in which the net has no switch.
  await page.selectOption("#colouring", "spans");
  const crossed = (await drawing(page)).boxes.filter((box) => box.isTile);
  assert.ok(crossed.filter((box, at) => box.colour !== idle[at].colour).length > heated.length);

  const [fullest] = [...byTile].find(([, count]) => count === peak);
  await search(page, `X${fullest.replace(",", "/Y")}`);
  await page.hover("canvas");
  assert.match(await page.getAttribute("canvas", "title"), new RegExp(`, ${peak} of 32 local`));
});
