import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { judgeUsb } from '#dist/radios/doctor/usb.js';
import { freePort } from '#dist/radios/process/free-port.js';
import { localHost } from '#dist/radios/process/host.js';
import { writeCampaign } from '#support/campaigns.js';
import { locbed, scratchFolder } from '#support/cli.js';
import { needsDropbear, startDropbear } from '#support/dropbear.js';
import { labCampaign, standInSrsran } from '#support/srsran.js';

const about = ({ json }, subject) => json.findings.find((finding) => finding.subject.startsWith(subject));

/** An environment in which the optional packages fail to load. */
function withoutNativePackages(t) {
  const folder = scratchFolder(t);
  const hook = `export const resolve = (name, context, next) => /^(usb|zeromq)$/.test(name) ? Promise.reject(new Error('no binary')) : next(name, context);`;
  writeFileSync(join(folder, 'hook.mjs'), hook);
  writeFileSync(join(folder, 'register.mjs'), `(await import('node:module')).register('./hook.mjs', import.meta.url);`);
  return { NODE_OPTIONS: `--import=${join(folder, 'register.mjs')}` };
}

t.setTimeout(300_000);

t.test('alone, it describes this computer, also without usb and zeromq', async (t) => {
  const env = { ...withoutNativePackages(t), LOCBED_SRSRAN: standInSrsran(t, { patched: false }).folder };
  const result = await locbed(['doctor', '--json'], { env });
  t.equal(result.status, 0);
  t.match(about(result, 'ZeroMQ'), { status: 'warning', detail: 'no binary' });
  t.match(about(result, 'USB'), { status: 'warning', detail: /no binary/ });
  t.match(about(result, 'srsenb'), { status: 'warning', detail: /is not patched/, fix: /locbed patch/ });
  t.match(about(result, 'srsue'), { status: 'ok', detail: /^23.4.0, at / });
  t.ok(result.json.findings.every(({ status, fix }) => status === 'ok' || fix));
});

t.test('a run without zeromq says so', async (t) => {
  const { file, out } = writeCampaign(t, labCampaign(standInSrsran(t).folder));
  const result = await locbed(['run', file, '--out', out], { env: withoutNativePackages(t) });
  t.match(result, { status: 1, stderr: /ZeroMQ cannot be loaded: no binary. Install/ });
});

t.test('with a campaign, it looks at each computer that is named', needsDropbear, async (t) => {
  const { ssh, bin } = await startDropbear(t);
  writeFileSync(join(bin, 'old-python'), '#!/bin/sh\ncase $2 in *uhd*) echo 4.3.0;; *) echo 3.8.2;; esac', {
    mode: 0o755,
  });
  const campaign = labCampaign(standInSrsran(t).folder, {
    transmit: false,
    enb: { ssh, device: 'uhd', deviceArgs: 'addr=127.0.0.1' },
    ue: { ssh: { ...ssh, port: await freePort() } },
    lmu: { ssh, address: '127.0.0.1', python: 'old-python' },
  });
  const result = await locbed(['doctor', writeCampaign(t, campaign).file, '--json']);
  t.equal(result.status, 1);
  t.match(about(result, 'transmitting'), { radio: 'lte', status: 'warning' });
  t.match(about(result, 'srsepc on 127.0.0.1'), { status: 'ok' });
  t.match(about(result, 'srsenb'), { status: 'problem', detail: /no driver for uhd/ });
  t.match(about(result, 'GNU Radio'), { status: 'problem', detail: '3.8.2 is too old' });
  t.match(about(result, 'UHD'), { status: 'warning', detail: /jump by 90°/ });
  t.ok(result.json.findings.some(({ fix }) => /Start the ssh server/.test(fix)));
  t.notOk(about(result, 'srsue'), 'nothing more is tried where the login failed');
});

t.test('USB radios are named, with what keeps each from working', async (t) => {
  const node = join(scratchFolder(t), 'node');
  writeFileSync(node, '');
  const devices = [
    { id: '046d:c077', node, slow: true },
    { id: '2cf0:5250', node, slow: false },
    { id: '2cf0:5246', node: `${node}-closed`, slow: false },
    { id: '2cf0:5247', node, slow: true },
    { id: '2500:0020', node, slow: true },
  ];
  t.match(await judgeUsb(localHost, devices), [
    { status: 'ok', detail: 'bladeRF 2.0 micro' },
    { status: 'problem', fix: /udev/ },
    { status: 'problem', detail: /bootloader/ },
    { status: 'warning', detail: /B200 or B210 is on a USB 2 link/ },
  ]);
  t.match(await judgeUsb(localHost, devices.slice(0, 2), 'uhd'), [{ status: 'problem', detail: /none for uhd/ }]);
});
