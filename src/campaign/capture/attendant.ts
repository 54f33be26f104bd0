import type { MeasurementPoint } from '../../channel/site.js';
import type { Entry } from '../estimation/ledger.js';

/** Whoever carries the client from mark to mark and judges each capture on the spot. */
export interface Attendant {
  /** Settles when the client stands on the point, which is number `ordinal` of `count`. */
  goTo(point: MeasurementPoint, ordinal: number, count: number): Promise<'capture' | 'skip' | 'quit'>;
  /** The captures are on the disk already, and stay there whatever the answer. `quit` accepts them. */
  review(entries: readonly Entry[]): Promise<'accept' | 'retry' | 'skip' | 'quit'>;
}
