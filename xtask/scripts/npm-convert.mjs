// Converts a file with the npm package, and times that as `ifc-import.mjs` times itself: with the
// loading of the WebAssembly module and the reading and writing of the files, without Node's start-up.
//
//   node npm-convert.mjs PACKAGE_FOLDER IN OUT
// @ts-check
import { readFile, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const [folder, source, target] = process.argv.slice(2);
const { convert } = await import(pathToFileURL(join(folder, 'dist/index.js')).href);
const start = performance.now();
const { files } = await convert(await readFile(source), basename(target));
await writeFile(target, files[0].bytes);
console.log(JSON.stringify({ ms: performance.now() - start }));
