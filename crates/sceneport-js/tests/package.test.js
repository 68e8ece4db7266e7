// The package as it is installed: its types, its manual, and the places where it runs.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Worker } from 'node:worker_threads';

import { preview } from 'vite';

import { launch, LOOPBACK, TIME_LIMIT_MS } from './browser.js';
import { commandLine, emptyFolder, full, installed, named, testdata, writtenByCommandLine } from './support.js';

const inPackage = (name) => join(installed, 'node_modules/sceneport', name);
const read = (name) => readFileSync(inPackage(name), 'utf8');
const expected = writtenByCommandLine('house.frag', 'convert', testdata('house.ifc'), 'OUT').files.get('house.frag');

test('it has the version of the crates, their licences, and no dependency', () => {
  const manifest = JSON.parse(read('package.json'));
  assert.equal(`sceneport ${manifest.version}`, commandLine('--version').trim());
  assert.equal(manifest.dependencies, undefined);
  assert.ok(['LICENSE-MIT', 'LICENSE-APACHE'].every((name) => existsSync(inPackage(name))));
  assert.match(read('dist/CRATES.md'), /\|ifc-lite-geometry v[\d.]+\|MPL-2\.0\|/);
});

test('the types and the manual have every option of the library', async () => {
  const { message } = await full.convert(named(testdata('house.frag')), 'a.glb', { '?????????': 1 }).catch((error) => error);
  const known = message.split('the options are ')[1].split(', ').map((name) => name.replace(/_(.)/g, (_, first) => first.toUpperCase()));
  const declared = [...read('dist/options.d.ts').matchAll(/^ {4}(?!max)(\w+)\?:/gm)].map(([, name]) => name);
  // There are no folders, and the package has these of its own.
  assert.deepEqual(declared.sort(), [...known.filter((name) => name !== 'filesIn'), 'files', 'mesh', 'onProgress', 'to'].sort());
  for (const name of declared) assert.ok(read('README.md').includes(`\`${name}\``), name);
});

test('a TypeScript program is checked against it', () => {
  const folder = emptyFolder();
  writeFileSync(join(folder, 'use.ts'), `
    import { convert, type Options, SceneportError } from 'sceneport';
    import { info } from 'sceneport/light';

    const options: Options = { class: ['IfcWall'], anchor: [9, 51], onProgress: ({ done, total }) => done / total };
    const { files: [main], report } = await convert(new File([], 'a.ifc'), 'a.frag', options);
    export const uses = [new Blob([main.bytes]), report.map(({ code }) => code), (await info(main)).measures?.area];
    export const isLossy = (error: unknown) => error instanceof SceneportError && error.kind === 'lossy';
    // @ts-expect-error
    await convert('a.ifc', 'a.frag');
    // @ts-expect-error
    await convert(main, 'a.frag', { quality: 'best' });
  `);
  const tsc = join(import.meta.dirname, '../node_modules/typescript/bin/tsc');
  const flags = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022', '--skipDefaultLibCheck'];
  assert.equal(execFileSync(process.execPath, [tsc, ...flags, 'use.ts'], { cwd: folder, encoding: 'utf8' }), '');
});

test("the manual's first example writes the command line's bytes", () => {
  const folder = emptyFolder();
  writeFileSync(join(folder, 'example.js'), read('README.md').match(/```js\n(.*?)```/s)[1]);
  copyFileSync(testdata('house.ifc'), join(folder, 'house.ifc'));
  execFileSync(process.execPath, ['example.js'], { cwd: folder });
  assert.deepEqual(readFileSync(join(folder, 'house.frag')), expected);
});

test("it runs in a worker of Node, on a module that the program has compiled", async () => {
  const script = join(emptyFolder(), 'worker.js');
  writeFileSync(script, `
    import { parentPort, workerData } from 'node:worker_threads';
    import { convert, init } from 'sceneport';
    await init(workerData.module);
    parentPort.postMessage(await convert(workerData.source, 'house.frag'));
  `);
  const module = await WebAssembly.compile(readFileSync(inPackage('dist/wasm/full.wasm')));
  const [{ files }] = await once(new Worker(script, { workerData: { module, source: named(testdata('house.ifc')) } }), 'message');
  assert.ok(expected.equals(files[0].bytes));
});

test("it runs on a page's own thread, with no bundler", async (context) => {
  const site = { outDir: 'node_modules/sceneport' };
  const server = await preview({ root: installed, configFile: false, build: site, preview: { host: LOOPBACK, port: 0 } });
  context.after(() => server.close());
  const browser = await launch();
  context.after(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(TIME_LIMIT_MS);
  await page.goto(`${server.resolvedUrls.local[0]}package.json`);
  const made = await page.evaluate(async (bytes) => {
    const [{ convert }, { info }] = [await import('./dist/index.js'), await import('./dist/light.js')];
    const { files: [frag] } = await convert(new File([new Uint8Array(bytes)], 'house.ifc'), 'house.frag');
    return { bytes: [...frag.bytes], format: (await info(frag)).format };
  }, [...readFileSync(testdata('house.ifc'))]);
  assert.deepEqual(made, { bytes: [...expected], format: 'fragments' });
});
