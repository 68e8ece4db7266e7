// Runs the module with no imports at all, and prints its result.
// @ts-check
import { readFileSync } from 'node:fs';

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), {});
const convertedVolume = /** @type {() => number} */ (instance.exports.converted_volume);
console.log(convertedVolume());
