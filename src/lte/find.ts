import { indices } from '../channel/subset.js';
import { InputError } from '../core/errors.js';
import type { IqSource } from '../formats/iq.js';
import type { Cell } from './cell.js';
import { measureSrs, type SrsMeasurement } from './measure.js';
import { planScan } from './scan.js';
import { nextOccasion, sendsSrs, wrapTti } from './schedule.js';
import { patternMs, soundedBandHz, srsSymbols, type SrsSymbol, SUBFRAME_S, SYMBOL_S } from './srs.js';

const MAX_SAMPLE_RATE_HZ = 500e6;
/** Where an SRS is due, only a few hundred delays are tried. */
const FALSE_ALARM_RATE = 1e-9;
/** After this many in a row the timing is taken to be lost. A UE may skip one for a control message. */
const MAX_MISSES = 3;

export interface SrsOccasion extends SrsMeasurement {
  tti: number;
  /** How long after its place on the subframe grid `zeroS` is. */
  lateNs: number;
}

/**
 * Every SRS of a source, in order. With `firstTti`, sample 0 starts that subframe. Without it, the first SRS found sets
 * the grid, and is given the lowest TTI that has such an SRS. Once the timing is known, only SRS symbols are read.
 */
export function findSrs(source: IqSource, cell: Cell, firstTti?: number): AsyncGenerator<SrsOccasion> {
  const { sampleRateHz, name: file } = source;
  if (sampleRateHz < soundedBandHz(cell)) {
    const problem = `${sampleRateHz / 1e6} Msps cannot hold this cell's SRS, which is ${soundedBandHz(cell) / 1e6} MHz wide`;
    throw new InputError(problem, { file, fix: 'Check the sample rate, N_RB_UL and srs-BandwidthConfig.' });
  }
  if (sampleRateHz > MAX_SAMPLE_RATE_HZ) {
    const problem = `${sampleRateHz / 1e6} Msps is over the limit of ${MAX_SAMPLE_RATE_HZ / 1e6}`;
    throw new InputError(problem, { file, fix: 'Check the sample rate, or decimate the recording.' });
  }
  return firstTti === undefined ? search(source, cell) : followGrid(source, cell, firstTti);
}

async function* followGrid(source: IqSource, cell: Cell, firstTti: number): AsyncGenerator<SrsOccasion> {
  const symbolOf = srsSymbols(cell);
  let frequencyOffsetHz = 0;
  for (let subframe = nextOccasion(cell, firstTti); ; subframe = nextOccasion(cell, subframe + 1)) {
    const zeroS = (subframe - firstTti + 1) * SUBFRAME_S - SYMBOL_S;
    const symbol = symbolOf(subframe);
    const found = await measureSrs(source, { symbol, zeroS, frequencyOffsetHz, falseAlarmRate: FALSE_ALARM_RATE });
    if (found === 'unrecorded') {
      const skipped = await subframesToSkip(source, zeroS);
      if (skipped === undefined) return;
      subframe += skipped;
    } else if (found !== 'absent') {
      ({ frequencyOffsetHz } = found);
      yield { ...found, tti: wrapTti(subframe), lateNs: 0 };
    }
  }
}

/** How many whole subframes the gap at this time lasts; nothing at the end of the source. */
async function subframesToSkip(source: IqSource, timeS: number): Promise<number | undefined> {
  const next = await source.read(Math.ceil(timeS * source.sampleRateHz), 1);
  return next && Math.max(0, Math.floor((next.first / source.sampleRateHz - timeS) / SUBFRAME_S));
}

async function* search(source: IqSource, cell: Cell): AsyncGenerator<SrsOccasion> {
  const symbolOf = srsSymbols(cell);
  const pattern = indices(patternMs(cell)).filter((subframe) => sendsSrs(cell, subframe));
  const scan = planScan(source, [...new Set(pattern.map(symbolOf))]);
  let origin: { tti: number; timeS: number } | undefined;
  let fromSample = 0;
  for (let first; (first = await scan(fromSample));) {
    const { symbol } = first;
    const subframes = pattern.filter((subframe) => symbolOf(subframe) === symbol);
    origin ??= { tti: subframes[0], timeS: arrivalS(first) };
    for await (const found of track(source, cell, symbolOf, first, subframes)) {
      const sinceS = found.zeroS - origin.timeS;
      const elapsed = Math.round(sinceS / SUBFRAME_S);
      fromSample = Math.ceil((arrivalS(found) + SYMBOL_S) * source.sampleRateHz);
      yield { ...found, tti: wrapTti(origin.tti + elapsed), lateNs: (sinceS - elapsed * SUBFRAME_S) * 1e9 };
    }
  }
}

/** When the cyclic prefix of the strongest path ends. */
export function arrivalS({ zeroS, peakNs }: SrsMeasurement): number {
  return zeroS + peakNs * 1e-9;
}

/** Predicts each SRS from the one before, until they stop coming. `first` may lie in any of `subframes`. */
async function* track(
  source: IqSource,
  cell: Cell,
  symbolOf: (subframe: number) => SrsSymbol,
  first: SrsMeasurement,
  subframes: number[],
): AsyncGenerator<SrsMeasurement> {
  yield first;
  let [last, candidates] = [first, subframes];
  for (let ahead = 1, misses = 0; misses < MAX_MISSES; ahead++) {
    const due = candidates.map((subframe) => subframe + ahead).filter((subframe) => sendsSrs(cell, subframe));
    const sample = Math.round((arrivalS(last) + ahead * SUBFRAME_S) * source.sampleRateHz);
    const expected = { zeroS: sample / source.sampleRateHz, frequencyOffsetHz: last.frequencyOffsetHz };
    let found: Awaited<ReturnType<typeof measureSrs>> | undefined;
    for (const symbol of new Set(due.map(symbolOf))) {
      found = await measureSrs(source, { ...expected, symbol, falseAlarmRate: FALSE_ALARM_RATE });
      if (found !== 'absent') break;
    }
    if (found === 'unrecorded') {
      const skipped = await subframesToSkip(source, expected.zeroS);
      if (skipped === undefined) return;
      ahead += skipped;
    } else if (found === 'absent') {
      if (due.length === candidates.length) misses++;
    } else if (found) {
      const { symbol } = found;
      [last, candidates, ahead, misses] = [found, due.filter((subframe) => symbolOf(subframe) === symbol), 0, 0];
      yield found;
    }
  }
}
