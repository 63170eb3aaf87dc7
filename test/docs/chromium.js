import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { ROOT } from '../support/process.js';

const AXE = readFileSync(`${ROOT}node_modules/axe-core/axe.min.js`, 'utf8');

export function launchChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM_PATH ?? onPath.find(existsSync);
  if (!executablePath) throw new Error('Chromium is not on PATH. Install it, or set CHROMIUM_PATH.');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** `trouble` gathers its script errors, breaches of the content-security policy and requests to other hosts. */
export async function watchedPage(browser, viewport) {
  const [page, trouble] = [await browser.newPage({ viewport }), []];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (line) => /Content Security Policy/.test(line.text()) && trouble.push(line.text()));
  await page.route(
    ({ protocol, hostname }) => protocol !== 'blob:' && hostname !== '127.0.0.1',
    (route) => (trouble.push(route.request().url()), route.abort()),
  );

  /** Holds the page to axe. With TEST_SCREENSHOTS, it is also saved in that folder. */
  async function inspect(name) {
    const folder = process.env.TEST_SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: name.startsWith('resident') });
    if (!(await page.evaluate('"axe" in window'))) await page.evaluate(AXE);
    const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
    expect(violations.map(({ id, nodes }) => `${name}, ${id}: ${nodes[0].html}`)).toEqual([]);
  }
  return { page, trouble, inspect };
}
