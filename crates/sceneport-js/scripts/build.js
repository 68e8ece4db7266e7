// Builds the package into dist/.
//
//   node scripts/build.js            optimised
//   node scripts/build.js --quick    for tests: not optimised, and every library of the workspace is
//                                    compiled with every feature, which shows that all are fit for WebAssembly
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const TARGET = 'wasm32-unknown-unknown';
const CRATE = ['--package', 'sceneport-js'];
/** They need an operating system. */
const NATIVE_CRATES = ['sceneport-cli', 'sceneport-py', 'xtask'];

const folder = join(import.meta.dirname, '..');
const dist = join(folder, 'dist');
const { quick } = parseArgs({ options: { quick: { type: 'boolean' } } }).values;
const profile = quick ? 'quick' : 'wasm';

/**
 * Runs a program in the package's folder, and gives what it prints. A failure ends the build.
 * @param {string} program
 * @param {string[]} words
 * @returns {string}
 */
function run(program, words) {
  try {
    const options = { cwd: folder, maxBuffer: Infinity };
    return execFileSync(program, words, { ...options, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  } catch (error) {
    const { code, stdout } = /** @type {{ code?: string, stdout?: string }} */ (error);
    return fail(code === 'ENOENT' ? `${program} is not installed` : `${stdout ?? ''}${program} ${words[0]} failed`);
  }
}

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

/**
 * Compiles one entry's module, and writes it with its JavaScript.
 * @param {string} name
 * @param {string[]} selection
 * @param {string} builds Cargo's folder.
 */
function buildEntry(name, selection, builds) {
  run('cargo', ['build', '--lib', '--profile', profile, '--target', TARGET, ...selection]);
  const [module, bound] = [join(builds, TARGET, profile, 'sceneport_js.wasm'), join(builds, 'bindgen', profile)];
  const bindgen = ['--profile', 'quick', '--manifest-path', '../../xtask/bindgen/Cargo.toml', '--target-dir', builds];
  run('cargo', ['run', '--quiet', '--locked', ...bindgen, '--', module, bound, name]);
  copyFileSync(join(bound, `${name}_bg.wasm`), join(dist, `wasm/${name}.wasm`));
  // The script keeps one instance in its variables, so each instance gets a run of it.
  const script = readFileSync(join(bound, `${name}.js`), 'utf8');
  writeFileSync(join(dist, `wasm/${name}.js`), `export function createGlue() {\n${script}\nreturn wasm_bindgen;\n}\n`);
}

/** Lists the crates that are linked in, as some of their licences ask. */
function listCrates() {
  const tree = ['tree', ...CRATE, '--target', TARGET, '--edges', 'normal,no-proc-macro', '--prefix', 'none'];
  const lines = run('cargo', [...tree, '--format', '{p}|{l}|{r}']).trim().split('\n');
  // A crate that has a path is ours.
  const rows = new Set(lines.filter((line) => /^\S+ \S+\|/.test(line)).map((line) => line.replace(/ \(\*\)$/, '')));
  const head = '# Crates in the WebAssembly modules\n\nThey are unchanged, and Cargo fetches the source of each.\n\n';
  const table = ['Crate|Licence|Source', '---|---|---', ...[...rows].sort()].map((row) => `|${row}|\n`);
  writeFileSync(join(dist, 'CRATES.md'), head + table.join(''));
}

if (!existsSync(run('rustc', ['--print', 'target-libdir', '--target', TARGET]).trim())) {
  fail(`Rust has no target ${TARGET}; run \`rustup target add ${TARGET}\``);
}
/** @type {{ target_directory: string, packages: { name: string }[] }} */
const workspace = JSON.parse(run('cargo', ['metadata', '--no-deps', '--format-version', '1']));
const libraries = workspace.packages.filter(({ name }) => !NATIVE_CRATES.includes(name));
const everything = ['--all-features', ...libraries.map(({ name }) => `--package=${name}`)];

rmSync(dist, { recursive: true, force: true });
mkdirSync(join(dist, 'wasm'), { recursive: true });
buildEntry('full', quick ? everything : CRATE, workspace.target_directory);
buildEntry('light', [...CRATE, '--no-default-features'], workspace.target_directory);
listCrates();
run(process.execPath, ['node_modules/typescript/bin/tsc']);
