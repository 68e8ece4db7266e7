// The installed package gives what the command line gives.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { unzipSync, zipSync } from 'fflate';

import { assertNear, assertSame, commandLine, corpus, full, light, named, testdata, text, writtenByCommandLine } from './support.js';

const house = testdata('house.ifc');

async function assertAsCommandLine(entry, source, target, options = {}, ...flags) {
  const made = await entry.convert(named(source), target, options);
  assert.equal(made.files[0].name, target);
  assertSame(made, writtenByCommandLine(target, 'convert', source, 'OUT', ...flags));
}

for (const name of ['ifcopenshell-house.ifc', 'icprefab-slabs.ifc', 'revit-tall-building.ifc', 'archicad18-steel.ifczip']) {
  test(`${name} converts to the command line's bytes`, () => assertAsCommandLine(full, corpus(`ifc/real/${name}`), 'model.frag'));
}

test('every format is written as the command line writes it, and is read back', async () => {
  const formats = await full.formats();
  assert.equal(formats.length, 11);
  const { measures } = await full.info(named(house), { mesh: true });
  for (const { format, extensions, reads } of formats) {
    const target = format === '3dtiles' ? 'tileset.json' : `house.${extensions[0]}`;
    await assertAsCommandLine(full, house, target);
    if (!reads) continue;
    const { files } = await full.convert(named(house), target);
    const back = await full.info(files[0], { files, mesh: true });
    assertNear(back.measures.area, measures.area, 1e-4);
  }
});

test('a drilled plate keeps its volume through .g, .frag, .brz and .glb', async () => {
  const script = `title {Plate}
units mm
put plate.s arb8 V1 {0 0 0} V2 {80 0 0} V3 {80 40 0} V4 {0 40 0} V5 {0 0 5} V6 {80 0 5} V7 {80 40 5} V8 {0 40 5}
put hole.s tgc V {20 20 -1} H {0 0 7} A {4 0 0} B {0 4 0} C {4 0 0} D {0 4 0}
put plate.r comb region yes tree {- {l plate.s} {l hole.s}}
`;
  let file = text('plate.asc', script);
  for (const target of ['plate.g', 'plate.frag', 'plate.brz', 'plate.glb']) [file] = (await full.convert(file, target)).files;
  assertNear(1e9 * (await full.info(file)).measures.volume, 5 * (80 * 40 - Math.PI * 16), 1e-3);
});

test('a BRZ archive that would go to a temporary file is read in memory', async () => {
  const office = readFileSync(testdata('office.brz'));
  // SQLite ignores what follows the pages that its header counts.
  const database = new Uint8Array(65 << 20);
  database.set(unzipSync(office)['model.db']);
  const large = zipSync({ 'model.db': database }, { level: 1 });
  assert.deepEqual((await full.convert(large, 'a.glb')).files, (await full.convert(office, 'a.glb')).files);
});

test('options are the flags in camelCase', async () => {
  const selected = { class: 'IfcWall', outputUnits: 'in', stlText: true, move: [1, 2, 3] };
  await assertAsCommandLine(full, house, 'a.stl', selected, '--class=IfcWall', '--output-units=in', '--stl-text', '--move=1,2,3');
  await assertAsCommandLine(full, house, 'a.glb', { web: true, properties: 'sidecar' }, '--web', '--properties=sidecar');
  await assertAsCommandLine(full, house, 'a.model', { to: 'Fragments', guid: undefined, strict: null }, '--to=frag');
});

test('a target with a folder has its other files there', async () => {
  const { files } = await full.convert(named(house), 'site/house.gltf');
  assert.deepEqual(files.map(({ name }) => name), ['site/house.gltf', 'site/house.bin']);
});

test('extract and merge are those of the command line', async () => {
  const booleans = testdata('booleans.g');
  const part = await full.extract(named(booleans), 'part.g', { object: 'part0' });
  assertSame(part, writtenByCommandLine('part.g', 'extract', booleans, 'OUT', '--object=part0'));
  const sites = ['siteA', 'siteB'].map((site) => testdata(`cases/fragments/${site}.frag`));
  const merged = await full.merge(sites.map(named), 'site.glb');
  assertSame(merged, writtenByCommandLine('site.glb', 'merge', ...sites, '--out', 'OUT'));
});

test('info and validate say what the command line says', async () => {
  const office = testdata('office.brz');
  const expected = JSON.parse(commandLine('info', office, '--json'));
  const { crs, place, ...plain } = await full.info(named(office));
  for (const [key, value] of Object.entries(plain)) assert.deepEqual(value, expected[key], key);
  assert.deepEqual([crs, place], [null, null]);

  const placed = await full.info(named(house), { anchor: [9, 0, 50], crs: 'EPSG:32632' });
  assert.equal(placed.crs, 'EPSG:32632');
  // The zone's central meridian meets the equator at its false easting.
  assert.ok(Math.hypot(placed.place.map[0] - 500_000, placed.place.map[1]) < 1e-3);
  assertNear(placed.place.globe.longitude, 9, 1e-9);

  assert.deepEqual(await full.validate(named(office)), []);
  const [broken] = await full.validate(text('a.gltf', '{"asset": {"version": "2.0"}, "nodes": [{"mesh": 3}]}'));
  assert.deepEqual([broken.severity, broken.rule, broken.place], ['error', 'reference-exists', '/nodes/0']);
});

test('a source is bytes in any form, and is left as it was', async () => {
  const bytes = readFileSync(testdata('house.frag'));
  const padded = new Uint8Array([1, 2, 3, ...bytes, 4]);
  const expected = await full.convert(bytes, 'a.glb');
  const forms = [padded.subarray(3, -1), padded.buffer.slice(3, -1), new Blob([bytes]), new File([bytes], 'a.frag')];
  for (const form of [...forms, { name: 'a', bytes: new Blob([bytes]) }]) assert.deepEqual(await full.convert(form, 'a.glb'), expected);
  assert.deepEqual(padded, new Uint8Array([1, 2, 3, ...bytes, 4]));
});

test('the files that an input names come from the option files', async () => {
  const folder = corpus('gltf/BoxWithSpaces');
  const path = join(folder, 'Box With Spaces.gltf');
  const files = readdirSync(folder).map((name) => named(join(folder, name)));
  assertSame(await full.convert(named(path), 'a.glb', { files }), writtenByCommandLine('a.glb', 'convert', path, 'OUT'));
  await assert.rejects(full.convert(named(path), 'a.glb'), /Box.*Spaces\.bin.*not among the files given/);
});

test('a named file is found by its path, or by its name alone for one path', async () => {
  const triangle = Buffer.from(new Float32Array([0, 0, 0, 2, 0, 0, 0, 1, 0]).buffer);
  const model = (...uris) => text('site/model/a.gltf', JSON.stringify({
    asset: { version: '2.0' },
    buffers: uris.map((uri) => ({ uri, byteLength: 36 })),
    bufferViews: uris.map((_, buffer) => ({ buffer, byteLength: 36 })),
    accessors: uris.map((_, bufferView) => ({ bufferView, componentType: 5126, count: 3, type: 'VEC3' })),
    meshes: [{ primitives: uris.map((_, POSITION) => ({ attributes: { POSITION } })) }],
    nodes: [{ mesh: 0 }],
  }));
  const area = async (source, ...names) => (await full.info(source, { files: names.map((name) => text(name, triangle)) })).measures.area;
  assert.equal(await area(model('../data/a.bin'), './site/data/a.bin'), 1);
  assert.equal(await area(model('data\\é.bin'), 'e\u0301.bin'), 1);
  assert.equal(await area(model('x/a.bin', 'y/a.bin'), 'site/model/x/a.bin', 'site/model/y/a.bin'), 2);
  await assert.rejects(area(model('x/a.bin', 'y/a.bin'), 'a.bin'), /y\/a\.bin/);
  await assert.rejects(area(model('x/a.bin'), 'site/model/y/a.bin'), /x\/a\.bin/);
});

test('progress is told in order, and calls may overlap', async () => {
  const steps = [[], []];
  const sources = [corpus('brlcad/moss.g'), testdata('house.frag')];
  await Promise.all(sources.map((source, at) => full.convert(named(source), 'a.glb', { onProgress: (step) => steps[at].push(step) })));
  const counted = steps[0].filter(({ stage, total }) => stage.startsWith('meshing') && total > 0);
  assert.ok(counted.length > 1 && counted.every(({ done, total }) => done <= total));
  assert.ok(steps[1].every(({ stage }) => stage !== counted[0].stage));
  for (const own of steps) assert.ok(own[0].stage === 'reading' && own.some(({ stage }) => stage === 'writing'));
});

test('the light entry has the small formats, and points to the other for the rest', async () => {
  const formats = (await light.formats()).map(({ format }) => format);
  assert.deepEqual(formats.sort(), ['3dtiles', 'fragments', 'glb', 'gltf', 'obj', 'stl']);
  await assertAsCommandLine(light, testdata('house.frag'), 'a.glb', { web: true }, '--web');
  await assert.rejects(light.convert(named(house), 'a.glb'), { kind: 'unknown-format', message: /looks like IFC.*entry "sceneport"/ });
  await assert.rejects(light.convert(named(testdata('house.frag')), 'a.brz'), { kind: 'unsupported', message: /no BRZ.*entry "sceneport"/ });
  assert.deepEqual(Object.keys(light), Object.keys(full));
  assert.equal(light.SceneportError, full.SceneportError);
});

test('each merged model finds the files of its own folder', async () => {
  const triangle = (side) => text('t.obj', `v 0 0 0\nv ${side} 0 0\nv 0 ${side} 0\nf 1 2 3\n`);
  const small = (await full.convert(triangle(1), 'a/scene.gltf')).files;
  const large = (await full.convert(triangle(10), 'b/scene.gltf')).files;
  const { files } = await full.merge([small[0], large[0]], 'both.glb', { files: [...small, ...large] });
  assertNear((await full.info(files[0])).measures.area, 50.5, 1e-6);
});

test('extract refuses to place a model', async () => {
  const placing = full.extract(named(house), 'walls.ifc', { class: 'IfcWall', anchor: [8, 47] });
  await assert.rejects(placing, { kind: 'invalid-option', message: /convert it instead/ });
});

test('3D Tiles go into a target that is a folder, at an anchor that is a typed array', async () => {
  for (const target of ['globe', 'globe/']) {
    const { files } = await full.convert(named(house), target, { to: '3dtiles', anchor: Float64Array.of(8, 47) });
    assert.deepEqual(files.map(({ name }) => name), ['globe/tileset.json', 'globe/tiles/0.glb']);
  }
});
