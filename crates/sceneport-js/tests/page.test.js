// The example page in headless Chromium. Each model leaves a screenshot in target/page.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { after, afterEach, test } from 'node:test';

import { unzipSync } from 'fflate';
import { OBJExporter } from 'three/addons/exporters/OBJExporter.js';
import { STLExporter } from 'three/addons/exporters/STLExporter.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { preview } from 'vite';

import { launch, LOOPBACK, TIME_LIMIT_MS } from './browser.js';
import { commandLine, corpus, emptyFolder, root, testdata, writtenByCommandLine } from './support.js';

const server = await preview({ root: join(import.meta.dirname, '../example'), preview: { host: LOOPBACK, port: 0 } });
const [address] = server.resolvedUrls.local;
const browser = await launch();
after(() => Promise.all([browser.close(), server.close()]));

const page = await browser.newPage({ viewport: { width: 1100, height: 640 } });
page.setDefaultTimeout(TIME_LIMIT_MS);
const [faults, requests] = [[], []];
page.on('pageerror', (error) => faults.push(String(error)));
page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
page.context().on('request', (request) => requests.push(`${request.method()} ${request.url()}`));
await page.goto(address);
afterEach(() => assert.deepEqual(faults.splice(0), []));

const screenshot = (name) => page.screenshot({ path: join(root, 'target/page', `${name}.png`) });
const finished = () => page.locator('#working').waitFor({ state: 'hidden' });
const shownError = async () => ((await page.isVisible('#error')) ? page.textContent('#error') : undefined);

/** Drops files, each a path or a name with its content. */
function drop(...files) {
  const contents = files.map((file) => (Array.isArray(file) ? file : [basename(file), readFileSync(file)]));
  return page.evaluate((encoded) => {
    const dataTransfer = new DataTransfer();
    for (const [name, base64] of encoded) dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], name));
    document.querySelector('#stage').dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
  }, contents.map(([name, content]) => [name, Buffer.from(content).toString('base64')]));
}

async function open(...files) {
  await drop(...files);
  await finished();
  assert.equal(await shownError(), undefined);
}

/** Clicks so many heights of the picture from its middle, and gives the rows of the element's tables. */
async function click(across, down) {
  const { x, y, width, height } = await page.locator('#view').boundingBox();
  await page.mouse.click(x + width / 2 + across * height, y + height / 2 + down * height);
  const rows = await page.$$eval('#element tr', (found) => found.map((row) => [...row.cells].map((cell) => cell.textContent)));
  // An attribute may have the name of a row above it.
  return Object.fromEntries(rows.reverse());
}

async function download(extension) {
  await page.selectOption('#format', extension);
  const [saved] = await Promise.all([page.waitForEvent('download'), page.click('#save button')]);
  await finished();
  return { name: saved.suggestedFilename(), bytes: readFileSync(await saved.path()) };
}

/** The corpus has no STL or OBJ, so three.js writes them from a real model. */
async function exported(name, write) {
  const { scene } = await new GLTFLoader().parseAsync(new Uint8Array(readFileSync(corpus('gltf/OrientationTest.glb'))).buffer, '');
  scene.updateMatrixWorld();
  const path = join(emptyFolder(), name);
  writeFileSync(path, write(scene));
  return path;
}

const house = corpus('ifc/real/ifcopenshell-house.ifc');
const boxFolder = corpus('gltf/BoxWithSpaces');
const models = [
  [house],
  [corpus('ifc/real/archicad18-steel.ifczip')],
  [corpus('fragments/small_test-3.2.frag')],
  [corpus('brz/sdk-yard.brz')],
  [corpus('brlcad/moss.g')],
  [corpus('brlcad/legacy/rounds.v5.asc')],
  [corpus('gltf/PrecastStairsInstanced.glb')],
  readdirSync(boxFolder).map((name) => join(boxFolder, name)).sort((a, b) => b.endsWith('.gltf') - a.endsWith('.gltf')),
  [await exported('arrows.stl', (scene) => new STLExporter().parse(scene, { binary: true }))],
  [await exported('arrows.obj', (scene) => new OBJExporter().parse(scene))],
];

test('it starts empty', async () => {
  assert.ok(await page.isVisible('#welcome'));
  await screenshot('empty');
});

for (const [model, ...others] of models) {
  test(`${basename(model)} is shown, and is downloaded as the command line converts it`, async () => {
    await open(...others, model);
    const extension = model.endsWith('.frag') ? 'glb' : 'frag';
    const name = basename(model).replace(/\w+$/, extension);
    const { files, report } = writtenByCommandLine(name, 'convert', model, 'OUT');
    const { triangles } = JSON.parse(commandLine('info', model, '--mesh', '--json')).measures;
    assert.equal(await page.textContent('#status'), `${basename(model)}: ${triangles.toLocaleString('en')} triangles`);

    const spots = [0, 0.05, -0.05, 0.1, -0.1, 0.15].flatMap((across, _, all) => all.map((down) => [across, down]));
    let element = {};
    while (spots.length > 0 && Object.keys(element).length === 0) element = await click(...spots.shift());
    await screenshot(basename(model));
    assert.notDeepEqual(element, {}, 'there is nothing to click near the middle');

    const saved = await download(extension);
    assert.equal(saved.name, name);
    assert.ok(files.get(name).equals(saved.bytes));
    assert.deepEqual(await page.locator('#report code').allTextContents(), report.map(({ code }) => code));
  });
}

test("a click gives the GUID that the IFC file has for what is seen there, in each format that holds one", async () => {
  const guidOf = (name) => readFileSync(house, 'utf8').match(new RegExp(`'(.{22})',#\\d+,'${name}'`))[1];
  // The first view is from the south-east.
  const seen = [['South roof', 0.03, -0.165], ['South wall', 0.027, -0.052], ['East wall', 0.185, -0.115]];
  for (const extension of ['ifc', 'frag', 'brz', 'glb']) {
    const name = `house.${extension}`;
    await open([name, writtenByCommandLine(name, 'convert', house, 'OUT').files.get(name)]);
    for (const [element, across, down] of seen) {
      const { Name, GUID } = await click(across, down);
      assert.deepEqual([Name, GUID], [element, guidOf(element)], name);
    }
    assert.deepEqual(await click(-0.45, -0.45), {});
  }
});

test('names and values stay text', async () => {
  const markup = '<img src=x onerror="window.broken=1">';
  const corners = Buffer.from(new Float32Array([-1, -1, 0, 1, -1, 0, 0, 1, 0]).buffer).toString('base64');
  const node = (x) => ({
    name: `${markup}${x}`,
    mesh: 0,
    translation: [x, 0, 0],
    extras: { guid: `guid ${x}`, category: markup, properties: { [markup]: { [markup]: markup, Width: x } }, sceneport: { units: { [markup]: { Width: 'mm' } } } },
  });
  const model = {
    asset: { version: '2.0' },
    buffers: [{ uri: `data:application/octet-stream;base64,${corners}`, byteLength: 36 }],
    bufferViews: [{ buffer: 0, byteLength: 36 }],
    accessors: [{ bufferView: 0, componentType: 5126, count: 3, type: 'VEC3' }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
    nodes: [node(-3), node(7), node(2)],
  };
  await open([`${markup}.gltf`, JSON.stringify(model)]);
  assert.deepEqual(await click(0, 0), { Name: `${markup}2`, Category: markup, GUID: 'guid 2', [markup]: markup, Width: '2 mm' });
  await download('stl');
  assert.ok((await page.textContent('#report')).includes(markup));
  await screenshot('markup');
  await drop([`${markup}.ifc`, markup]);
  await finished();
  assert.ok((await shownError()).includes(markup));
  assert.equal(await page.locator('img').count(), 0);
});

test('a bad file gets its message, and the model before it stays', async () => {
  await page.setInputFiles('#picker', testdata('office.brz'));
  await page.getByText('office.brz: 48 triangles').waitFor();
  const cases = [
    ['empty.ifc', '', /^Cannot open empty\.ifc: the file is empty$/],
    ['plan.pdf', '%PDF-1.7', /it looks like a PDF/],
    ['cut.brz', readFileSync(testdata('office.brz')).subarray(0, 999), /damaged BRZ archive/],
    ['alone.gltf', readFileSync(join(boxFolder, 'Box With Spaces.gltf')), /Spaces\.bin.*not among the files given/],
  ];
  for (const [name, content, message] of cases) {
    await drop([name, content]);
    await finished();
    assert.match(await shownError(), message);
  }
  await screenshot('error');
  assert.equal((await download('glb')).name, 'office.glb');
  assert.equal(await shownError(), undefined);
});

test('several models are merged, and several outputs are zipped', async () => {
  const sites = ['siteA', 'siteB'].map((site) => testdata(`cases/fragments/${site}.frag`));
  await open(...sites);
  const { name, bytes } = await download('gltf');
  assert.equal(name, 'merged.zip');
  const unzipped = Object.entries(unzipSync(bytes)).map(([inner, content]) => [inner, Buffer.from(content)]);
  assert.deepEqual(new Map(unzipped), writtenByCommandLine('merged.gltf', 'merge', ...sites, '--out', 'OUT').files);
});

test('it shows progress, and Cancel ends the worker', async () => {
  await open(testdata('house.frag'));
  const [worker] = page.workers();
  const closed = worker.waitForEvent('close');
  // The first step of a stage is always told, and before the outcome, however short the work is.
  // The click is from inside the page, so that no other message comes between.
  const seen = await page.evaluateHandle(() => {
    const [bar, status, cancel] = ['#progress', '#status', '#cancel'].map((id) => document.querySelector(id));
    const atClick = {};
    let busy;
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (job) {
      postMessage.call((busy = this), job);
    };
    new MutationObserver((_, observer) => {
      if (!status.textContent.startsWith('meshing regions')) return;
      observer.disconnect();
      atClick.status = status.textContent;
      // Whether a later step is told depends on the machine's speed, so one is made up.
      busy.dispatchEvent(new MessageEvent('message', { data: { progress: { stage: 'later', done: 1, total: 4 } } }));
      Object.assign(atClick, { later: status.textContent, share: bar.position, isShown: bar.checkVisibility() && cancel.checkVisibility() });
      cancel.click();
    }).observe(status, { childList: true });
    return atClick;
  });
  await drop(corpus('brlcad/moss.g'));
  await finished();
  assert.equal(await page.textContent('#status'), 'Cancelled.');
  const { status, ...shown } = await seen.jsonValue();
  assert.match(status, /^meshing regions: \d+ of \d+$/);
  assert.deepEqual(shown, { later: 'later: 1 of 4', share: 0.25, isShown: true });
  await closed;
  assert.equal(await shownError(), undefined);
  await open(testdata('office.brz'));
});

test('all that it asked of the network was its own files', () => {
  const own = ['', ...readdirSync(join(import.meta.dirname, '../example/site'), { recursive: true })].map((name) => `GET ${address}${name}`);
  assert.ok(requests.some((request) => request.endsWith('.wasm')));
  assert.deepEqual(requests.filter((request) => !own.includes(request) && !request.startsWith('GET blob:')), []);
});
