/** From the many forms of a file to one. */

import { SceneportError } from './error.js';
import type { Bytes, Source } from './types.js';

/** A source in memory. */
export interface Loaded {
  name: string | null;
  bytes: Uint8Array;
}

export async function load(source: Source): Promise<Loaded> {
  const { name, bytes } = Object(source) as { name?: unknown; bytes?: Bytes };
  // A blob has a method of that name.
  const content = typeof bytes === 'object' ? bytes : (source as Bytes);
  return { name: typeof name === 'string' ? name : null, bytes: await bytesOf(content) };
}

export async function loadAll(sources: Iterable<Source>, what: string): Promise<Loaded[]> {
  if (typeof sources !== 'object' || ArrayBuffer.isView(sources) || !(Symbol.iterator in Object(sources))) {
    throw new SceneportError('invalid-option', `${what} must be a list of files`);
  }
  return Promise.all(Array.from(sources, load));
}

async function bytesOf(content: Bytes): Promise<Uint8Array> {
  if (ArrayBuffer.isView(content)) return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  // `instanceof` fails for the objects of a frame or of a test runner's sandbox.
  const type = Object.prototype.toString.call(content).slice('[object '.length, -1);
  if (type.endsWith('ArrayBuffer')) return new Uint8Array(content as ArrayBuffer);
  if (type === 'Blob' || type === 'File') {
    try {
      return new Uint8Array(await (content as Blob).arrayBuffer());
    } catch (cause) {
      throw new SceneportError('io', `cannot read the file: ${String(cause)}`, { cause });
    }
  }
  const expected = 'a file must be a Uint8Array, an ArrayBuffer, a Blob or { name, bytes }';
  const advice = type === 'String' || type === 'URL' ? '; read the file first' : '';
  throw new SceneportError('invalid-option', `${expected}, not ${type}${advice}`);
}

/** Finds, among the files that were given, those that an input names. */
export class Companions {
  readonly #byPath = new Map<string, Uint8Array>();
  /** The path that each file without a folder has been taken for. */
  readonly #takenFor = new Map<string, string>();

  constructor(files: Loaded[]) {
    for (const { name, bytes } of files) {
      if (name === null) throw new SceneportError('invalid-option', 'each of the option files needs a name');
      const path = steps(name).join('/');
      if (this.#byPath.has(path)) {
        throw new SceneportError('invalid-option', `the option files has ${JSON.stringify(name)} twice`);
      }
      this.#byPath.set(path, bytes);
    }
  }

  find(name: string, inputName: string | null): Uint8Array | undefined {
    const parts = steps([...steps(inputName ?? '').slice(0, -1), name].join('/'));
    const path = parts.join('/');
    // Files that were picked in a browser have lost their folders.
    const given = this.#byPath.has(path) ? path : (parts.at(-1) ?? '');
    const takenFor = this.#takenFor.get(given) ?? path;
    this.#takenFor.set(given, takenFor);
    return takenFor === path || given === path ? this.#byPath.get(given) : undefined;
  }
}

/** The folders and the name of a path, with `.` and `..` worked out. */
function steps(path: string): string[] {
  const kept: string[] = [];
  // Exporters on Windows write backslashes, and macOS decomposes accents.
  for (const step of path.normalize().split(/[/\\]/)) {
    if (step === '..' && kept.length > 0 && kept.at(-1) !== '..') kept.pop();
    else if (step !== '.' && step !== '') kept.push(step);
  }
  return kept;
}
