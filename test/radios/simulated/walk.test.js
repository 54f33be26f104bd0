import { readFileSync } from 'node:fs';
import t from 'tap';
import { markedTrajectory, routeTrajectory, walkPlanOf } from '#dist/campaign/capture/course.js';
import { walkSchema } from '#dist/campaign/file/walk-schema.js';
import { poseAt, stretchesOf } from '#dist/channel/trajectory.js';
import { silentLog } from '#dist/core/log.js';
import { LIGHT_M_PER_NS } from '#dist/dsp/units.js';
import { decomposeJointly, estimateLinkJointly } from '#dist/estimate/index.js';
import { simulatedAdapter } from '#dist/radios/simulated/adapter.js';
import { openStrands } from '#dist/recordings/decode.js';
import { readSrs } from '#dist/lte/read-srs.js';
import { near } from '#support/assert.js';
import { scratchFolder } from '#support/cli.js';

const SITE = {
  radioName: 'radio',
  anchors: [{ name: 'a', xM: 0, yM: 0, facingDeg: 0 }],
  floor: { widthM: 40, depthM: 40, walls: [], scatterers: [] },
  simulation: { exact: true },
};
/** At time t the client is at (10, 10 t). */
const DASH = { name: 'dash', route: [[10, 0], [10, 20]], speedMPerS: 10 }; // prettier-ignore
const AC = { technology: 'ac', streams: 1, antennaErrorDeg: 0, phaseJumpRate: 0, exchangesPerS: 100 };
const LTE = { technology: 'lte', bandwidthMHz: 5, antennas: 2, lmuSampleRateHz: 6.25e6, soundingsPerS: 5 };

/** Gives a function that captures the walk in pieces of a given length. */
async function walker(t, settings) {
  const context = {
    ...SITE,
    seed: 1,
    directory: scratchFolder(t),
    log: silentLog,
    signal: new AbortController().signal,
  };
  const radio = await simulatedAdapter.start(simulatedAdapter.settings.parse(settings), context);
  return async (pieceS) => {
    const walk = await radio.walk(walkPlanOf(walkSchema.parse({ ...DASH, pieceS }), {}));
    const recordings = [];
    for (let piece; (piece = await walk.piece(recordings.length, scratchFolder(t)));)
      recordings.push(piece.recordings[0]);
    return recordings;
  };
}

const joined = (recordings, fileOf, headerBytes) =>
  Buffer.concat(recordings.map(({ files }) => readFileSync(fileOf(files)).subarray(headerBytes)));

t.test('Wi-Fi frames follow the client, whatever the pieces', async (t) => {
  const walk = await walker(t, AC);
  const [whole, cut] = [await walk(2), await walk(1.13)];
  t.same([whole.length, cut.length], [1, 2]);
  for (const role of ['csi', 'anchorTrace', 'clientTrace']) {
    t.ok(joined(whole, (files) => files[role], 24).equals(joined(cut, (files) => files[role], 24)), role);
  }
  const seen = { angles: 0, ranges: 0 };
  for (const strand of openStrands(whole[0], silentLog)) {
    for await (const { index, link } of strand((timeS) => Math.floor(2 * (timeS + whole[0].clockOffsetS)))) {
      const yM = 5 * (index + 0.5);
      if (link.sounding && ++seen.angles) {
        const { aoaDeg } = decomposeJointly(link.sounding, { pathCount: 1 }).direct;
        near(t, aoaDeg, (Math.atan(yM / 10) * 180) / Math.PI, 1, 'angle');
      }
      if (link.timing && ++seen.ranges) near(t, estimateLinkJointly(link).rangeM, Math.hypot(10, yM), 0.8, 'range');
    }
  }
  t.same(seen, { angles: 4, ranges: 4 });
});

t.test('SRS follow the client, whatever the pieces', async (t) => {
  const walk = await walker(t, { ...LTE, clockDriftPpm: 0 });
  const [whole, cut] = [await walk(2), await walk(1.13)];
  for (const role of ['enb', 'lmu']) {
    const dataOf = (files) => files[role].replace(/meta$/, 'data');
    t.ok(joined(whole, dataOf, 0).equals(joined(cut, dataOf, 0)), role);
  }
  // The UE sends on its own samples, so it is the way back that grows smoothly.
  const sampleM = (1e9 / 5.76e6) * LIGHT_M_PER_NS;
  const { occasions } = await readSrs(whole[0].files.enb, {}, silentLog);
  const excessM = occasions.map(
    ({ zeroS, peakNs, advanceNs }) => (peakNs + advanceNs) * LIGHT_M_PER_NS - Math.hypot(10, 10 * zeroS),
  );
  t.equal(excessM.length, 10);
  for (const each of excessM) {
    const samples = (each - excessM[0]) / sampleM;
    near(t, sampleM * (samples - Math.round(samples)), 0, 1, 'metres off the way back');
  }
});

t.test('a route outlasted goes round again if it is a loop, and else back', (t) => {
  const placeAt = (route, timeS) => {
    const course = routeTrajectory(walkSchema.parse({ name: 'w', route, durationS: 14, speedMPerS: 2 }), {
      clientHeightM: 1,
    });
    t.equal(course.at(-1).timeS, 14);
    const { xM, yM, zM, facingDeg } = poseAt(course, timeS, 1);
    return [xM, yM, zM, Math.abs(facingDeg)].map((value) => Number(value.toFixed(6)));
  };
  t.same(placeAt([[0, 0], [4, 0], [4, 3], [0, 0]], 7), [2, 0, 1, 0]); // prettier-ignore
  t.same(placeAt([[0, 0], [4, 0], [4, 0], [4, 3]], 6.5), [1, 0, 1, 180]); // prettier-ignore
  t.end();
});

t.test('marks give straight legs, and a gap where the walk was taken up again', (t) => {
  const route = [[0, 0], [8, 0], [8, 6]]; // prettier-ignore
  const marks = [[0, 100], [1, 104], [1, 200], [2, 203]].map(([waypoint, timeS]) => ({ waypoint, timeS })); // prettier-ignore
  const truth = markedTrajectory({ route }, marks);
  t.match(
    [101, 150, 202].map((timeS) => poseAt(truth, timeS, 1)),
    [{ xM: 2, yM: 0 }, undefined, { xM: 8, yM: 4 }],
  );
  t.equal(stretchesOf(truth, 1).length, 2);
  t.end();
});
