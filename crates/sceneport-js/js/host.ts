import type { Companions, Loaded } from './sources.js';
import type { NamedFile, Progress } from './types.js';

/** The JavaScript side of one call. The module calls its methods, as `src/host.rs` declares them. */
export class Host {
  readonly outputs: NamedFile[] = [];
  /** The message of a panic. */
  panic?: string;
  /** What `onProgress` threw. */
  interruption?: { reason: unknown };
  /** How many inputs have been started on. They are read in turn, each from a step `reading`. */
  #started = 0;

  constructor(
    readonly inputs: Loaded[],
    private readonly companions: Companions,
    private readonly onProgress?: (progress: Progress) => void,
  ) {}

  input(index: number): Uint8Array | undefined {
    return this.inputs[index]?.bytes;
  }

  open(name: string): Uint8Array | undefined {
    const input = this.inputs[this.#started - 1] ?? this.inputs[0];
    return this.companions.find(name, input?.name ?? null);
  }

  /** `bytes` is a view of the module's memory. */
  deliver(name: string, bytes: Uint8Array): void {
    this.outputs.push({ name, bytes: bytes.slice() });
  }

  step(stage: string, done: number, total: number): void {
    if (stage === 'reading') this.#started += 1;
    try {
      this.onProgress?.call(undefined, { stage, done, total });
    } catch (reason) {
      this.interruption = { reason };
      throw reason;
    }
  }

  panicked(message: string): void {
    this.panic = message;
  }
}
