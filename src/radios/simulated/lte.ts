import { join } from 'node:path';
import { z } from 'zod';
import type { Anchor } from '../../channel/site.js';
import type { Span } from '../../channel/span.js';
import { Random } from '../../dsp/random.js';
import { LIGHT_M_PER_NS } from '../../dsp/units.js';
import { burstSpan } from '../../lte/bursts.js';
import { measureRangeOffset, type RangeCalibration, writeCalibration } from '../../lte/calibration.js';
import { measureChains } from '../../lte/chains.js';
import { readSrs } from '../../lte/read-srs.js';
import { srsPeriodMs } from '../../lte/schedule.js';
import { patternMs, soundedBandHz } from '../../lte/srs.js';
import type { Recording } from '../../recordings/recording.js';
import { cellRateHz, lteSimulationSchema, simulatedCell } from '../../sim/lte/settings.js';
import {
  AttachedUe,
  drawStation,
  driftedStation,
  type End,
  type Medium,
  simulateSession,
  srsTimeS,
  type Station,
} from '../../sim/lte/station.js';
import type { Terminal } from '../../sim/ray-tracer.js';
import { Scene } from '../../sim/scene.js';
import type { RadioAdapter, RadioContext, WalkCapture, WalkPlan } from '../adapter.js';
import { poseOn, simulatedWalk } from '../walk-time.js';

const perS = z.number().min(0.1).max(500);

const settingsSchema = z.strictObject({
  technology: z.literal('lte'),
  ...lteSimulationSchema.shape,
  soundingsPerS: perS.default(25).describe("SRS that the eNB keeps on a walk, up to the cell's rate"),
  lmuSoundingsPerS: perS.default(4).describe('The same of the LMU'),
});

type Settings = z.infer<typeof settingsSchema>;

/** Calibration is done once, at leisure and with a strong signal, whatever the campaign sweeps. */
const CALIBRATION = { distanceM: 2, soundings: 128, leastLmuSoundings: 4, snrDb: 40 };
const BYTES_PER_SAMPLE = 4;
const BYTES_PER_S = 1e7;

/** An eNB for the range and an LMU for the angle at each anchor, and one UE. */
export const simulatedLte: RadioAdapter<Settings> = {
  settings: settingsSchema,

  validate(settings) {
    const bandHz = soundedBandHz(simulatedCell(settings));
    const rates = { sampleRateHz: cellRateHz(settings), lmuSampleRateHz: settings.lmuSampleRateHz };
    return Object.entries(rates)
      .filter(([, rateHz]) => rateHz < bandHz)
      .map(([key]) => ({ path: [key], problem: 'is too low for the SRS', fix: `Give at least ${bandHz}.` }));
  },

  describe(settings, { anchors }) {
    const bytesOf = (soundings: number, lmuSoundings: number): number =>
      anchors.length *
      BYTES_PER_SAMPLE *
      (soundings * burstSpan(cellRateHz(settings), 0).count +
        lmuSoundings * settings.antennas * burstSpan(settings.lmuSampleRateHz, 0).count);
    const bytesPerPoint = bytesOf(settings.soundings, settings.lmuSoundings);
    const bytesPerWalkS = bytesOf(keptPerS(settings, 'enb'), keptPerS(settings, 'lmu'));
    const secondsPerPoint = bytesPerPoint / BYTES_PER_S;
    return { technology: 'lte', simulated: true, bytesPerPoint, bytesPerWalkS, secondsPerPoint };
  },

  async start(settings, context) {
    const scene = new Scene(context);
    const stations: CalibratedStation[] = [];
    for (const [index, anchor] of context.anchors.entries()) {
      stations.push(await setUpStation(settings, context, scene, anchor, `anchor${index + 1}`));
    }
    return {
      calibrations: stations.map(({ anchor, label, range }) => ({
        anchor: anchor.name,
        calibration: `${label}-calibration.json`,
        offsetNs: range.offsetNs,
        offsetSigmaNs: range.offsetSigmaNs,
      })),
      capture: (point, directory) =>
        new Promise((resolve) => {
          const placed = point as Terminal & { name: string };
          resolve({ recordings: stations.map((station) => record(settings, context, station, placed, directory)) });
        }),
      walk: (plan) => Promise.resolve(walk(settings, context, stations, plan)),
      stop: () => Promise.resolve(),
    };
  },
};

interface CalibratedStation extends Station {
  anchor: Anchor;
  scene: Scene;
  /** Starts the names of its files. Anchors' own names may be any text. */
  label: string;
  calibration: string;
  range: RangeCalibration;
}

/** Does what a lab does: a splitter on the LMU, then a cable of known length to the eNB. */
async function setUpStation(
  settings: Settings,
  context: RadioContext,
  scene: Scene,
  anchor: Anchor,
  label: string,
): Promise<CalibratedStation> {
  const random = (purpose: string): Random => new Random(context.seed, context.radioName, purpose, anchor.name);
  const file = (name: string): string => join(context.directory, `${label}-${name}`);
  const station = drawStation(settings, random('station'), scene.simulation);
  const cell = simulatedCell(settings);
  const { distanceM, soundings, leastLmuSoundings, snrDb } = CALIBRATION;
  // Twice the pattern, so that every hop is seen even where the TTI wraps.
  const lmuSoundings = Math.max(leastLmuSoundings, (2 * patternMs(cell)) / srsPeriodMs(cell));
  const cable = [{ gain: { re: 1, im: 0 }, delayNs: distanceM / LIGHT_M_PER_NS }];
  const medium = { uplink: cable, downlink: cable, cabled: true };
  const session = simulateSession(
    { ...settings, soundings, lmuSoundings, snrDb },
    station,
    medium,
    random('calibration'),
  );
  const range = measureRangeOffset(
    await readSrs(session.recordEnb(file('known-distance')), {}, context.log),
    distanceM,
  );
  const splitter =
    settings.antennas > 1 ? await readSrs(session.recordLmu(file('splitter')), {}, context.log) : undefined;
  const calibration = file('calibration.json');
  writeCalibration(calibration, { chains: splitter && measureChains(splitter), range });
  return { ...driftedStation(station, random('drift'), scene.simulation), anchor, scene, label, calibration, range };
}

function mediumAt({ carrierHz, duplexHz }: Settings, { scene, anchor }: CalibratedStation, ue: Terminal): Medium {
  return {
    uplink: scene.trace(anchor, ue, carrierHz),
    downlink: scene.trace(anchor, ue, carrierHz + duplexHz),
  };
}

function record(
  settings: Settings,
  context: RadioContext,
  station: CalibratedStation,
  point: Terminal & { name: string },
  directory: string,
): Recording {
  const { seed, radioName, signal } = context;
  signal.throwIfAborted();
  const { anchor, label, calibration } = station;
  const medium = mediumAt(settings, station, point);
  const session = simulateSession(
    settings,
    station,
    medium,
    new Random(seed, radioName, 'point', point.name, anchor.name),
  );
  const enb = session.recordEnb(join(directory, `${label}-enb`));
  const lmu = settings.antennas > 1 ? session.recordLmu(join(directory, `${label}-lmu`)) : undefined;
  return { anchor: anchor.name, kind: 'lte', files: { enb, ...(lmu && { lmu }), calibration } };
}

function keptPerS(settings: Settings, end: End): number {
  const wantedPerS = end === 'enb' ? settings.soundingsPerS : settings.lmuSoundingsPerS;
  return Math.min(wantedPerS, 1000 / srsPeriodMs(simulatedCell(settings)));
}

/** The UE stays attached from start to end, and each SRS meets the channel of its own moment. */
function walk(settings: Settings, context: RadioContext, stations: CalibratedStation[], plan: WalkPlan): WalkCapture {
  const recorders = stations.map((station) => {
    const { anchor, label, calibration } = station;
    const random = (...labels: (string | number)[]): Random =>
      new Random(context.seed, context.radioName, 'walk', plan.name, anchor.name, ...labels);
    const ue = new AttachedUe(settings, station, random());
    return (span: Span, directory: string): Recording[] => {
      context.signal.throwIfAborted();
      const files = (settings.antennas > 1 ? (['enb', 'lmu'] as const) : (['enb'] as const)).flatMap((end) => {
        const bursts = ue.occasionsIn(span, keptPerS(settings, end)).flatMap((subframe) => {
          const medium = mediumAt(settings, station, poseOn(plan.course!, srsTimeS(subframe)));
          return ue.receive(end, medium, [subframe], random(end, subframe));
        });
        return bursts.length > 0 ? [[end, ue.write(end, join(directory, `${label}-${end}`), bursts)] as const] : [];
      });
      if (files.length === 0) return [];
      return [
        { anchor: anchor.name, kind: 'lte', files: { ...Object.fromEntries(files), calibration }, clockOffsetS: 0 },
      ];
    };
  });
  return simulatedWalk(plan, (span, directory) => ({
    recordings: recorders.flatMap((recordSpan) => recordSpan(span, directory)),
  }));
}
