// Runs frazil, and opens what it writes in headless Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const FRAZIL = resolve(process.env.CARGO_TARGET_DIR ?? join(ROOT, "target"), "release/frazil");

export const folder = mkdtempSync(join(tmpdir(), "frazil-page-"));
export const example = (name) => join(ROOT, "verilog", name);

export function frazil(...words) {
  return execFileSync(FRAZIL, words, { cwd: folder, encoding: "utf8", stdio: "pipe" });
}

function findChromium() {
  const names = process.env.PATH.split(delimiter).map((directory) => join(directory, "chromium"));
  return (
    process.env.CHROMIUM ??
    names.find(existsSync) ??
    assert.fail("run `make test`, which installs chromium")
  );
}

let browser;
before(async () => {
  browser = await chromium.launch({ executablePath: findChromium() });
});
after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** A test of a page, which also fails on any error, dialog or use of the network. */
export function testPage(title, file, check) {
  test(title, async () => {
    const page = await browser.newPage({ viewport: { width: 1400, height: 1000 } });
    const url = pathToFileURL(join(folder, file)).href;
    const mishaps = [];
    page.on("console", (message) => mishaps.push(message.text()));
    page.on("pageerror", (error) => mishaps.push(error.stack));
    page.on("dialog", (dialog) => mishaps.push(dialog.message()) && dialog.dismiss());
    page.on("request", (request) => request.url() === url || mishaps.push(request.url()));
    page.setDefaultTimeout(20_000);
    await page.goto(url);
    await check(page);
    await page.close();
    assert.deepEqual(mishaps, []);
  });
}

const painted = (page) =>
  page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );

/** The picture on each die. */
export async function pictures(page) {
  await painted(page);
  return page.locator("canvas").evaluateAll((all) => all.map((canvas) => canvas.toDataURL()));
}

/** The tiles that each die shows. */
export async function extents(page) {
  await painted(page);
  return page.locator(".extent").allTextContents();
}

export async function search(page, text) {
  await page.keyboard.press("/");
  await page.keyboard.type(text);
  await page.keyboard.press("Enter");
}

/** Repaints a die. Gives the lines and the filled boxes by colour, in tiles from the lower left. */
export async function drawing(page, index = 0) {
  await painted(page);
  return page
    .locator("canvas")
    .nth(index)
    .evaluate(async (canvas) => {
      const { pitch, rows } = JSON.parse(document.getElementById("data").textContent).die;
      const tileOf = (x, y) => [Math.floor(x / pitch), rows - 1 - Math.floor(y / pitch)];
      const context = canvas.getContext("2d");
      const [lines, boxes] = [{}, []];
      const Plain = Path2D;
      window.Path2D = class extends Plain {
        lines = [];
        moveTo(x, y) {
          this.at = tileOf(x, y);
        }
        lineTo(x, y) {
          if (this.at) this.lines.push([this.at, tileOf(x, y)]);
          this.moveTo(x, y);
        }
      };
      context.stroke = (path) => (lines[context.strokeStyle] ??= []).push(...path.lines);
      context.fillRect = (x, y, width) =>
        boxes.push({ tile: tileOf(x, y), isTile: width > 0.9 * pitch, colour: context.fillStyle });
      // A die repaints when it loses the focus.
      canvas.dispatchEvent(new Event("blur"));
      await new Promise(requestAnimationFrame);
      window.Path2D = Plain;
      delete context.stroke;
      delete context.fillRect;
      return { lines, boxes };
    });
}

/** Two of the light theme's colours. */
export const [SELECTED, CRITICAL] = ["#c4006a", "#1b2128"];

/** How often each value occurs. */
export function tally(values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}
