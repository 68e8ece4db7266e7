/** Joins the page's controls to the worker and the viewer. */

import type { FormatInfo, NamedFile, Options, Progress, ReportEntry } from 'sceneport';

import { runJob } from './jobs.js';
import { describeElement, describeReport } from './panels.js';
import { readModel, Viewer } from './viewer.js';

/** Few draw calls, every element pickable, and the properties as plain JSON. */
const FOR_VIEWING: Options = { web: true, properties: 'sidecar' };
/** How long a download has to start before its address is given up. */
const DOWNLOAD_MS = 60_000;

function byId<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

const picker = byId<HTMLInputElement>('picker');
const formatChoice = byId<HTMLSelectElement>('format');
const progressBar = byId<HTMLProgressElement>('progress');

let viewer: Viewer | undefined;
/** The files of the model that is shown. */
let opened: File[] = [];
let running: AbortController | undefined;

/** Runs one piece of work in place of any other, with its progress and its failure on the page. */
async function attempt(subject: string, work: (signal: AbortSignal) => Promise<string>): Promise<void> {
  running?.abort();
  const own = (running = new AbortController());
  byId('error').hidden = true;
  byId('working').hidden = false;
  showProgress({ stage: 'starting', done: 0, total: 0 });
  const status = await work(own.signal).catch((error: unknown) => {
    if (own.signal.aborted) return 'Cancelled.';
    showError(`${subject}: ${error instanceof Error ? error.message : String(error)}`);
    return '';
  });
  if (running !== own) return;
  byId('working').hidden = true;
  byId('status').textContent = status;
}

function showError(message: string): void {
  byId('error').textContent = message;
  byId('error').hidden = false;
}

function showProgress({ stage, done, total }: Progress): void {
  byId('status').textContent = total > 0 ? `${stage}: ${String(done)} of ${String(total)}` : `${stage}…`;
  if (total > 0) progressBar.value = done / total;
  else progressBar.removeAttribute('value');
}

function showReport(title: string, entries: ReportEntry[]): void {
  byId('report-title').textContent = title;
  byId('report').replaceChildren(...describeReport(entries));
}

function offerFormats(formats: FormatInfo[]): void {
  const written = formats.filter(({ writes }) => writes).sort((a, b) => a.name.localeCompare(b.name));
  const choices = written.map(({ name, extensions: [extension] }) => new Option(`${name} (.${String(extension)})`, extension));
  formatChoice.replaceChildren(...choices);
  formatChoice.value = 'glb';
}

function open(files: File[]): void {
  if (files.length === 0) return;
  void attempt(`Cannot open ${files.map(({ name }) => name).join(', ')}`, async (signal) => {
    const outcome = await runJob({ files, extension: 'glb', options: FOR_VIEWING, zip: false }, signal, showProgress);
    const [glb, sidecar] = outcome.files;
    const model = await readModel(glb.bytes, sidecar?.bytes);
    signal.throwIfAborted();

    opened = files;
    if (formatChoice.length === 0) offerFormats(outcome.formats);
    byId('welcome').hidden = true;
    byId('panel').hidden = false;
    byId('element').replaceChildren(...describeElement(undefined));
    showReport('Report of opening', outcome.report);
    try {
      viewer ??= new Viewer(byId('view'), (element) => byId('element').replaceChildren(...describeElement(element)));
      viewer.show(model);
    } catch (error) {
      showError(`The model cannot be shown, but it can be downloaded: ${String(error)}`);
    }
    return `${outcome.models.join(', ')}: ${(outcome.triangles ?? 0).toLocaleString('en')} triangles`;
  });
}

function download(): void {
  const extension = formatChoice.value;
  void attempt(`Cannot write .${extension}`, async (signal) => {
    const { files: [file], report } = await runJob({ files: opened, extension, options: {}, zip: true }, signal, showProgress);
    showReport(`Report of ${file.name}`, report);
    save(file);
    return `Wrote ${file.name}: ${file.bytes.length.toLocaleString('en')} bytes`;
  });
}

function save({ name, bytes }: NamedFile): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_MS);
}

byId('open').addEventListener('click', () => picker.click());
byId('cancel').addEventListener('click', () => running?.abort());
picker.addEventListener('change', () => {
  open([...(picker.files ?? [])]);
  // Or choosing the same file again would be no change.
  picker.value = '';
});
byId('save').addEventListener('submit', (event) => {
  event.preventDefault();
  download();
});
addEventListener('dragover', (event) => {
  event.preventDefault();
  document.body.classList.add('dragging');
});
addEventListener('dragleave', () => document.body.classList.remove('dragging'));
addEventListener('drop', (event) => {
  event.preventDefault();
  document.body.classList.remove('dragging');
  open([...(event.dataTransfer?.files ?? [])]);
});
