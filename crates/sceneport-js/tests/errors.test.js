// A failure has a kind and names its cause, and the next call works.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { afterEach, test } from 'node:test';

import { corpus, full, named, testdata, text } from './support.js';

const { convert, info, init, merge, SceneportError } = full;
const house = named(testdata('house.ifc'));
const office = named(testdata('office.brz'));
const before = await convert(office, 'office.frag');

afterEach(async () => assert.deepEqual(await convert(office, 'office.frag'), before));

async function assertFails(call, kind, message) {
  await assert.rejects(call, SceneportError);
  await assert.rejects(call, { name: 'SceneportError', kind, message });
}

test('bad files', async () => {
  await assertFails(convert(new Uint8Array(), 'a.glb'), 'invalid-file', /empty/);
  await assertFails(convert(text('a.ifc', '<html>'), 'a.glb'), 'unknown-format', /looks like HTML/);
  await assertFails(convert(office.bytes.subarray(0, 2000), 'a.glb'), 'invalid-file', /damaged BRZ/);
  await assertFails(convert(readFileSync(testdata('refuse-bare-database.brz')), 'a.glb'), 'unsupported', /bare SQLite/);
  await assertFails(merge([house, text('notes.txt', 'hello')], 'a.glb'), 'unknown-format', /notes\.txt/);
  await assertFails(convert(house, 'a.glb', { limits: { maxTriangles: 3 } }), 'limit', /max_triangles/);
});

test('bad arguments', async () => {
  await assertFails(convert('house.ifc', 'a.glb'), 'invalid-option', /not String; read the file first/);
  await assertFails(convert(undefined, 'a.glb'), 'invalid-option', /not Undefined/);
  await assertFails(convert(house), 'invalid-option', /target must be a file name/);
  await assertFails(convert(house, 'a.fbx'), 'unknown-format', /"a\.fbx" names no format/);
  await assertFails(convert(house, 'a', 'glb'), 'invalid-option', /options must be an object/);
  await assertFails(merge(house, 'a.glb'), 'invalid-option', /sources must be a list/);
  await assertFails(merge([], 'a.glb'), 'invalid-option', /no model to merge/);
});

test('bad options', async () => {
  const cases = [
    [{ qualty: 'fine' }, /no option "qualty"; did you mean quality/],
    [{ onprogress() {} }, /onprogress cannot take a function/],
    [{ onProgress: 'yes' }, /onProgress must be a function/],
    [{ chord: '3 furlongs' }, /option chord/],
    [{ turn: NaN }, /turn cannot take NaN/],
    [{ move: [0, Infinity, 0] }, /cannot take Infinity/],
    [{ guid: [] }, /at least one/],
    [{ files: [house.bytes] }, /needs a name/],
    [{ files: [house, house] }, /"house\.ifc" twice/],
    [{ files: { 'a.bin': house.bytes } }, /files must be a list/],
  ];
  for (const [options, message] of cases) await assertFails(convert(house, 'a.glb', options), 'invalid-option', message);
  await assertFails(convert(house, 'a.glb', { guid: 'nothing' }), 'not-found', /"nothing"/);
});

test('a strict conversion says what it would lose', async () => {
  const { kind, report } = await convert(house, 'a.stl', { strict: true }).catch((error) => error);
  assert.equal(kind, 'lossy');
  assert.ok(report.some((entry) => entry.kind === 'dropped' && entry.aspect === 'property'));
});

test('what onProgress throws stops the work', async () => {
  const [stop, stages] = [new AbortController(), []];
  const onProgress = ({ stage }) => {
    stages.push(stage);
    if (stage === 'writing') stop.abort('enough');
    stop.signal.throwIfAborted();
  };
  await assert.rejects(convert(office, 'a.glb', { onProgress }), (reason) => reason === 'enough');
  assert.equal(stages.indexOf('writing'), stages.length - 1);
});

test('a panic fails its own call alone', async () => {
  // In 32 bits, Rust panics at a list of over 2 GiB, which a limit would otherwise refuse.
  const model = JSON.parse(readFileSync(corpus('gltf/FeatureIdAttributeAndPropertyTable.gltf')));
  Object.assign(model.extensions.EXT_structural_metadata.propertyTables[0], { count: 90e6, properties: {} });
  const limits = { maxBytes: 2 ** 40, maxInstances: 2 ** 40 };
  const [crashed, beside] = [info(text('a.gltf', JSON.stringify(model)), { limits }), convert(office, 'office.frag')];
  await assertFails(crashed, 'crash', /panicked at .*capacity overflow/);
  assert.deepEqual(await beside, before);
});

test('a module that cannot be loaded is not kept', async () => {
  await assertFails(init(new URL('missing.wasm', import.meta.url)), 'io', /cannot load the WebAssembly module.*missing\.wasm/);
  await assertFails(init(new Response('gone', { status: 404 })), 'io', /404/);
  await assertFails(init(house.bytes), 'io', /CompileError/);
});
