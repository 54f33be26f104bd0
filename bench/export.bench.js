// How an export's memory grows with the run. Each point replays one made-up sounding of 3 MB.
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lineLayout, synthesize, writeSounding } from 'locbed';
import { indices } from '#dist/channel/subset.js';
import { figure, measureCommand } from './figure.js';

const folder = mkdtempSync(join(tmpdir(), 'locbed-'));

function measure(pointCount) {
  const points = indices(pointCount).map((i) => ({ name: `p${i}`, xM: 5, yM: 5 }));
  const recording = { anchor: 'a', kind: 'sounding', files: { sounding: 'link.npy' }, settings: { rangeM: 5 } };
  const recordings = points.map(({ name }) => ({ point: name, ...recording }));
  const campaign = {
    seed: 1,
    floor: { widthM: 10, depthM: 10 },
    anchors: [{ name: 'a', xM: 0, yM: 5 }],
    points,
    radios: [{ name: 'wifi', adapter: 'replay', technology: 'ac', recordings }],
    methods: ['beamformer'],
    analysis: { frames: 1 },
  };
  const [file, run, out] = ['campaign.yaml', `run-${pointCount}`, 'run.h5'].map((name) => join(folder, name));
  writeFileSync(file, JSON.stringify(campaign));
  measureCommand(['run', file, '--out', run]);
  return { ...measureCommand(['export', run, out], [0]), megabytes: statSync(out).size / 1e6 };
}

try {
  const layout = lineLayout({
    carrierHz: 5.2e9,
    toneOffsetsHz: indices(240).map((i) => (i - 119.5) * 312.5e3),
    rx: 4,
    tx: 4,
  });
  const frames = indices(100).map((i) => ({
    values: Float32Array.from(synthesize(layout, [{ gain: { re: 1, im: 0 }, delayNs: 20 + i / 10, aoaDeg: 0 }])),
  }));
  writeSounding(join(folder, 'link.npy'), { layout, frames });
  const [few, many] = [measure(20), measure(200)];
  figure('export of 200 points, size', many.megabytes, { unit: 'MB', origin: 'simulated' });
  figure('export of 200 points, peak memory', many.peakMB, { unit: 'MB', origin: 'timed' });
  figure('export of 200 points against 20, peak memory', many.peakMB / few.peakMB, {
    unit: 'x',
    origin: 'timed',
    atMost: 2,
  });
} finally {
  rmSync(folder, { recursive: true });
}
