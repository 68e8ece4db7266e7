/** Converts off the page's thread, so that the page stays alive and can end the work at any time. */

import { zipSync } from 'fflate';
import { convert, formats, merge } from 'sceneport';
import type { FormatInfo, NamedFile, Options, Progress, Summary } from 'sceneport';

/** More progress than this would only keep the page busy. */
const PROGRESS_INTERVAL_MS = 50;

export interface Job {
  /** Models, and the files that they name. */
  files: File[];
  extension: string;
  options: Options;
  /** Whether several outputs become one ZIP file. */
  zip: boolean;
}

export interface Outcome extends Summary {
  /** The names of the files that were taken as models. */
  models: string[];
  formats: FormatInfo[];
}

export type Message = { progress: Progress } | { outcome: Outcome } | { error: string };

addEventListener('message', ({ data }: MessageEvent<Job>) => {
  work(data).then(
    (outcome) => send({ outcome }, outcome.files.map(({ bytes }) => bytes.buffer)),
    (error: unknown) => send({ error: error instanceof Error ? error.message : String(error) }),
  );
});

function send(message: Message, transfer: Transferable[] = []): void {
  postMessage(message, { transfer });
}

async function work({ files, extension, options, zip }: Job): Promise<Outcome> {
  const known = await formats();
  const models = modelsAmong(files, known);
  const stem = models.length > 1 ? 'merged' : models[0].name.replace(/(?<=.)\.[^.]*$/, '');
  const target = extension === 'json' ? 'tileset.json' : `${stem}.${extension}`;
  const all = { ...options, files: files.filter((file) => !models.includes(file)), onProgress: throttledProgress() };
  const made = await (models.length > 1 ? merge(models, target, all) : convert(models[0], target, all));
  if (zip && made.files.length > 1) {
    const bytes = zipSync(Object.fromEntries(made.files.map((file) => [file.name, file.bytes])), { level: 1 });
    made.files = [{ name: `${stem}.zip`, bytes: bytes as NamedFile['bytes'] }];
  }
  return { ...made, models: models.map(({ name }) => name), formats: known };
}

/** Those with a model's extension. Failing that, the first, as its content may still be known. */
function modelsAmong(files: File[], known: FormatInfo[]): [File, ...File[]] {
  const extensions = known.filter(({ reads }) => reads).flatMap((format) => format.extensions);
  const isModel = ({ name }: File): boolean => extensions.some((end) => name.toLowerCase().endsWith(`.${end}`));
  const [first = files[0], ...others] = files.filter(isModel);
  if (!first) throw new Error('there is no file');
  return [first, ...others];
}

function throttledProgress(): (progress: Progress) => void {
  let last = { stage: '', time: 0 };
  return (progress) => {
    const time = performance.now();
    if (progress.stage === last.stage && time - last.time < PROGRESS_INTERVAL_MS) return;
    last = { stage: progress.stage, time };
    send({ progress });
  };
}
