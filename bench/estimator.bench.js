// The default estimator's accuracy on single links, with seeds that nothing was tuned on.
import { indices } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { median, quantile } from '#dist/dsp/statistics.js';
import { beamformer } from '#dist/estimate/baselines/beamformer.js';
import { music } from '#dist/estimate/baselines/music.js';
import { ubilocateAdt } from '#dist/estimate/baselines/ubilocate.js';
import { decomposeJointly } from '#dist/estimate/joint/index.js';
import { boxRoomPaths } from '#support/box-room.js';
import {
  bearingErrorsDeg,
  corridorPaths,
  eachFrame,
  linkErrors,
  obstructedPaths,
  officePaths,
  onePathErrors,
  readSounding,
  roomErrors,
  SRS_HZ,
} from '#support/channels.js';
import { lines } from '#support/plane-waves.js';
import { dataFolder, figure } from './figure.js';

const SEED = 9001;
/** Of noise, per link. With four, the median moves by a twentieth from seed to seed. */
const ROOM_DRAWS = 16;
const simulated = { origin: 'simulated' };
const measuredDeg = { origin: 'measured', unit: 'deg' };

const quantileOf = (errors, field, fraction = 0.5) =>
  quantile(
    errors.map((error) => error[field]),
    fraction,
  );

function printMedians(what, errors, targets = {}) {
  figure(`${what}, median angle error`, quantileOf(errors, 'angleDeg'), {
    ...simulated,
    unit: 'deg',
    atMost: targets.angleDeg,
  });
  figure(`${what}, median range error`, quantileOf(errors, 'rangeM'), {
    ...simulated,
    unit: 'm',
    atMost: targets.rangeM,
  });
}

function printCoverage(what, errors) {
  for (const [quantity, field] of Object.entries({ angle: 'angleSigmas', range: 'rangeSigmas' })) {
    const share = errors.filter((error) => error[field] <= 2).length / errors.length;
    figure(`${what}, ${quantity} errors within two stated deviations`, 100 * share, { ...simulated, unit: '%' });
  }
}

function againstTheBound() {
  for (const [name, layout] of Object.entries({ 'VHT80 4x4': lines(4, 4), 'LTE 4x1': lines(4, 1, SRS_HZ) })) {
    for (const snrDb of [0, 10, 20, 30]) {
      const { overBound } = onePathErrors(layout, snrDb, 1000, new Random(SEED, name, snrDb));
      for (const [quantity, ratio] of Object.entries(overBound)) {
        figure(`One path, ${name}, ${snrDb} dB, RMS ${quantity} error over the Cramér-Rao bound`, ratio, {
          ...simulated,
          atMost: 1.1,
        });
      }
    }
  }
}

function inRandomScenes() {
  const vht80 = [lines(4, 4), { 'ubilocate-adt': ubilocateAdt }];
  const lte = [lines(4, 1, SRS_HZ), { music }];
  const scenes = {
    offices: officePaths,
    'obstructed offices': obstructedPaths,
    corridors: corridorPaths,
    'box rooms': boxRoomPaths,
  };
  for (const [scene, pathsOf] of Object.entries(scenes)) {
    for (const [name, frameCount, layout, baselines] of [
      ['one VHT80 4x4 frame', 1, ...vht80],
      ['four VHT80 4x4 frames', 4, ...vht80],
      ['one LTE 4x1 frame', 1, ...lte],
    ]) {
      for (const [method, decompose] of Object.entries({ default: decomposeJointly, ...baselines })) {
        const errors = linkErrors(decompose, layout, 200, SEED, { pathsOf, frameCount });
        printMedians(`Random ${scene}, ${name}, ${method}`, errors);
        if (method === 'default') printCoverage(`Random ${scene}, ${name}`, errors);
      }
    }
  }
}

async function onOthersData(folder) {
  const example = await readSounding(folder, 'ubilocate/mat/decomposition_example.mat');
  const frames = eachFrame(example, decomposeJointly);
  const anglesDeg = frames.map(({ direct }) => direct.aoaDeg);
  const onExample = 'decomposition_example.mat, direct angle of ten frames';
  figure(`${onExample}: span`, Math.max(...anglesDeg) - Math.min(...anglesDeg), { ...measuredDeg, atMost: 1 });
  figure(`${onExample}: farthest from -13°`, Math.max(...anglesDeg.map((angleDeg) => Math.abs(angleDeg + 13))), {
    ...measuredDeg,
    atMost: 2,
  });
  figure('Moving antenna, LOS, median bearing error', median(await bearingErrorsDeg(folder, true)), {
    ...measuredDeg,
    atMost: 3,
  });
  figure('Moving antenna, NLOS, median bearing error', median(await bearingErrorsDeg(folder, false)), measuredDeg);

  const inRooms = (decompose, options) =>
    indices(ROOM_DRAWS).flatMap((draw) => roomErrors(decompose, folder, SEED + draw, options));
  const oneFrame = inRooms(decomposeJointly);
  printMedians('Ray-traced rooms, default', oneFrame, { angleDeg: 0.3, rangeM: 0.03 });
  printCoverage('Ray-traced rooms', oneFrame);
  printMedians('Ray-traced rooms, beamformer', inRooms(beamformer));
  printMedians('Ray-traced rooms, ten frames, default', inRooms(decomposeJointly, { frameCount: 10 }));
  printMedians('Ray-traced rooms, 60 dB, default', inRooms(decomposeJointly, { snrDb: 60 }));
  const onFourStreams = inRooms(decomposeJointly, { tx: 4 });
  printMedians('Ray-traced rooms, 4x4, default', onFourStreams);
  printCoverage('Ray-traced rooms, 4x4', onFourStreams);
  printMedians('Ray-traced rooms, 4x4, beamformer', inRooms(beamformer, { tx: 4 }));
}

againstTheBound();
inRandomScenes();
const folder = dataFolder();
if (folder) await onOthersData(folder);
