import { InputError } from '../../core/errors.js';
import { simulatedDurationS } from '../../radios/walk-time.js';
import type { Campaign } from '../file/schema.js';
import type { Walk } from '../file/walk-schema.js';
import { noteFinished } from '../store/walks.js';
import type { Attendant } from './attendant.js';
import { waypointsOf } from './course.js';
import { runWalkHook } from './hooks.js';
import { captureLive, type Departure, liveDurationS, resumedAt } from './live-walk.js';
import { PieceRecorder } from './piece-recorder.js';
import { isLive } from './plan.js';
import type { Shift } from './shift.js';
import type { Round } from './walk-rounds.js';

/** Refuses a live walk that would go on for ever. */
export function requireEnds(rounds: readonly Round[], { hooks }: Campaign, attendant?: Attendant): void {
  if (hooks?.walk || attendant?.accompany) return;
  const endless = rounds.find((round) => isLive(round.units[0].planned) && !liveDurationS(round, false));
  if (!endless) return;
  throw new InputError(`nothing ends walk "${walkOf(endless).name}"`, {
    fix: 'Run this in a terminal, or give the walk durationS, or give the campaign hooks.walk.',
  });
}

/** Takes the rounds in turn, and calls `finished` after each that came to its end. False if the attendant quit. */
export async function takeWalks(shift: Shift, rounds: readonly Round[], finished: () => void): Promise<boolean> {
  for (const [index, round] of rounds.entries()) {
    const verdict = await takeWalk(shift, round, [index + 1, rounds.length]);
    if (verdict === 'quit') return false;
    if (verdict === 'end') finished();
  }
  return true;
}

function walkOf({ units: [{ planned }], walkIndex }: Round): Walk {
  return planned.campaign.walks![walkIndex];
}

async function takeWalk(shift: Shift, round: Round, turn: [number, number]): Promise<'end' | 'skip' | 'quit'> {
  const walk = walkOf(round);
  const live = isLive(round.units[0].planned);
  // A radio that does not come up should say so before anybody walks to the start.
  const recorders: PieceRecorder[] = [];
  for (const unit of round.units) {
    shift.announce(`Starting ${unit.planned.set.name}`);
    recorders.push(new PieceRecorder(unit, await shift.rack.radioFor(unit.planned), shift));
  }
  const from = live ? resumedAt(shift, round) : { waypoint: 0, doneS: 0 };
  const outset = { name: walk.name, waypoints: waypointsOf(walk), ...from };
  shift.announce('Moving the client', undefined, { name: walk.name, route: walk.route, nextWaypoint: from.waypoint });
  await runWalkHook('before', outset, shift);
  const readiness = (await shift.attendant?.goToStart?.(outset, ...turn)) ?? 'capture';
  const capture = live ? captureLive : captureSimulated;
  const verdict = readiness === 'capture' ? await capture(shift, { round, walk, outset, recorders }) : readiness;
  if (verdict === 'end') for (const { slot } of round.units) noteFinished(slot);
  await runWalkHook('after', outset, shift);
  return verdict;
}

/** Simulated and replayed radios take turns, piece by piece, so that an interruption leaves all equally far. */
async function captureSimulated(shift: Shift, { walk, outset, recorders }: Departure): Promise<'end'> {
  const { name, route } = walk;
  const { plan } = recorders[0].unit;
  const durationS = simulatedDurationS(plan);
  const progress = shift.log.progress(`Walking ${name} (pieces)`, Math.ceil((durationS ?? 0) / plan.pieceS) || 1);
  try {
    for (const recorder of recorders) await recorder.open(new AbortController().signal);
    await runWalkHook('walk', outset, shift);
    for (let index = 0, walking = recorders; walking.length > 0; index++) {
      const elapsedS = Math.min(index * plan.pieceS, durationS ?? Infinity);
      shift.announce('Walking', undefined, { name, route, elapsedS, durationS });
      const goingOn: PieceRecorder[] = [];
      for (const recorder of walking) if (await recorder.ensure(index)) goingOn.push(recorder);
      walking = goingOn;
      if (walking.length > 0) progress.advance();
    }
    return 'end';
  } finally {
    progress.finish();
    await Promise.all(recorders.map((recorder) => recorder.close()));
  }
}
