import { join } from 'node:path';
import type { MeasurementPoint } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import { LIGHT_M_PER_NS } from '../../dsp/units.js';
import {
  type LteCalibration,
  measureRangeOffset,
  type RangeCalibration,
  readCalibration,
  requireSameSettings,
  writeCalibration,
} from '../../lte/calibration.js';
import { type ChainCalibration, type ChainComparison, compareChains, measureChains } from '../../lte/chains.js';
import { readSrs } from '../../lte/read-srs.js';
import { srsPeriodMs } from '../../lte/schedule.js';
import { patternMs } from '../../lte/srs.js';
import { timingSettings } from './enb-recording.js';
import { CALIBRATION_STEM, calibrationFile, sampleRateHz } from './settings.js';
import type { Station } from './station.js';

/** The range offset enters every point, so it is averaged over more SRS than one point is. */
const RANGE_SOUNDINGS_FACTOR = 2;

/** The calibration that the campaign names. One that was made with other settings is refused before anything is sent. */
export async function storedCalibration(station: Station): Promise<LteCalibration> {
  const { plan } = station;
  const { settings, context } = plan;
  const file = calibrationFile(settings, context);
  if (file === undefined) return {};
  const { chains, range } = await readCalibration(file, context.log);
  if (!range || (settings.lmu && !chains)) {
    const problem = `this calibration has no ${range ? 'phases for the LMU' : 'range offset'}`;
    throw new InputError(problem, { file, fix: 'Run `locbed calibrate` with this campaign.' });
  }
  const carrierHz = settings.uplinkHz;
  requireSameSettings(
    range.holdsFor,
    { ...timingSettings(plan), carrierHz, sampleRateHz: sampleRateHz(settings) },
    file,
  );
  if (!settings.lmu || !chains) return { range };
  await station.requireLmuSettings(chains.holdsFor, file);
  return { chains, range };
}

/** Keeps a calibration in force for the station as it runs now. */
export class Calibrator {
  /** Each calibration that has been in force, for the manifest. */
  readonly history: Record<string, unknown>[] = [];
  #file: string | undefined;
  #checkedLmuStart = 0;
  #checkedChainStart = 0;

  constructor(
    private readonly station: Station,
    private calibration: LteCalibration,
  ) {}

  /** Whether the range offset was measured since the eNB and the UE last started. Their latency can differ each time. */
  get isRangeChecked(): boolean {
    return this.#checkedChainStart === this.station.chainStarts;
  }

  /**
   * The file of the calibration in force. What it lacks, or a start has put in doubt, is measured first. If that takes
   * the UE away from `point`, it is brought back.
   */
  async current(point?: MeasurementPoint): Promise<string> {
    const { lmuStarts, plan } = this.station;
    const { settings, context, bench } = plan;
    const isRangeDue = settings.checkRange && !this.isRangeChecked;
    if (this.#file !== undefined && this.#checkedLmuStart === lmuStarts && !isRangeDue) return this.#file;

    const stem = join(
      context.directory,
      this.history.length > 0 ? `${CALIBRATION_STEM}-${this.history.length + 1}` : CALIBRATION_STEM,
    );
    let comparison: ChainComparison | undefined;
    if (settings.lmu && this.#checkedLmuStart !== lmuStarts) {
      const stored = this.calibration.chains;
      if (!stored || settings.lmu.checkPhases) {
        const chains = await this.#measureChains(`${stem}-splitter.sigmf-meta`, settings.lmu.soundings);
        comparison = stored && compareChains(stored, chains);
        if (comparison && comparison.verdict !== 'same') context.log.warn(describeChange(comparison));
        this.calibration = { ...this.calibration, chains };
      }
      this.#checkedLmuStart = lmuStarts;
    }
    const earlier = this.calibration.range;
    const range = earlier && !isRangeDue ? earlier : await this.#measureRange(`${stem}-known-distance.sigmf-meta`);
    this.calibration = { ...this.calibration, range };
    const rangeShiftM = earlier && isRangeDue ? (range.offsetNs - earlier.offsetNs) * LIGHT_M_PER_NS : undefined;
    if (rangeShiftM !== undefined) {
      context.log.info(`The range offset has moved by ${rangeShiftM.toFixed(1)} m. The new one is used from here on.`);
      if (point) await bench.returnTo(point);
    }

    writeCalibration(`${stem}.json`, this.calibration);
    const phasesDeg = this.calibration.chains?.phasesDeg.map((row) => row[row.length >> 1]);
    const { offsetNs, offsetSigmaNs, distanceM } = range;
    this.history.push({
      anchor: context.anchors[0].name,
      offsetNs,
      offsetSigmaNs,
      distanceM,
      ...(rangeShiftM !== undefined && { rangeShiftM }),
      phasesDeg,
      ...comparison,
    });
    return (this.#file = `${stem}.json`);
  }

  async #measureChains(file: string, soundings: number): Promise<ChainCalibration> {
    const { bench, settings, context } = this.station.plan;
    await bench.connectLmuTo('splitter');
    context.log.info("Measuring the LMU's phases");
    await this.station.settle();
    // Twice the pattern, so that every hop is seen.
    await this.station.recordLmu(
      file,
      Math.max(soundings, (2 * patternMs(settings.cell)) / srsPeriodMs(settings.cell)),
    );
    const chains = measureChains(await readSrs(file, {}, context.log));
    await bench.connectLmuTo('antennas');
    return chains;
  }

  async #measureRange(file: string): Promise<RangeCalibration> {
    const { bench, settings, context } = this.station.plan;
    const distanceM = await bench.standAtKnownDistanceM();
    context.log.info('Measuring the range offset');
    await this.station.settle();
    await this.station.recordEnb(file, RANGE_SOUNDINGS_FACTOR * settings.soundings);
    const range = measureRangeOffset(await readSrs(file, {}, context.log), distanceM, context.log);
    this.#checkedChainStart = this.station.chainStarts;
    return range;
  }
}

/** The settings of a recording that is made now. */
export function readingOf({ plan }: Station, { isRangeChecked }: Calibrator): Record<string, unknown> {
  const rxSpacingM = plan.settings.lmu?.rxSpacingM;
  return { ...(rxSpacingM && { rxSpacingM }), ...(!isRangeChecked && { offsetUnchecked: true }) };
}

function describeChange({ verdict, shiftsDeg }: ChainComparison): string {
  const shifts = shiftsDeg.map((shiftDeg) => `${Math.round(shiftDeg)}°`).join(', ');
  const cause = verdict === 'jumped' ? 'jumped by multiples of 90°, as they can when a TwinRX starts' : 'drifted';
  return `The LMU's phases have ${cause} (${shifts}). The new ones are used from here on.`;
}
