import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readCsv, readJson, writeCampaign } from '#support/campaigns.js';
import { locbed, scratchFolder, startLocbed } from '#support/cli.js';
import { needs } from '#support/data.js';
import { needsDropbear, startDropbear } from '#support/dropbear.js';
import { hasGnuRadio } from '#support/flowgraph.js';
import { eventually, processesWith } from '#support/processes.js';
import { labCampaign, standInSrsran } from '#support/srsran.js';

const SLOW = { timeout: 600_000 };
const needsTestbed = needs(
  hasGnuRadio() &&
    spawnSync('unshare', ['--net', '--map-root-user', 'sh', '-c', 'PATH=$PATH:/usr/sbin:/sbin ip link set lo up'])
      .status === 0,
  'GNU Radio, iproute2 and network namespaces',
);

function recordingsIn(out) {
  try {
    return readdirSync(out, { recursive: true }).filter((name) => name.endsWith('enb.sigmf-meta')).length;
  } catch {
    // The run has not made the folder yet, or has just renamed one in it.
    return 0;
  }
}

t.setTimeout(600_000);
t.jobs = 3;

t.test(
  'the virtual testbed, with stand-ins for srsRAN and the real flowgraph',
  { ...SLOW, ...needsTestbed },
  async (t) => {
    const { folder: srsran } = standInSrsran(t);
    const deadlines = { silenceS: 120 };
    const settings = { virtual: true, transmit: false, soundings: 35, emulation: { clockOffsetPpm: 1 }, deadlines };
    const walks = [{ name: 'dash', route: [[12, 25], [15, 21]], speedMPerS: 15, tracker: 'none' }]; // prettier-ignore
    const lmu = { soundings: 2, sampleRateHz: 6.25e6 };
    const { folder, file, out } = writeCampaign(t, { ...labCampaign(srsran, { ...settings, lmu }), walks });
    const env = { XDG_CACHE_HOME: scratchFolder(t), TMPDIR: scratchFolder(t) };
    const stored = join(folder, 'stored');
    t.match(await locbed(['calibrate', file, '--radio', 'lte', '--out', stored], { env }), { status: 0 });

    // As if the third channel had come up a quarter turn away when that was measured.
    const calibration = readJson(stored, 'calibration.json');
    calibration.chains.phasesDeg[2] = calibration.chains.phasesDeg[2].map((phaseDeg) => phaseDeg + 90);
    writeFileSync(join(stored, 'calibration.json'), JSON.stringify(calibration));
    const run = (...more) =>
      startLocbed(['run', file, '--jobs', '1', '--set', 'radios.lte.calibration=stored', ...more], { env });
    const { child, output, done } = run('--out', out);
    await eventually(() => /jumped/.test(output.stderr) || child.exitCode !== null, 300);
    const flowgraph = processesWith(env.TMPDIR).find(({ commandLine }) => commandLine.startsWith('/usr/bin/python3'));
    process.kill(flowgraph.pid, 'SIGKILL');
    t.match(await done, { status: 0, stderr: /jumped by multiples of 90°.*, -(89|90|91)°, [^]*The LMU has ended/ });
    t.match(readJson(out, 'manifest.json'), {
      radios: [{ simulated: true }],
      calibrations: [{ verdict: 'jumped' }, { verdict: 'same' }],
    });
    // One sample of this cell is 26 m of range: only the clock's drift and the average get below it.
    const errorsM = readCsv(out, 'fixes.csv').map(({ error_m }) => parseFloat(error_m));
    t.ok(errorsM.length === 3 && errorsM.every((errorM) => errorM < 4), `errors of ${errorsM} m`);

    const refused = await run('--out', join(folder, 'other'), '--set', 'radios.lte.lmu.sampleRateHz=5000000').done;
    t.match(refused, { status: 2, stderr: /holds for sampleRateHz 6250000 \(now 5000000\)/ });
    t.same([...processesWith(srsran), ...processesWith(env.TMPDIR), ...readdirSync(env.TMPDIR)], []);
  },
);

for (const [signal, status] of Object.entries({ SIGINT: 1, SIGKILL: null })) {
  t.test(
    `after ${signal} nothing is left over ssh, and finished points are kept`,
    { ...SLOW, ...needsDropbear },
    async (t) => {
      const { folder: srsran } = standInSrsran(t);
      const temporary = scratchFolder(t);
      const { ssh } = await startDropbear(t, { environment: { TMPDIR: temporary } });
      const points = { grid: { fromM: [1, 1], toM: [50, 2], stepM: 1 } };
      const { file, out } = writeCampaign(t, {
        ...labCampaign(srsran, { enb: { ssh }, ue: { ssh }, settleS: 0.5 }),
        points,
      });
      const { child, done } = startLocbed(['run', file, '--out', out, '--jobs', '1'], { input: '4\n' });
      await eventually(() => recordingsIn(out) > 1 || child.exitCode !== null, 300);
      t.ok(processesWith(srsran).length > 3, 'the cell is up');

      child.kill(signal);
      t.match(await done, { status });
      t.ok(await eventually(() => processesWith(srsran).length + readdirSync(temporary).length === 0));
      await locbed(['analyze', out, '--jobs', '1']);
      t.match(readCsv(out, 'fixes.csv')[0], { point: 'p1' });
    },
  );
}
