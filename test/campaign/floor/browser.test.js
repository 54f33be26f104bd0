import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { startLivePage } from '#dist/report/live/server.js';
import { writeReport } from '#dist/report/write-report.js';
import { needsBrowser, openPage, startBrowser } from '#support/browser.js';
import { readText } from '#support/campaigns.js';
import { scratchFolder } from '#support/cli.js';
import { madeUpRun, somePoints } from '#support/made-up-run.js';

const planCalling = (
  url,
) => `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 10" onload="fetch('${url}/onload')">
  <style>@import url(${url}/style);</style><script>fetch('${url}/script')</script>
  <rect width="10" height="10" fill="red"/><image href="${url}/image" width="1" height="1"/>
  <foreignObject width="1" height="1"><iframe xmlns="http://www.w3.org/1999/xhtml" src="${url}/frame"/></foreignObject>
</svg>`;

t.test('an SVG plan runs no script and fetches nothing', needsBrowser, async (t) => {
  const calls = new Set();
  const server = createServer((request, response) => (calls.add(request.url), response.end())).listen(0, '127.0.0.1');
  t.teardown(() => (server.close(), server.closeAllConnections()));
  await once(server, 'listening');
  const plan = planCalling(`http://127.0.0.1:${server.address().port}`);
  const out = scratchFolder(t);
  writeFileSync(join(out, 'plan.svg'), plan);
  const results = madeUpRun({ points: somePoints(3) });
  // The pages must be safe by themselves, so they get the plan with all that reading it has taken out.
  const dataUrl = `data:image/svg+xml;base64,${Buffer.from(plan).toString('base64')}`;
  results.floor = { ...results.floor, picture: { dataUrl, widthM: 10, depthM: 10 } };
  writeReport(results, out);
  const live = await startLivePage({ port: 0, directory: out });
  t.teardown(() => live.close());
  live.update({ results: () => results, activity: 'Finished', remaining: 0, finished: true });

  const browser = await startBrowser(t);
  const figure = readdirSync(join(out, 'figures')).find((name) => readText(out, 'figures', name).includes(dataUrl));
  const files = ['report.html', `figures/${figure}`].map((name) => pathToFileURL(join(out, name)).href);
  for (const url of [...files, live.url]) {
    const { page, problems } = await openPage(browser, url);
    await page.locator('use[*|href^="#picture"]').first().waitFor({ state: 'attached' });
    // Painting is what makes a browser read the picture.
    await page.screenshot();
    t.same([...calls, ...problems], [], url);
    await page.close();
  }

  await openPage(browser, pathToFileURL(join(out, 'plan.svg')).href);
  while (calls.size < 5) await once(server, 'request');
  t.same(
    [...calls].sort(),
    ['/frame', '/image', '/onload', '/script', '/style'],
    'opened by itself, the plan does both',
  );
});
