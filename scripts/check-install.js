// Tries the last commit as a new user would: the README's commands in a fresh clone, then installs of the packed
// archive and of the git URL. It downloads packages, so it is a step of CI and not one of the tests.
import assert from 'node:assert/strict';
import { exec } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { ROOT } from './source-digest.js';

/** CI runs the tests as a step of its own, and the benchmarks need a quiet machine. */
const NOT_RUN = ['npm test', 'npm run bench'];
const SHIPPED = [
  'dist/index.d.ts',
  'dist/campaign.schema.json',
  'dist/dsp/kernels.wasm',
  'dist/core/worker-entry.js',
  'gnuradio/lmu.py',
  'srslte-patches/srs.patch',
];
const TYPED_PROGRAM = `import { loadCampaign, runCampaign, type SummaryRow } from 'locbed';
const rows: SummaryRow[] = (await runCampaign(loadCampaign('campaign.yaml'), { directory: 'typed' })).summary;
// @ts-expect-error The types are real.
rows[0].medianFeet;
`;

const scratch = mkdtempSync(join(tmpdir(), 'locbed-install-'));
const clone = join(scratch, 'clone');
const env = {
  ...process.env,
  // What the README installs globally goes here.
  npm_config_prefix: join(scratch, 'global'),
  npm_config_prefer_offline: 'true',
  PATH: [join(scratch, 'global', 'bin'), process.env.PATH].join(delimiter),
};

/**
 * @param {string} cwd
 * @param {string} command
 * @param {Record<string, string>} [variables]
 * @returns {Promise<string>}
 */
async function shell(cwd, command, variables = {}) {
  console.log(`$ ${command}`);
  const running = promisify(exec)(command, { cwd, env: { ...env, ...variables } });
  running.child.stdin.end();
  return (await running).stdout;
}

async function followReadme() {
  await shell(scratch, 'git clone --quiet "$SOURCE" clone', { SOURCE: ROOT });
  const blocks = readFileSync(join(clone, 'README.md'), 'utf8').matchAll(/```console\n(.*?)\n```/gs);
  const commands = [...blocks].flatMap(([, block]) => block.split('\n').map((line) => line.replace(/\s+#.*/, '')));
  assert(commands.includes('npm run demo') && commands.includes('npm test'));
  for (const command of commands.filter((line) => !NOT_RUN.includes(line))) console.log(await shell(clone, command));
}

/**
 * Installs into an empty folder, and runs the starter campaign there.
 * @param {string} name
 * @param {string} source
 * @param {string} [flags]
 * @returns {Promise<string>} The folder.
 */
async function installAndRun(name, source, flags = '') {
  const folder = join(scratch, name);
  mkdirSync(folder);
  await shell(folder, `npm install --prefix . ${flags} "$SOURCE"`, { SOURCE: source });
  for (const file of SHIPPED) assert(existsSync(join(folder, 'node_modules/locbed', file)), `${file} is shipped`);
  await shell(folder, 'npx --no locbed init');
  const { results, report } = JSON.parse(await shell(folder, 'npx --no locbed run campaign.yaml --json --jobs 2'));
  assert(results.every(({ scored, failed }) => scored > 0 && failed === 0) && existsSync(report));
  return folder;
}

/** Packs the clone that the README's commands have built. */
async function useArchive() {
  const archive = (await shell(clone, 'npm pack --silent')).trim().split('\n').at(-1);
  const folder = await installAndRun('from-archive', join(clone, archive), '--omit=optional');
  assert(!existsSync(join(folder, 'node_modules/zeromq')) && !existsSync(join(folder, 'node_modules/usb')));
  cpSync(join(folder, 'node_modules/locbed/examples/outside'), join(folder, 'outside'), { recursive: true });
  writeFileSync(join(folder, 'outside/package.json'), '{ "type": "module" }');
  await shell(folder, 'npx --no locbed run outside/campaign.yaml');
  writeFileSync(join(folder, 'program.mts'), TYPED_PROGRAM);
  const tsc = '"$MODULES/.bin/tsc" --noEmit --strict --module nodenext --target es2023 program.mts';
  await shell(folder, tsc, { MODULES: join(clone, 'node_modules') });
}

const outcomes = await Promise.allSettled([
  followReadme().then(useArchive),
  installAndRun('from-git', `git+${pathToFileURL(ROOT)}`),
]);
rmSync(scratch, { recursive: true, force: true });
for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
console.log('The README, the archive and the git URL all work.');
