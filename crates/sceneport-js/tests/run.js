// Packs dist/, installs the package outside the checkout, builds the page, and runs the tests.
// Arguments name the test files, and are by default all.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const folder = join(import.meta.dirname, '..');
const outside = mkdtempSync(join(tmpdir(), 'sceneport npm é '));
const npm = (cwd, ...words) => execFileSync('npm', [...words, '--loglevel=error'], { cwd, encoding: 'utf8' }).trim();

try {
  const archive = npm(folder, 'pack', '--pack-destination', outside).split('\n').at(-1);
  writeFileSync(join(outside, 'package.json'), '{ "private": true, "type": "module" }');
  npm(outside, 'install', '--offline', '--no-audit', '--no-fund', `./${archive}`);
  // So that the entries are found as a program finds them.
  writeFileSync(join(outside, 'entries.js'), "export * as full from 'sceneport'; export * as light from 'sceneport/light';");
  npm(folder, 'run', 'page');

  const all = readdirSync(import.meta.dirname).filter((name) => name.endsWith('.test.js'));
  const files = process.argv.length > 2 ? process.argv.slice(2) : all.map((name) => join('tests', name));
  const words = ['--test', '--test-concurrency=1', '--test-reporter=spec', ...files];
  const env = { ...process.env, SCENEPORT_INSTALLED: outside };
  process.exitCode = spawnSync(process.execPath, words, { cwd: folder, env, stdio: 'inherit' }).status ?? 1;
} finally {
  rmSync(outside, { recursive: true });
}
