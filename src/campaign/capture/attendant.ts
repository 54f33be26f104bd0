import type { MeasurementPoint, Position } from '../../channel/site.js';
import type { Entry } from '../estimation/ledger.js';

/** Whoever carries the client from mark to mark and judges each capture on the spot. */
export interface Attendant {
  /** Settles when the client stands on the point, which is number `ordinal` of `count`. */
  goTo(point: MeasurementPoint, ordinal: number, count: number): Promise<'capture' | 'skip' | 'quit'>;
  /** The captures are on the disk already, and stay there whatever the answer. `quit` accepts them. */
  review(entries: readonly Entry[]): Promise<'accept' | 'retry' | 'skip' | 'quit'>;
  /** Settles when the client is ready for the walk, which is number `ordinal` of the `count` that are left. */
  goToStart?(outset: Outset, ordinal: number, count: number): Promise<'capture' | 'skip' | 'quit'>;
  /** Called once all live radios capture. Settling ends the walk; `quit` leaves it open for a resumed run. */
  accompany?(walk: WalkUnderWay): Promise<'end' | 'quit'>;
}

/** Where a walk starts, or goes on after an interruption. */
export interface Outset {
  name: string;
  /** Empty without a route. */
  waypoints: readonly Position[];
  /** The index of the one to start from. */
  waypoint: number;
  /** How much of the walk is stored already. */
  doneS: number;
}

export interface WalkUnderWay extends Pick<Outset, 'name' | 'waypoints'> {
  /** The index of the waypoint to be marked next. */
  readonly next: number;
  readonly elapsedS: number;
  /** How much of it is on the disk, of every radio. */
  readonly storedS: number;
  /** Aborted when something else ends the walk. The attendant must then settle. */
  readonly ended: AbortSignal;
  /** The client is on the next waypoint now. The mark is on the disk when this returns. */
  mark(): void;
  /** Takes back the last mark. */
  undo(): void;
}
