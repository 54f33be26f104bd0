import { shapeOf } from '../../channel/sounding.js';
import { indices } from '../../channel/subset.js';
import { kernels } from '../../dsp/kernels.js';
import { sum } from '../../dsp/statistics.js';
import { dbToPower } from '../../dsp/units.js';
import { type Channel, rowOf } from './rows.js';

/** An antenna this far below the mean has come loose. Fading is rarely so deep over a whole band. */
const DEAD_DB = -20;
const LEAST_TONES = 16;

/** Leaves out dead receive antennas and streams, whose gap the fit would have to fill with false paths. */
export function withoutDeadAntennas({ layout, rows }: Channel): Channel {
  const { tones, rx, tx } = shapeOf(layout);
  const energies = kernels.rowEnergies(rows, tones);
  const live = (count: number, antennaOf: (chain: number) => number): number[] => {
    const totals = new Float64Array(count);
    energies.forEach((energy, chain) => (totals[antennaOf(chain)] += energy));
    const least = tones < LEAST_TONES ? 0 : (sum(totals) / count) * dbToPower(DEAD_DB);
    return indices(count).filter((antenna) => totals[antenna] > least);
  };
  const [liveRx, liveTx] = [live(rx, (chain) => Math.floor(chain / tx)), live(tx, (chain) => chain % tx)];
  if (liveRx.length === rx && liveTx.length === tx) return { layout, rows };
  const chains = liveRx.flatMap((r) => liveTx.map((s) => r * tx + s));
  const kept = new Float64Array(2 * tones * chains.length);
  chains.forEach((chain, i) => kept.set(rowOf(rows, chain, tones), 2 * tones * i));
  const rxPositionsM = liveRx.map((r) => layout.rxPositionsM[r]);
  return { layout: { ...layout, rxPositionsM, txOffsetsM: liveTx.map((s) => layout.txOffsetsM[s]) }, rows: kept };
}
