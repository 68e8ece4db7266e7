// Shows a model in headless Chromium, clicks on it, and prints the GUIDs that the page finds.
//
//   node pick.mjs JOB.json
//
// The job has `page` (three.html or cesium.html), `file`, `anchor`, `screenshot`, `overview` and
// `views`. The middle of each view is clicked. $CHROMIUM names the browser, if it is not on the PATH.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { basename, delimiter, dirname, extname, join } from 'node:path';

import { chromium } from 'playwright-core';

const LOOPBACK = '127.0.0.1';
const SIZE = { width: 800, height: 500 };
const TIME_LIMIT_MS = 300_000;
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.json': 'application/json', '.wasm': 'application/wasm' };

const job = JSON.parse(await readFile(process.argv[2], 'utf8'));

/** Serves this folder, and the model's under /model/. A parsed URL has no `..` left in it. */
const server = createServer(async (request, response) => {
  const { pathname } = new URL(request.url, `http://${LOOPBACK}`);
  const ofModel = pathname.match(/^\/model\/(.*)/);
  const path = ofModel ? join(dirname(job.file), ofModel[1]) : join(import.meta.dirname, pathname);
  const body = await readFile(path).catch(() => undefined);
  const status = pathname === '/favicon.ico' ? 204 : body ? 200 : 404;
  response.writeHead(status, { 'content-type': TYPES[extname(path)] ?? 'application/octet-stream' }).end(body);
});
await new Promise((listening) => server.listen(0, LOOPBACK, listening));

const folders = process.env.PATH.split(delimiter);
const candidates = ['chromium', 'chromium-browser'].flatMap((name) => folders.map((folder) => join(folder, name)));
const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
if (!executablePath) throw new Error('chromium is not on the PATH; install it, or set $CHROMIUM');
const browser = await chromium.launch({
  executablePath,
  args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--disable-quic', `--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE ${LOOPBACK}`],
});
const timer = setTimeout(() => browser.close(), TIME_LIMIT_MS);
try {
  const page = await browser.newPage({ viewport: SIZE });
  page.setDefaultTimeout(TIME_LIMIT_MS);
  const errors = [];
  page.on('pageerror', (error) => errors.push(String(error)));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  await page.goto(`http://${LOOPBACK}:${server.address().port}/${job.page}`);

  const began = performance.now();
  await page.evaluate((model) => show(model), { url: `model/${basename(job.file)}`, anchor: job.anchor });
  await page.evaluate((view) => look(view), job.overview);
  await page.screenshot({ path: job.screenshot });
  const seconds = (performance.now() - began) / 1000;
  const picked = [];
  for (const view of job.views) {
    await page.evaluate((view) => ((window.picked = undefined), look(view)), view);
    await page.mouse.click(SIZE.width / 2, SIZE.height / 2);
    await page.waitForFunction(() => window.picked !== undefined, undefined, { polling: 20 });
    picked.push(await page.evaluate(() => window.picked));
  }
  console.log(JSON.stringify({ picked, errors, seconds }));
} finally {
  clearTimeout(timer);
  await browser.close();
  server.close();
}
