// Headless Chromium, which can reach nothing but this machine's loopback address.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

import { chromium } from 'playwright-core';

export const LOOPBACK = '127.0.0.1';
/** Against hangs. The module of a test build is not optimised. */
export const TIME_LIMIT_MS = 300_000;

export function launch() {
  const folders = process.env.PATH.split(delimiter);
  const candidates = ['chromium', 'chromium-browser'].flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  assert.ok(executablePath, 'chromium is not on the PATH; install it, or set $CHROMIUM');
  const offline = ['--disable-quic', `--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE ${LOOPBACK}`];
  return chromium.launch({ executablePath, args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', ...offline] });
}
