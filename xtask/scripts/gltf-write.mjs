// Prints the median seconds that glTF-Transform takes to write a document that it has read.
// usage: node gltf-write.mjs FILE.glb RUNS
// @ts-check
import { NodeIO } from '@gltf-transform/core';

/** @type {string[]} */
const [path, runs] = process.argv.slice(2);
const io = new NodeIO();
const document = await io.read(path);

/** @type {number[]} */
const seconds = [];
for (let run = 0; run <= Number(runs); run++) {
  const start = performance.now();
  await io.writeBinary(document);
  seconds.push((performance.now() - start) / 1000);
}
// The first run warms up the compiler.
const sorted = seconds.slice(1).sort((a, b) => a - b);
console.log(sorted[sorted.length >> 1]);
