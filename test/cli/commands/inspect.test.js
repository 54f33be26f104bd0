import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { inspectCapture } from '#dist/analysis/inspect.js';
import { argMax } from '#dist/dsp/statistics.js';
import { atMost, near } from '#support/assert.js';
import { locbed, scratchFolder } from '#support/cli.js';
import { axPayloads, nexmonPayload, pcapngOf, pcapOf, SENDER } from '#support/csi-captures.js';
import { framesOf, onAir, polar, saved } from '#support/csi-channels.js';

const jumping =
  ({ sequence, core }) =>
  () =>
    polar(1, sequence === 4 && core === 1 ? 1.8 : 0);
const payloads = [
  ...framesOf({ frames: 8, rx: 4 }, (at) =>
    nexmonPayload(onAir('vht80', { ...at, hardware: jumping(at) }), at),
  ).toSpliced(5, 1),
  nexmonPayload(onAir('vht80'), { mac: 'aa:aa:aa:aa:aa:aa' }),
];

t.test('--json, on gzipped pcapng from standard input', async (t) => {
  const { status, json, stderr } = await locbed(['inspect', '-', '--json'], { input: gzipSync(pcapngOf(payloads)) });
  t.same([status, stderr], [0, '']);
  t.match(json, {
    format: 'nexmon',
    chip: '4366c0',
    frames: 9,
    incompleteFrames: 1,
    tones: 256,
    rx: 4,
    tx: 1,
    transmitters: [SENDER, 'aa:aa:aa:aa:aa:aa'],
    layoutVerified: true,
    usable: { frames: 7, tones: 234, carrierHz: 5210e6, phaseJumps: 1 },
    warnings: [/^2 transmitters/, /1 incomplete frame/, /jumped in 1 of 7/],
  });
});

t.test('the table, and a page that shows names as text', async (t) => {
  const page = join(scratchFolder(t), 'plot.html');
  const { status, stdout } = await locbed(['inspect', saved(t, pcapOf(payloads), '<b>.pcap'), '--plot', page]);
  t.equal(status, 0);
  t.match(stdout, /Nexmon CSI, BCM4366c0\nFrames +9 \(1 incomplete\)[^]*Phase jumps +1[^]*warning: 2 transmitters/);
  const html = readFileSync(page, 'utf8');
  t.match(html, /<h1>&lt;b&gt;.pcap[^]*Amplitude[^]*Phase between antennas[^]*repaired jump[^]*Delay profile/);
  t.notMatch(html, /NaN/);
});

t.test('what is drawn is the channel', async (t) => {
  const paths = [
    { gain: 100, aoaDeg: 30, delayNs: 50 },
    { gain: 10, aoaDeg: 30, delayNs: 250 },
  ];
  const path = saved(
    t,
    pcapOf(framesOf({ frames: 3, rx: 2 }, (at) => nexmonPayload(onAir('vht80', { ...at, paths }), at))),
  );
  let overview;
  await inspectCapture(path, { onOverview: (given) => (overview = given) });
  const { amplitudesDb, phasesDeg, delaysNs, profilesDb } = overview;
  near(t, amplitudesDb[1][100], 40, 1, 'amplitude');
  near(t, phasesDeg[1][2], -90, 0.1, 'phase between antennas');
  const echo = argMax(profilesDb[0].map((levelDb, i) => (delaysNs[i] > 50 ? levelDb : -Infinity)));
  near(t, delaysNs[echo], 200, 3, 'delay of the echo');
  near(t, profilesDb[0][echo], -20, 1, 'level of the echo');
  atMost(
    t,
    Math.max(...profilesDb[0].filter((_, i) => delaysNs[i] > 260)),
    -38,
    'level where only the pilot gaps could put one',
  );
});

t.test('HE and 160 MHz frames are marked unverified, and their null tones checked', async (t) => {
  for (const [phy, halfSize] of [
    ['vht', 256],
    ['he', 1024],
  ]) {
    const inspect = (valueAt) => inspectCapture(saved(t, pcapOf(axPayloads(valueAt, { phy, channel: '36/160' }))));
    const sent = onAir(`${phy}160`);
    t.match(await inspect(sent), {
      layoutVerified: false,
      nullTones: { inPlace: true },
      warnings: { 0: /unverified/, length: 1 },
    });
    const eachHalfInFftOrder = (k) => sent(k ^ (halfSize / 2));
    t.match(await inspect(eachHalfInFftOrder), {
      nullTones: { inPlace: false },
      warnings: [/unverified/, /null tones are not where/],
    });
  }
});

t.test('a capture without a whole frame is still described', async (t) => {
  const inspection = await inspectCapture(saved(t, pcapOf(axPayloads(onAir('he80'), { phy: 'he' }).slice(1))));
  t.match(inspection, { frames: 1, incompleteFrames: 1, tones: 1024, usable: undefined, layoutVerified: false });
  t.match(inspection.warnings.join(), /no frame is whole/);
});

t.test('bad input ends with status 2, the cause, and nothing on stdout', async (t) => {
  const { status, stdout, stderr } = await locbed([
    'inspect',
    saved(t, pcapOf(payloads, { snapLength: 96 })),
    '--json',
  ]);
  t.same([status, stdout], [2, '']);
  t.match(stderr, /^locbed: .*snap length.*\n$/);
});
