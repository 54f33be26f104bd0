// Runs each test file in a plain Node process, and says what was skipped and why. tap's own runner is not used: its
// loaders and its build step cost about a second a file.
//
//   node scripts/test.js [FILE...] [--list-skipped OUT.json] [--run-skipped IN.json] [--may-skip REGEXP]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from './source-digest.js';

/** Some tests mostly wait for other programs. */
const JOBS = availableParallelism() + 1;
/** tap fails a test after this long, unless the test sets its own limit. */
const TIMEOUT_S = 300;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    // Takes each file in which a test was skipped, with the names of its tests that ran whole.
    'list-skipped': { type: 'string' },
    // Runs the rest of such a list's files.
    'run-skipped': { type: 'string' },
    // A skip for any other reason is a failure.
    'may-skip': { type: 'string', default: '' },
  },
});

/**
 * Slow files should not be the last to start: first come those that run the command line, and then the long ones.
 * @returns {string[]}
 */
function allTestFiles() {
  const names = readdirSync(join(ROOT, 'test'), { recursive: true }).filter((name) => name.endsWith('.test.js'));
  const files = names.map((name) => {
    const source = readFileSync(join(ROOT, 'test', name), 'utf8');
    return { file: join('test', name), runsCommand: /\b(locbed|startLocbed)\(/.test(source), length: source.length };
  });
  return files.sort((a, b) => b.runsCommand - a.runsCommand || b.length - a.length).map(({ file }) => file);
}

/**
 * The top-level tests that passed with no skip in them. tap prints each one's own line after those of its parts.
 * @param {string} output
 * @returns {string[]}
 */
function wholeTests(output) {
  const tests = Array.from(output.matchAll(/[^]*?^ok \d+ - (.*?)(?: # .*)?$/gm), ([text, name]) => ({ text, name }));
  const skipping = new Set(tests.filter(({ text }) => text.includes('# SKIP')).map(({ name }) => name));
  return tests.map(({ name }) => name).filter((name) => !skipping.has(name));
}

/**
 * The variables by which tap leaves out the top-level tests of these names.
 * @param {string[]} names
 * @returns {Record<string, string>}
 */
function leavingOut(names) {
  if (names.length === 0) return {};
  const patterns = names.map((name) => name.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return { TAP_GREP: `^(${patterns.join('|')})$`, TAP_INVERT: '1', TAP_FILTER_QUIETLY: '1' };
}

/**
 * @param {string} file
 * @param {string[]} leftOut
 * @returns {Promise<{file: string, passed: boolean, skipReasons: string[], whole: string[]}>}
 */
async function runFile(file, leftOut = []) {
  const startMs = Date.now();
  const env = { TAP_TIMEOUT: String(TIMEOUT_S), ...process.env, ...leavingOut(leftOut) };
  // No test speaks TLS, and reading extra certificates would double the time that each of their processes takes to start.
  delete env.NODE_EXTRA_CA_CERTS;
  const child = spawn(process.execPath, [file], { cwd: ROOT, env, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  const [status] = await once(child, 'close');

  const skipReasons = Array.from(output.matchAll(/^ *(?:ok |1\.\.0).*# SKIP ?(.*)$/gm), ([, reason]) => reason);
  const refused = skipReasons.filter((reason) => !new RegExp(flags['may-skip']).test(reason));
  // A file that stops early, as on a promise that never settles, prints no plan.
  const passed = status === 0 && /^1\.\.\d+/m.test(output) && !/^not ok /m.test(output) && refused.length === 0;
  const skips = skipReasons.length > 0 ? `, ${skipReasons.length} skipped` : '';
  console.log(`${passed ? 'ok  ' : 'FAIL'} ${file} (${((Date.now() - startMs) / 1000).toFixed(1)} s${skips})`);
  for (const reason of new Set(refused)) console.log(`     This run may not skip a test that ${reason}`);
  if (!passed) console.log(output.replace(/^ *(ok \d|1\.\.\d|# Subtest|$).*\n/gm, ''));
  return { file, passed, skipReasons, whole: passed ? wholeTests(output) : [] };
}

const listed = flags['run-skipped'] && JSON.parse(readFileSync(flags['run-skipped'], 'utf8'));
const waiting = listed ? Object.keys(listed) : positionals.length > 0 ? positionals : allTestFiles();
const results = [];
await Promise.all(
  Array.from({ length: JOBS }, async () => {
    for (let file; (file = waiting.shift());) results.push(await runFile(file, listed?.[file]));
  }),
);

const reasons = results.flatMap(({ skipReasons }) => skipReasons);
console.log();
for (const reason of new Set(reasons))
  console.log(`Skipped ${reasons.filter((one) => one === reason).length}: ${reason}`);
if (flags['list-skipped']) {
  const skipping = results.filter(({ skipReasons }) => skipReasons.length > 0);
  writeFileSync(
    flags['list-skipped'],
    JSON.stringify(Object.fromEntries(skipping.map((one) => [one.file, one.whole]))),
  );
}
const failed = results.filter(({ passed }) => !passed);
for (const { file } of failed) console.log(`Failed: ${file}`);
console.log(`${results.length - failed.length} of ${results.length} files passed.`);
process.exitCode = failed.length > 0 ? 1 : 0;
