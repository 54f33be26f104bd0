// Whatever is done to a capture's bytes, it is read or refused: no other error, no hang and no value that is not finite.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import t from 'tap';
import { convertCapture } from '#dist/analysis/convert.js';
import { inspectCapture } from '#dist/analysis/inspect.js';
import { scratchFolder } from '#support/cli.js';
import {
  axPayloads,
  intelRecord,
  nexmonPayload,
  pcapngOf,
  pcapOf,
  range,
  ubilocatePayload,
} from '#support/csi-captures.js';
import { framesOf, onAir, opened } from '#support/csi-channels.js';
import { needsNumpy, numpy } from '#support/numpy.js';

t.setTimeout(300_000);

const RUNS = 150;
const folder = scratchFolder(t);
const inFolder = (name) => join(folder, name);

const EXTREME_WORDS = [0, 1, 0x7fffffff, 0xffffffff, 0x7fc00000, 0xffff];
/** Headers are at the start, so half of the damage goes there. */
const damageTo = ({ length }) =>
  fc.array(
    fc.record({
      at: fc.noBias(fc.oneof(fc.nat(Math.min(length - 1, 220)), fc.nat(length - 1))),
      kind: fc.constantFrom('byte', 'byte', 'byte', 'word', 'word', 'drop', 'cut'),
      value: fc.nat(255),
    }),
    { minLength: 1, maxLength: 4 },
  );

function damaged(bytes, { at, kind, value }) {
  const word = Buffer.from(Uint32Array.of(EXTREME_WORDS[value % EXTREME_WORDS.length]).buffer);
  const [middle, removed] = {
    byte: [Buffer.of(value), 1],
    word: [word, 4],
    drop: [Buffer.of(), value],
    cut: [Buffer.of(), Infinity],
  }[kind];
  return Buffer.concat([bytes.subarray(0, at), middle, bytes.subarray(at + removed)]);
}

function refused(error) {
  if (error.name !== 'InputError') throw error;
}

async function readOrRefused(path) {
  await inspectCapture(path).catch(refused);
  const sounding = await opened(path, { calibration: path }).catch(refused);
  return (
    !sounding ||
    (sounding.frames.length === sounding.frameCount &&
      sounding.frames.every(({ values }) => values.every(Number.isFinite)))
  );
}

async function survivesDamage(t, name, bytes, target = name) {
  writeFileSync(inFolder(name), bytes);
  t.ok((await opened(inFolder(target))).frameCount > 0, `${name} is read when whole`);
  const property = fc.asyncProperty(damageTo(bytes), (damage) => {
    writeFileSync(inFolder(name), damage.reduce(damaged, bytes));
    return readOrRefused(inFolder(target));
  });
  await t.resolves(fc.assert(property, { seed: 1, numRuns: RUNS }), `${name} when damaged`);
  writeFileSync(inFolder(name), bytes);
}

const nexmon = framesOf({ frames: 3, rx: 2 }, (at) => nexmonPayload(onAir('vht20', at), { ...at, channel: '6/20' }));

t.test('captures of routers and cards', async (t) => {
  const textRow = (core) =>
    [7, core, 0, 0, 63, 2, ...range(6), 1.5, 0, 0, 16, 0, 0, ...range(8), 0x1006, ...range(128, core)].join(' ');
  const captures = {
    'nexmon.pcap': pcapOf(nexmon),
    'nexmon.pcapng': pcapngOf(nexmon),
    'nexmon.pcap.gz': gzipSync(pcapOf(nexmon)),
    'ubilocate.pcap': pcapOf(
      framesOf({ frames: 2, tx: 2 }, (at) => ubilocatePayload(onAir('vht40', at), { ...at, channel: '36/40' })),
    ),
    'ax.pcap': pcapOf(
      framesOf({ frames: 2 }, (at) => axPayloads(onAir('he40'), { ...at, phy: 'he', channel: '36/40' })),
    ),
    'ax.txt': Buffer.from(`${textRow(0)}\n${textRow(1)}\n`),
    'intel.dat': Buffer.concat(
      range(3).map((i) => intelRecord((group, chain, stream) => [group + i, chain - stream], { tx: 2 })),
    ),
  };
  for (const [name, bytes] of Object.entries(captures)) await survivesDamage(t, name, bytes);
});

t.test('sounding files and MAT files of level 5', async (t) => {
  writeFileSync(inFolder('source.pcap'), pcapOf(nexmon));
  for (const raw of [false, true]) {
    const stem = raw ? 'raw' : 'clean';
    for (const end of ['npy', 'mat'])
      await convertCapture(inFolder('source.pcap'), inFolder(`${stem}.${end}`), { raw });
    for (const end of ['npy', 'json', 'mat']) {
      const name = `${stem}.${end}`;
      await survivesDamage(t, name, readFileSync(inFolder(name)), name.replace('json', 'npy'));
    }
  }
  const mat = readFileSync(inFolder('raw.mat'));
  const variable = deflateSync(mat.subarray(128, 136 + mat.readUInt32LE(132)));
  await survivesDamage(
    t,
    'packed.mat',
    Buffer.concat([mat.subarray(0, 128), Buffer.from(Uint32Array.of(15, variable.length).buffer), variable]),
  );
});

t.test('MAT files of version 7.3', needsNumpy, async (t) => {
  numpy(
    folder,
    `
import h5py
with h5py.File('h5.mat', 'w', userblock_size=512) as file:
    file.create_dataset('csi_data', data=np.ones((2, 64, 3), [('real', 'f4'), ('imag', 'f4')]), compression='gzip')
with open('h5.mat', 'r+b') as file: file.write(b'MATLAB 7.3 MAT-file'.ljust(124) + b'\\0\\2IM')`,
  );
  // Each of these starts a thread, so they are few, and each is damaged in many places.
  const whole = readFileSync(inFolder('h5.mat'));
  t.equal((await opened(inFolder('h5.mat'))).frameCount, 3);
  const places = fc.array(fc.record({ at: fc.noBias(fc.integer({ min: 512, max: 2000 })), value: fc.nat(255) }), {
    minLength: 8,
    maxLength: 8,
  });
  const property = fc.asyncProperty(places, async (damage) => {
    writeFileSync(
      inFolder('h5.mat'),
      damage.reduce((bytes, place) => damaged(bytes, { ...place, kind: 'byte' }), whole),
    );
    await opened(inFolder('h5.mat')).catch(refused);
  });
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 10 }));
});
