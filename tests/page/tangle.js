// A netlist that needs no Yosys: registers in nested modules, each fed by a LUT of far-off others.

import { writeFileSync } from "node:fs";
import { join } from "node:path";

import { folder } from "./support.js";

/** `modules` has the registers of each path. Register N drives the net `PATH.qN`. */
export function writeTangle(file, modules) {
  const paths = Object.entries(modules).flatMap(([path, count]) => Array(count).fill(path));
  const CLOCK = 2;
  const q = (index) => 3 + 2 * (index % paths.length);
  const cells = {};
  const netnames = {};
  paths.forEach((path, index) => {
    const d = q(index) + 1;
    const inputs = { I0: [q(index + 1)], I1: [q(7 * index + 3)], I2: [q(31 * index + 11)] };
    const parameters = { LUT_INIT: 0x6969 };
    cells[`${path}.lut${index}`] = {
      type: "SB_LUT4",
      parameters,
      connections: { ...inputs, O: [d] },
    };
    const connections = { C: [CLOCK], D: [d], Q: [q(index)] };
    cells[`${path}.register${index}`] = { type: "SB_DFF", connections };
    netnames[`${path}.q${index}`] = { bits: [q(index)] };
  });
  const ports = {
    clock: { direction: "input", bits: [CLOCK] },
    out: { direction: "output", bits: [q(0)] },
  };
  const netlist = { modules: { tangle: { ports, cells, netnames } } };
  writeFileSync(join(folder, file), JSON.stringify(netlist));
}
