import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { ROOT, scratchFolder, userEnvironment } from '#support/cli.js';
import { hasPythonModules, needs } from '#support/data.js';

const RUNNER = join(ROOT, 'scripts/test.js');
const OUTPUTS = {
  passes: 'console.log("ok 1\\n1..1")',
  skips: 'console.log("    ok 1 - a # SKIP needs a thing\\nok 1\\n1..1")',
  fails: 'console.log("not ok 1 - the sum\\n1..1")',
  crashes: 'console.log("ok 1\\n1..1"); process.exit(1)',
  stops: 'console.log("ok 1")',
};

t.test('a run fails with any file, lists those that skip, and can refuse a skip', async (t) => {
  const folder = scratchFolder(t);
  const path = (name) => join(folder, name);
  for (const [name, text] of Object.entries(OUTPUTS)) writeFileSync(path(name), text);
  const run = (names, ...flags) =>
    spawnSync(process.execPath, [RUNNER, ...names.map(path), ...flags], {
      encoding: 'utf8',
      env: userEnvironment(),
    });
  const lenient = run(['passes', 'skips'], '--list-skipped', path('list'));
  t.match(lenient, { status: 0, stdout: /Skipped 1: needs a thing\n2 of 2/ });
  t.same(JSON.parse(readFileSync(path('list'), 'utf8')), { [path('skips')]: [] });
  t.match(run(Object.keys(OUTPUTS), '--may-skip', 'srsRAN'), { status: 1, stdout: /the sum[^]*1 of 5 files passed/ });
});

t.test('a second run takes up what the first skipped, and nothing else', async (t) => {
  const [file, list, log] = ['both.mjs', 'list', 'log'].map((name) => join(scratchFolder(t), name));
  writeFileSync(
    file,
    `import { appendFileSync } from 'node:fs';
    import t from ${JSON.stringify(import.meta.resolve('tap'))};
    const ran = (name) => async () => appendFileSync(${JSON.stringify(log)}, name);
    const skip = !process.env.THING && 'needs a thing';
    t.test('whole (a + b)', ran('a'));
    t.test('skipped', { skip }, ran('b'));
    t.test('nested', async (t) => t.test('whole (a + b)', { skip }, ran('c')));
    if (!skip) t.test('new', ran('d'));`,
  );
  const run = (words, env) => spawnSync(process.execPath, [RUNNER, ...words], { env: userEnvironment(env) }).status;
  t.equal(run([file, '--list-skipped', list]), 0);
  t.equal(run(['--run-skipped', list, '--may-skip', 'nothing'], { THING: '1' }), 0);
  t.equal(readFileSync(log, 'utf8'), 'abcd');
});

t.test("the project's folders do not pass for Python modules", needs(hasPythonModules('json'), 'Python'), async (t) => {
  process.chdir(ROOT);
  t.notOk(hasPythonModules('kernels'));
});
