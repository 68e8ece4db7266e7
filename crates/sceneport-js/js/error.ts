import type { ReportEntry } from './types.js';

/** What kind of thing went wrong. A later version may add kinds. */
export type ErrorKind =
  /** The WebAssembly module, or a file that an input names, could not be read. */
  | 'io'
  /** An input's content, or a target's name, is of no known format. */
  | 'unknown-format'
  /** An input is empty, damaged, or breaks the rules of its format. */
  | 'invalid-file'
  /** The format, its version or this entry cannot do what was asked. */
  | 'unsupported'
  /** Something that was selected is not in the model. */
  | 'not-found'
  /** An option or an argument cannot be used. */
  | 'invalid-option'
  /** The model is larger than the limits allow. */
  | 'limit'
  /** A strict conversion would lose something. */
  | 'lossy'
  /** The module panicked, or ran out of memory or stack. Later calls are not affected. */
  | 'crash'
  | 'other';

/** Why a call failed. */
export class SceneportError extends Error {
  override readonly name = 'SceneportError';
  readonly kind: ErrorKind;
  /** For the kind `lossy`, what would have been lost. Otherwise it is empty. */
  readonly report: ReportEntry[];

  constructor(kind: ErrorKind, message: string, details: { report?: ReportEntry[]; cause?: unknown } = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : {});
    this.kind = kind;
    this.report = details.report ?? [];
  }
}
