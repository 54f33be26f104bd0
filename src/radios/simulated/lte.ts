import { join } from 'node:path';
import { z } from 'zod';
import type { Anchor } from '../../channel/site.js';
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
import { drawStation, simulateSession, type Station } from '../../sim/lte/station.js';
import { type Terminal, traceLink } from '../../sim/ray-tracer.js';
import type { RadioAdapter, RadioContext } from '../adapter.js';

const settingsSchema = z.strictObject({ technology: z.literal('lte'), ...lteSimulationSchema.shape });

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
    const samples =
      settings.soundings * burstSpan(cellRateHz(settings), 0).count +
      settings.lmuSoundings * settings.antennas * burstSpan(settings.lmuSampleRateHz, 0).count;
    const bytesPerPoint = anchors.length * samples * BYTES_PER_SAMPLE;
    return { technology: 'lte', simulated: true, bytesPerPoint, secondsPerPoint: bytesPerPoint / BYTES_PER_S };
  },

  async start(settings, context) {
    const stations: CalibratedStation[] = [];
    for (const [index, anchor] of context.anchors.entries()) {
      stations.push(await setUpStation(settings, context, anchor, `anchor${index + 1}`));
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
      stop: () => Promise.resolve(),
    };
  },
};

interface CalibratedStation extends Station {
  anchor: Anchor;
  /** Starts the names of its files. Anchors' own names may be any text. */
  label: string;
  calibration: string;
  range: RangeCalibration;
}

/** Does what a lab does: a splitter on the LMU, then a cable of known length to the eNB. */
async function setUpStation(
  settings: Settings,
  context: RadioContext,
  anchor: Anchor,
  label: string,
): Promise<CalibratedStation> {
  const random = (purpose: string): Random => new Random(context.seed, context.radioName, purpose, anchor.name);
  const file = (name: string): string => join(context.directory, `${label}-${name}`);
  const station = drawStation(settings, random('station'));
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
  return { ...station, anchor, label, calibration, range };
}

function record(
  settings: Settings,
  { floor, seed, radioName, signal }: RadioContext,
  station: CalibratedStation,
  point: Terminal & { name: string },
  directory: string,
): Recording {
  signal.throwIfAborted();
  const { anchor, label, calibration } = station;
  const medium = {
    uplink: traceLink(floor, anchor, point, settings.carrierHz),
    downlink: traceLink(floor, anchor, point, settings.carrierHz + settings.duplexHz),
  };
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
