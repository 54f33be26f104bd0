import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { readText } from '#support/campaigns.js';
import { ROOT } from '#support/cli.js';

const topics = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const pages = ['README.md', 'srslte-patches/README.md', ...topics.map((name) => `docs/${name}`)];

const anchorsOf = (file) =>
  Array.from(readText(file).matchAll(/^#+ (.+)$/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

t.test('every link between pages leads somewhere', async (t) => {
  const broken = pages.flatMap((page) =>
    Array.from(readText(ROOT, page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)).flatMap(
      ([link, path, anchor]) => {
        const file = path ? join(ROOT, dirname(page), path) : join(ROOT, page);
        return existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)) ? [] : `${page}: ${link}`;
      },
    ),
  );
  t.same(broken, []);
});

t.test('the README lists every page', async (t) => {
  t.same(
    topics.filter((name) => !readText(ROOT, 'README.md').includes(`(docs/${name})`)),
    [],
  );
});

t.test('every page opens with a task and a command', async (t) => {
  const opening = /^# .+\n\n(?:[^#`|\n].*\n|`[^`].*\n)+\n```(?:sh|console)\n/;
  t.same(
    topics.filter((name) => !opening.test(readText(ROOT, 'docs', name))),
    [],
  );
});

t.test('the examples that the pages name exist', async (t) => {
  const named = pages.flatMap((page) => readText(ROOT, page).match(/\bexamples\/[\w/.-]*\w/g) ?? []);
  t.same(
    named.filter((path) => !existsSync(join(ROOT, path))),
    [],
  );
});
