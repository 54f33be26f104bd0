// Makes docs/report.png from a run of the demo: node scripts/report-picture.js RUN_DIRECTORY
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { openPage, startBrowser } from '../test/support/browser.js';
import { ROOT } from './source-digest.js';

if (!process.argv[2]) {
  console.error('Name a run of the demo: node scripts/report-picture.js RUN_DIRECTORY');
  process.exit(2);
}

/** Leaves the header, the first row of CDFs and the first row of floor plans. */
const STYLE = `
body { padding-bottom: 4px; }
nav, h2, figcaption, section:not(#position-error, #floor-plan), section > :not(.figures), figure:nth-child(n + 4) { display: none; }
`;

const browser = await startBrowser({ teardown() {} });
const { page } = await openPage(browser, pathToFileURL(resolve(process.argv[2], 'report.html')).href);
await page.addStyleTag({ content: STYLE });
await page.locator('body').screenshot({ path: join(ROOT, 'docs/report.png') });
await browser.close();
