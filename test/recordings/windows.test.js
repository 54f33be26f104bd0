import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { lineLayout } from '#dist/channel/sounding.js';
import { indices } from '#dist/channel/subset.js';
import { collectingLog, silentLog } from '#dist/core/log.js';
import { estimateLinkJointly } from '#dist/estimate/index.js';
import { bytesInMemory } from '#dist/formats/byte-source.js';
import { encodePcap, readPackets } from '#dist/formats/pcap.js';
import { writeSounding } from '#dist/formats/write-sounding.js';
import { decodeRecording } from '#dist/recordings/decode.js';
import { windowsOf } from '#dist/recordings/windows.js';
import { near } from '#support/assert.js';
import { scratchFolder } from '#support/cli.js';
import { rangingPair } from '#support/wifi.js';

const folder = scratchFolder(t);

async function cut(recording, how, log = silentLog) {
  const windows = [];
  for await (const window of windowsOf({ anchor: 'a', ...recording }, how, log)) windows.push(window);
  return windows;
}

function soundingAt(name, timesS) {
  const layout = lineLayout({ carrierHz: 5e9, toneOffsetsHz: [-1e6, 0, 1e6], rx: 2 });
  const frames = timesS.map((timeS) => ({ timeS, values: new Float32Array(12).fill(1) }));
  writeSounding(join(folder, name), { layout, frames });
  return { kind: 'sounding', files: { sounding: join(folder, name) } };
}

t.test('each frame falls in one window and one piece, also on their edges', async (t) => {
  const recording = soundingAt(
    'tenths.npy',
    indices(12).map((i) => i / 10),
  );
  const sizesOf = (windows) => windows.map(({ index, link }) => [index, link.sounding.frames.length]);
  t.same(
    sizesOf(await cut(recording, { windowS: 0.1 })),
    indices(12).map((i) => [i, 1]),
  );
  const late = { ...recording, clockOffsetS: 1e9 };
  const [before, after] = [{ endS: 1e9 + 0.7 }, { startS: 1e9 + 0.7 }];
  t.same(sizesOf(await cut(late, { windowS: 0.5, ...before })), [
    [2e9, 5],
    [2e9 + 1, 2],
  ]);
  t.same(sizesOf(await cut(late, { windowS: 0.5, ...after })), [
    [2e9 + 1, 3],
    [2e9 + 2, 2],
  ]);
  const [first] = await cut({ ...recording, settings: { clockOffsetS: 10 } }, { windowS: 0.5, endS: 0.7 });
  t.match(first, { index: 20, size: 5, link: { isMoving: true } }, "a user's correction keeps a piece's frames");
  near(t, first.timeS, 10.2, 1e-9);
});

t.test('a capture without times serves only as a short one', async (t) => {
  const recording = soundingAt('timeless.npy', [undefined, undefined]);
  await t.rejects(cut(recording, { windowS: 1 }), /timeless\.npy: its frames have no times/);
  t.match(await cut({ ...recording, timeS: 7.5 }, { windowS: 2 }), [{ index: 3, timeS: 7.5, size: 2 }]);

  const table = join(folder, 'ranges.csv');
  writeFileSync(table, 'anchor;Time (s);range_m\na;2,5;4\nb;0,1;9\na;0,5;3\na;0,7;\n');
  const warnings = [];
  const both = { kind: 'sounding', files: { ...recording.files, table } };
  t.match(await cut(both, { windowS: 1 }, collectingLog(warnings)), [
    { index: 0, size: 1, finished: [{ timeS: 0.5, rangeM: 3 }] },
    { index: 2, size: 1, finished: [{ timeS: 2.5, rangeM: 4 }] },
  ]);
  t.match(warnings, [/have no times/], 'a file that cannot be read costs only itself');
});

t.test("a long ranging session is paired whatever the client's clock says, and however late it began", async (t) => {
  const EXCHANGES = 240;
  // The hosts' clocks are slowed, so that one second of frames passes for a minute.
  const files = {};
  rangingPair(6, { exchanges: EXCHANGES }).forEach((pcap, node) => {
    const packets = [...readPackets(bytesInMemory('trace', pcap))];
    const slowed = packets.map(({ timeS, data }) => ({
      timeS: 5000 * (node + 1) + 60 * (timeS - packets[0].timeS),
      data,
    }));
    const role = ['anchorTrace', 'clientTrace'][node];
    files[role] = join(folder, `${role}.pcap`);
    writeFileSync(files[role], encodePcap(slowed.slice((node * slowed.length) / 3)));
  });
  const recording = { kind: 'wifi', files, settings: { offsetNs: 0 } };
  const whole = await decodeRecording(recording, silentLog);
  const windows = await cut(recording, { windowS: 10 });
  t.same(
    windows.map(({ index }) => index).filter((index) => index > 501 && index < 506),
    [502, 503, 504, 505],
    "on the anchor's clock",
  );
  const timesS = windows.flatMap(({ link }) => link.timing.atAnchor.frames.map(({ timeS }) => timeS));
  t.equal(new Set(timesS).size, timesS.length, 'no exchange twice');
  near(t, timesS.length, whole.timing.halfRoundTripsNs.length, 3, 'exchanges');
  near(t, estimateLinkJointly(windows.at(-2).link).rangeM, estimateLinkJointly(whole).rangeM, 1, 'range');
});
