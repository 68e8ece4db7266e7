/** Sceneport with every format. */

import { createEntry } from './entry.js';
import type { Entry } from './types.js';
import { createGlue } from './wasm/full.js';

export { SceneportError } from './error.js';
export type { ErrorKind } from './error.js';
export type * from './options.js';
export type * from './types.js';

const entry = createEntry(createGlue, () => new URL('./wasm/full.wasm', import.meta.url));

export const init: Entry['init'] = entry.init;
export const convert: Entry['convert'] = entry.convert;
export const extract: Entry['extract'] = entry.extract;
export const merge: Entry['merge'] = entry.merge;
export const info: Entry['info'] = entry.info;
export const validate: Entry['validate'] = entry.validate;
export const formats: Entry['formats'] = entry.formats;
