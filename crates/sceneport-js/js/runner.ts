/** Loading the WebAssembly module, and running a request in an instance of its own. */

import { type ErrorKind, SceneportError } from './error.js';
import type { Host } from './host.js';
import type { ModuleSource, ReportEntry } from './types.js';

/** What wasm-bindgen makes for one instance. */
interface Glue {
  (options: { module_or_path: WebAssembly.Module }): Promise<unknown>;
  run(request: string, host: Host): string;
}

export type CreateGlue = () => Glue;

export class Runner {
  #module?: Promise<WebAssembly.Module>;

  constructor(
    private readonly createGlue: CreateGlue,
    private readonly locate: () => URL,
  ) {}

  /** Compiles the module once. After a failure, the next call tries again. */
  load(source?: ModuleSource): Promise<WebAssembly.Module> {
    if (this.#module && source === undefined) return this.#module;
    const loading = compile(source ?? this.locate()).catch((cause: unknown) => {
      if (this.#module === loading) this.#module = undefined;
      throw new SceneportError('io', `cannot load the WebAssembly module: ${String(cause)}`, { cause });
    });
    return (this.#module = loading);
  }

  /** The answer to a request, as `src/request.rs` defines both. */
  async run(request: string, host: Host): Promise<unknown> {
    const module = await this.load();
    try {
      const glue = this.createGlue();
      await glue({ module_or_path: module });
      return JSON.parse(glue.run(request, host));
    } catch (thrown) {
      throw host.interruption ? host.interruption.reason : failure(thrown, host.panic);
    }
  }
}

function failure(thrown: unknown, panic: string | undefined): SceneportError {
  if (typeof thrown === 'string') {
    const { kind, message, report } = JSON.parse(thrown) as { kind: ErrorKind; message: string; report?: ReportEntry[] };
    return new SceneportError(kind, message, { report });
  }
  // A failed allocation ends the instance with no panic.
  const why = panic?.replaceAll('\n', ' ') ?? `${String(thrown)}; the model may need more memory than WebAssembly has`;
  return new SceneportError('crash', `the work broke down: ${why}`, { cause: thrown });
}

async function compile(source: ModuleSource): Promise<WebAssembly.Module> {
  if (typeof source === 'string' || source instanceof URL) {
    if (!String(source).startsWith('file:')) return compile(await fetch(source));
    // An import of it would trouble bundlers for the browser.
    return compile(await process.getBuiltinModule('node:fs/promises').readFile(new URL(source)));
  }
  if ('byteLength' in source) return WebAssembly.compile(source as BufferSource);
  if (!('arrayBuffer' in source)) return source;
  if (!source.ok) throw new Error(`${source.url} gave the status ${String(source.status)}`);
  const canStream = source.headers.get('content-type') === 'application/wasm';
  return canStream ? WebAssembly.compileStreaming(source) : WebAssembly.compile(await source.arrayBuffer());
}
