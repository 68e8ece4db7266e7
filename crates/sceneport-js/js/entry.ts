/** The functions of an entry: arguments to requests, and answers to results. */

import { SceneportError } from './error.js';
import { Host } from './host.js';
import type { OpenOptions, Options } from './options.js';
import { type CreateGlue, Runner } from './runner.js';
import { Companions, load, loadAll, type Loaded } from './sources.js';
import type { Entry, FormatInfo, Info, Summary, Violation } from './types.js';

type Overview = Omit<Info, 'crs'> & { georeference: { crs?: { name: string } | null } };

export function createEntry(createGlue: CreateGlue, locate: () => URL): Entry {
  const runner = new Runner(createGlue, locate);

  async function call<Answer>(task: unknown, inputs: Loaded[], given: OpenOptions): Promise<[Answer, Host]> {
    const { files, onProgress, ...options } = given;
    if (onProgress != null && typeof onProgress !== 'function') {
      throw new SceneportError('invalid-option', 'the option onProgress must be a function');
    }
    const request = JSON.stringify({ task, names: inputs.map(({ name }) => name), options }, keepValue);
    const companions = new Companions(await loadAll(files ?? [], 'the option files'));
    const host = new Host(inputs, companions, onProgress);
    return [(await runner.run(request, host)) as Answer, host];
  }

  async function write(task: string, inputs: Loaded[], target: string, given?: Options): Promise<Summary> {
    if (typeof target !== 'string' || target === '') {
      throw new SceneportError('invalid-option', 'the target must be a file name, such as "model.glb"');
    }
    if (inputs.length === 0) throw new SceneportError('invalid-option', 'there is no model to merge');
    const { to, ...options } = asOptions(given);
    const [summary, host] = await call<Summary>({ [task]: { name: target, to } }, inputs, options);
    const { format, treatment, nodes, triangles, report } = summary;
    return { files: host.outputs as Summary['files'], format, treatment, nodes, triangles, report };
  }

  return {
    async init(module) {
      await runner.load(module);
    },
    convert: async (source, target, options) => write('convert', [await load(source)], target, options),
    extract: async (source, target, options) => write('extract', [await load(source)], target, options),
    merge: async (sources, target, options) => write('merge', await loadAll(sources, 'the sources'), target, options),
    async info(source, given) {
      const { mesh, ...options } = asOptions(given);
      const [overview] = await call<Overview>({ info: { evaluate: mesh ?? false } }, [await load(source)], options);
      const { format, version, bytes, title, units, counts, categories, tops, measures, report } = overview;
      const crs = overview.georeference.crs?.name ?? null;
      const place = overview.place && { map: overview.place.map, globe: overview.place.globe, heading: overview.place.heading };
      return { format, version, bytes, title, units, counts, categories, tops, measures, crs, place, report };
    },
    validate: async (source, options) => (await call<Violation[]>('validate', [await load(source)], asOptions(options)))[0],
    formats: async () => (await call<FormatInfo[]>('formats', [], {}))[0],
  };
}

function asOptions<Given extends object>(given: Given | undefined): Partial<Given> {
  if (given == null) return {};
  if (typeof given === 'object' && !(Symbol.iterator in given)) return given;
  throw new SceneportError('invalid-option', 'the options must be an object, such as { to: "glb" }');
}

/** JSON would turn these values into null or leave them out, which reads as an option that is not given. */
function keepValue(name: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Set) return [...value];
  if (ArrayBuffer.isView(value) && 'length' in value) return Array.from(value as Float64Array);
  if (typeof value === 'function' || value instanceof Map || (typeof value === 'number' && !Number.isFinite(value))) {
    const found = typeof value === 'number' ? String(value) : typeof value === 'function' ? 'a function' : 'a Map';
    const where = /^\d+$/.test(name) ? 'a list of an option' : `the option ${name}`;
    throw new SceneportError('invalid-option', `${where} cannot take ${found}`);
  }
  return value;
}
