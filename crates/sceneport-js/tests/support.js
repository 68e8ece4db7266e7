// The installed package, the test files, and the command line to hold the package against.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

function setting(name, advice) {
  assert.ok(process.env[name], `${name} is not set; ${advice}`);
  return process.env[name];
}

export const root = join(import.meta.dirname, '../../..');
export const installed = setting('SCENEPORT_INSTALLED', 'run `npm test`');
export const { full, light } = await import(pathToFileURL(join(installed, 'entries.js')));
const program = resolve(root, setting('SCENEPORT', 'set it to the path of the command line'));

export const testdata = (name) => join(root, 'testdata', name);
export const corpus = (name) => join(root, '../shared/corpus', name);
export const named = (path) => ({ name: basename(path), bytes: readFileSync(path) });
export const text = (name, content) => ({ name, bytes: Buffer.from(content) });
export const emptyFolder = () => mkdtempSync(join(installed, 'scratch-'));

export function commandLine(...words) {
  return execFileSync(program, words, { encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity });
}

/** The files and the report of a command that writes `target`, for which `words` has `OUT`. */
export function writtenByCommandLine(target, ...words) {
  const [folder, reportPath] = [emptyFolder(), join(emptyFolder(), 'report.json')];
  commandLine(...words.map((word) => (word === 'OUT' ? join(folder, target) : word)), '--report', reportPath);
  const found = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = found.map((entry) => join(entry.parentPath, entry.name));
  const { format, treatment, nodes, triangles, entries } = JSON.parse(readFileSync(reportPath)).conversions[0];
  const files = new Map(paths.map((path) => [relative(folder, path), readFileSync(path)]));
  return { files, format, treatment, nodes, triangles, report: entries };
}

export function assertSame(made, expected) {
  assert.deepEqual(made.files.map(({ name }) => name).sort(), [...expected.files.keys()].sort());
  for (const { name, bytes } of made.files) assert.ok(expected.files.get(name).equals(bytes), `${name} has other bytes`);
  assert.deepEqual({ ...made, files: undefined }, { ...expected, files: undefined });
}

export function assertNear(found, expected, fraction) {
  assert.ok(Math.abs(found / expected - 1) <= fraction, `${found} is not within ${fraction} of ${expected}`);
}
