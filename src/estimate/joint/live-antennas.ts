import { shapeOf } from '../../channel/sounding.js';
import { indices } from '../../channel/subset.js';
import { energy, innerProduct, power } from '../../dsp/complex.js';
import { mean, median } from '../../dsp/statistics.js';
import { dbToPower } from '../../dsp/units.js';
import { concatenated, withWorkspace } from '../../dsp/workspace.js';
import type { LeftOut } from '../left-out.js';
import { snrOf } from './frame-mean.js';
import { signalShare } from './neighbours.js';
import { type Channel, rowOf } from './rows.js';
import { type ToneGrid, toneGridOf } from './tone-grid.js';

export type DeadAntennas = Pick<LeftOut, 'rx' | 'tx'>;

/** An antenna this far below the others has come loose. Fading is rarely so deep over a whole band. */
const DEAD = dbToPower(-20);
const LEAST_TONES = 16;
/** Over the samples: the share of a faint antenna's signal that noise may hide from a correlation. */
const HIDDEN_SHARE = 4;

/** Leaves out dead receive antennas and streams, whose gap the fit would have to fill with false paths. */
export function withoutDeadAntennas(channel: Channel): { channel: Channel; dead: DeadAntennas } {
  const { layout, rows } = channel;
  const { tones, rx, tx } = shapeOf(layout);
  const grid = toneGridOf(layout.toneOffsetsHz);
  const rowsOf = (antennas: number[], streams: number[]): Float64Array =>
    concatenated(antennas.flatMap((r) => streams.map((s) => rowOf(rows, r * tx + s, tones))));
  const deadOf = (count: number, rowsOfOne: (antenna: number) => Float64Array): number[] =>
    count < 2 || tones < LEAST_TONES ? [] : withWorkspace(() => deadAmong(grid, indices(count).map(rowsOfOne)));
  const dead = { rx: deadOf(rx, (r) => rowsOf([r], indices(tx))), tx: deadOf(tx, (s) => rowsOf(indices(rx), [s])) };
  if (dead.rx.length + dead.tx.length === 0) return { channel, dead };
  const liveRx = indices(rx).filter((r) => !dead.rx.includes(r));
  const liveTx = indices(tx).filter((s) => !dead.tx.includes(s));
  const rxPositionsM = liveRx.map((r) => layout.rxPositionsM[r]);
  const txOffsetsM = liveTx.map((s) => layout.txOffsetsM[s]);
  return { channel: { layout: { ...layout, rxPositionsM, txOffsetsM }, rows: rowsOf(liveRx, liveTx) }, dead };
}

/** By their level, or by their SNR: noise keeps a dead antenna's level up, and gain control may even raise it. */
function deadAmong(grid: ToneGrid, antennas: Float64Array[]): number[] {
  const shares = antennas.map((rows) => signalShare(grid, rows));
  const heard = indices(antennas.length).filter((antenna) => shares[antenna] > 0);
  const usualSnr = median(heard.map((antenna) => snrOf(1 - shares[antenna])));
  const energies = antennas.map(energy);
  const isNoise = (antenna: number): boolean => {
    if (shares[antenna] > 0 || heard.length === 0) return false;
    // A faded antenna shows its signal in what it has in common with another.
    const common = heard.map((other) => power(innerProduct(antennas[other], antennas[antenna])) / energies[other]);
    const share = Math.max(...common) / energies[antenna] + HIDDEN_SHARE / (antennas[antenna].length / 2);
    return !(snrOf(1 - share) >= DEAD * usualSnr);
  };
  const live = indices(antennas.length).filter((antenna) => !isNoise(antenna));
  const leastEnergy = DEAD * mean(live.map((antenna) => energies[antenna]));
  return indices(antennas.length).filter((antenna) => !live.includes(antenna) || energies[antenna] <= leastEnergy);
}
