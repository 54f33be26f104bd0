import { srsWidthsPrb } from './bandwidths.js';
import type { Cell } from './cell.js';
import { srsPeriodMs, wrapTti } from './schedule.js';
import { goldBits, referenceSequence, type SequenceChoice } from './sequence.js';

export const SUBCARRIER_HZ = 15_000;
/** An SRS takes every second subcarrier. */
export const TONE_SPACING_HZ = 2 * SUBCARRIER_HZ;
export const SUBCARRIERS_PER_PRB = 12;
export const SUBFRAME_S = 1e-3;
/** A symbol without its cyclic prefix. The SRS's ends with its subframe. */
export const SYMBOL_S = 1 / SUBCARRIER_HZ;
/** Ts, the unit of time of TS 36.211. */
export const TS_S = SYMBOL_S / 2048;

/** What a UE sends in the last symbol of one subframe. */
export interface SrsSymbol {
  /** k0: from the lowest subcarrier of the uplink. */
  firstSubcarrier: number;
  /** From the carrier, which lies between two subcarriers. */
  toneOffsetsHz: Float64Array;
  /** One value of magnitude 1 per tone. */
  sequence: Float64Array;
}

/** The SRS of a subframe (TS 36.211 5.5.3), whether or not one is scheduled there. */
export function srsSymbol(cell: Cell, subframe: number): SrsSymbol {
  const choice = sequenceChoice(cell, wrapTti(subframe));
  const firstSubcarrier = startingSubcarrier(cell, wrapTti(subframe));
  const firstHz = (firstSubcarrier - (SUBCARRIERS_PER_PRB * cell.N_RB_UL) / 2 + 0.5) * SUBCARRIER_HZ;
  return {
    firstSubcarrier,
    toneOffsetsHz: Float64Array.from({ length: choice.tones }, (_, n) => firstHz + n * TONE_SPACING_HZ),
    sequence: referenceSequence(choice),
  };
}

/** `srsSymbol` for one cell. Subframes with the same SRS get the same object. */
export function srsSymbols(cell: Cell): (subframe: number) => SrsSymbol {
  const known = new Map<string, SrsSymbol>();
  return (subframe) => {
    const { group, member } = sequenceChoice(cell, wrapTti(subframe));
    const key = `${group} ${member} ${startingSubcarrier(cell, wrapTti(subframe))}`;
    if (!known.has(key)) known.set(key, srsSymbol(cell, subframe));
    return known.get(key)!;
  };
}

/** Schedule, sequences and hops all repeat after this many subframes, until the TTI wraps. */
export function patternMs(cell: Cell): number {
  const widthsPrb = widthsOf(cell);
  const hops = Math.max(1, widthsPrb[cell['srs-HoppingBandwidth']] / widthsPrb[cell['srs-Bandwidth']]);
  const hoppingMs = hops * srsPeriodMs(cell);
  return hoppingMs * [1, 2, 5, 10].find((turns) => (turns * hoppingMs) % 10 === 0)!;
}

/** The band around the carrier that holds every hop. */
export function soundedBandHz(cell: Cell): number {
  return (widthsOf(cell)[0] + (cell.N_RB_UL % 2)) * SUBCARRIERS_PER_PRB * SUBCARRIER_HZ;
}

function widthsOf(cell: Cell): readonly number[] {
  return srsWidthsPrb(cell.N_RB_UL, cell['srs-BandwidthConfig']);
}

/** Group hopping (5.5.1.3) and sequence hopping (5.5.1.4), in the subframe's second slot. */
function sequenceChoice(cell: Cell, tti: number): SequenceChoice {
  const { physCellId, groupHoppingEnabled, sequenceHoppingEnabled, groupAssignmentPUSCH, cyclicShift } = cell;
  const tones = (widthsOf(cell)[cell['srs-Bandwidth']] * SUBCARRIERS_PER_PRB) / 2;
  const slot = 2 * (tti % 10) + 1;
  const cellGroup = Math.floor(physCellId / 30);
  const groupHop = groupHoppingEnabled ? goldBits(cellGroup, 8 * slot, 8) : 0;
  const hopsSequence = sequenceHoppingEnabled && !groupHoppingEnabled && tones >= 6 * SUBCARRIERS_PER_PRB;
  const member = hopsSequence ? goldBits(32 * cellGroup + ((physCellId + groupAssignmentPUSCH) % 30), slot, 1) : 0;
  return { tones, group: (groupHop + physCellId) % 30, member, cyclicShift };
}

/** k0 of 5.5.3.2: one branch n_b is taken at each level of the tree. */
function startingSubcarrier(cell: Cell, tti: number): number {
  const widthsPrb = widthsOf(cell);
  const turn = Math.floor(tti / srsPeriodMs(cell));
  let firstPrb = Math.floor(cell.N_RB_UL / 2) - widthsPrb[0] / 2;
  let hopsAbove = 1;
  for (let b = 1; b <= cell['srs-Bandwidth']; b++) {
    const branches = widthsPrb[b - 1] / widthsPrb[b];
    let branch = Math.floor((4 * cell.freqDomainPosition) / widthsPrb[b]);
    if (b > cell['srs-HoppingBandwidth']) {
      branch += hop(turn, branches, hopsAbove);
      hopsAbove *= branches;
    }
    firstPrb += widthsPrb[b] * (branch % branches);
  }
  return firstPrb * SUBCARRIERS_PER_PRB + cell.transmissionComb;
}

/** F_b(n_SRS) */
function hop(turn: number, branches: number, hopsAbove: number): number {
  if (branches % 2 === 1) return Math.floor(branches / 2) * Math.floor(turn / hopsAbove);
  const step = Math.floor((turn % (hopsAbove * branches)) / hopsAbove);
  return (branches / 2) * step + Math.floor(step / 2);
}
