// Runs the module, and prints its result. The IFC engine links to JavaScript for random numbers, so
// each import is there, and fails if it is called.
// @ts-check
import { readFileSync } from 'node:fs';

const module = new WebAssembly.Module(readFileSync(process.argv[2]));
/** @type {Record<string, Record<string, () => never>>} */
const imports = {};
for (const { module: from, name } of WebAssembly.Module.imports(module)) {
  (imports[from] ??= {})[name] = () => {
    throw new Error(`the conversion called ${from}.${name}`);
  };
}
const instance = new WebAssembly.Instance(module, imports);
const convertedVolume = /** @type {() => number} */ (instance.exports.converted_volume);
console.log(convertedVolume());
