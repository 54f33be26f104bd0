import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { Child } from '#dist/radios/process/child.js';
import { hostOf } from '#dist/radios/process/host.js';
import { script } from '#dist/radios/process/run.js';
import { ROOT, scratchFolder, userEnvironment } from '#support/cli.js';
import { needsDropbear, startDropbear } from '#support/dropbear.js';
import { eventually, processesWith } from '#support/processes.js';

const PATIENT = { deadlineS: 60 };
/** Ignores every signal that can be ignored, as does the child that it starts. Both carry the mark "$1". */
const STUBBORN = `trap "" INT TERM HUP PIPE; sh -c 'while :; do sleep 1; done' "$1" & echo up; while :; do sleep 1; done`;

const PLACES = [
  { place: 'here', needs: {}, reach: async () => undefined },
  { place: 'over ssh', needs: needsDropbear, reach: async (t) => (await startDropbear(t)).ssh },
  {
    place: 'over ssh, on BusyBox without setsid',
    needs: needsDropbear,
    reach: async (t) => (await startDropbear(t, { busybox: true, without: ['setsid'] })).ssh,
  },
];

/** A process that stands for locbed, with one stubborn child up. */
async function startController(t, ssh, mark, orphanS) {
  const source = `
    import { Child } from '#dist/radios/process/child.js';
    import { hostOf } from '#dist/radios/process/host.js';
    const { ssh, argv, orphanS } = JSON.parse(process.env.JOB);
    await new Child(hostOf(ssh, '.'), argv, { graceS: 1, orphanS }).waitFor(/up/, { deadlineS: 60 });
    process.on('SIGUSR2', () => { throw new Error('crash'); });
    console.log('up');`;
  const env = userEnvironment({ JOB: JSON.stringify({ ssh, argv: script(STUBBORN, mark), orphanS }) });
  const controller = spawn(process.execPath, ['--input-type=module', '-e', source], { cwd: ROOT, env });
  t.teardown(() => controller.kill('SIGKILL'));
  await once(controller.stdout, 'data');
  return controller;
}

t.setTimeout(300_000);
t.jobs = PLACES.length;
for (const { place, needs, reach } of PLACES) {
  t.test(`a child ${place}`, { ...needs, timeout: 300_000 }, async (t) => {
    const ssh = await reach(t);
    const host = hostOf(ssh, '.');
    t.jobs = 4;

    t.test('is asked first, and keeps its own status and log', async (t) => {
      const logFile = join(scratchFolder(t), 'child.log');
      const polite = 'trap "echo bye; exit 7" TERM; echo "up $WORD in $PWD"; while :; do sleep 1; done 2>&-';
      const child = new Child(host, script(polite), {
        logFile,
        directory: '/',
        environment: { WORD: 'a b' },
        graceS: 30,
      });
      await child.waitFor(/up/, PATIENT);
      t.ok(child.running);
      await Promise.all([child.stop(), child.stop()]);
      t.equal(await child.exited, 7);
      t.equal(readFileSync(logFile, 'utf8'), 'up a b in /\nbye\n');
    });

    t.test('that crashes is reported with its output, and takes its own children with it', async (t) => {
      const mark = randomUUID();
      const crash = `sh -c 'while :; do sleep 1; done' "$1" & echo no radio >&2; kill -KILL $$`;
      const child = new Child(host, script(crash, mark), { name: 'eNB' });
      await t.rejects(child.waitFor(/ready/, PATIENT), {
        message: /^eNB on .* ended with status 137\n {2}\| no radio$/,
      });
      t.ok(await eventually(() => processesWith(mark).length === 0));
    });

    t.test('that hangs and ignores signals misses its deadline and is killed', async (t) => {
      const mark = randomUUID();
      const child = new Child(host, script(STUBBORN, mark), { graceS: 1 });
      await child.waitFor(/up/, PATIENT);
      await t.rejects(child.waitFor(/ready/, { deadlineS: 0.05 }), {
        message: /was not ready within 0.05 s\n {2}\| up/,
      });
      await child.stop();
      t.equal(await child.exited, 137);
      t.ok(await eventually(() => processesWith(mark).length === 0));
    });

    t.test('outlives the orphan time while locbed is well', async (t) => {
      const child = new Child(host, script('sleep 7; echo done'), { orphanS: 4 });
      await child.finish(PATIENT);
      t.equal(child.stdout, 'done\n');
    });

    for (const [fate, signal] of Object.entries({
      'Ctrl-C': 'SIGINT',
      'a crash': 'SIGUSR2',
      'kill -9': 'SIGKILL',
      'a hang': 'SIGSTOP',
    })) {
      t.test(`is gone after ${fate} of locbed`, async (t) => {
        const mark = randomUUID();
        const controller = await startController(t, ssh, mark, signal === 'SIGSTOP' ? 4 : 600);
        t.ok(processesWith(mark).length >= 3, 'the guard, the child and its child are up');
        controller.kill(signal);
        await eventually(() => processesWith(mark).length === 0);
        t.same(processesWith(mark), []);
      });
    }
  });
}

t.test('a child ends when its guard is killed', async (t) => {
  const mark = randomUUID();
  const child = new Child(hostOf(undefined, '.'), script(STUBBORN, mark), { graceS: 1 });
  await child.waitFor(/up/, PATIENT);
  const childrenOf = (parent) => processesWith(mark).filter(({ parentPid }) => parentPid === parent);
  const [guard] = childrenOf(process.pid);
  // The child can be up before the guard has started the two halves of its watch.
  await eventually(() => childrenOf(guard.pid).length === 3);
  process.kill(guard.pid, 'SIGKILL');
  await child.exited;
  t.ok(await eventually(() => processesWith(mark).length === 0));
});
