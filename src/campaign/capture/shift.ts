import type { MeasurementPoint } from '../../channel/site.js';
import type { Log } from '../../core/log.js';
import type { Ledger } from '../estimation/ledger.js';
import type { WalkState } from '../run-state.js';
import type { Attendant } from './attendant.js';
import type { PlannedRadio } from './plan.js';
import type { Rack } from './rack.js';

/** What one process's time at the bench works with, on points and on walks. */
export interface Shift {
  ledger: Ledger;
  radios: readonly PlannedRadio[];
  rack: Rack;
  attendant?: Attendant;
  signal: AbortSignal;
  log: Log;
  announce(activity: string, point?: MeasurementPoint, walking?: WalkState): void;
}
