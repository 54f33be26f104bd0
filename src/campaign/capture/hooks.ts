import { join } from 'node:path';
import type { MeasurementPoint } from '../../channel/site.js';
import { localHost } from '../../radios/process/host.js';
import { runCommand, script } from '../../radios/process/run.js';
import type { Outset } from './attendant.js';
import type { Shift } from './shift.js';

type Surroundings = Pick<Shift, 'ledger' | 'signal'>;

/** The longest that a walk can be given. */
const WALK_DEADLINE_S = 86_400;

export function runPointHook(moment: 'before' | 'after', point: MeasurementPoint, around: Surroundings): Promise<void> {
  return runHook(moment, `at point "${point.name}"`, { LOCBED_POINT: point.name, ...placeOf(point) }, around);
}

/** Its place is the waypoint that the walk starts from, or goes on from. */
export function runWalkHook(moment: 'before' | 'walk' | 'after', outset: Outset, around: Surroundings): Promise<void> {
  const { name, waypoints, waypoint, doneS } = outset;
  const variables = {
    LOCBED_WALK: name,
    LOCBED_ROUTE: waypoints.map(({ xM, yM }) => `${xM},${yM}`).join(' '),
    LOCBED_DONE_S: String(Number(doneS.toFixed(3))),
    ...placeOf({ ...waypoints.at(waypoint), zM: around.ledger.loaded.campaign.clientHeightM }),
  };
  return runHook(moment, `on walk "${name}"`, variables, around);
}

function placeOf({ xM, yM, zM, facingDeg }: Omit<MeasurementPoint, 'name'>): Record<string, string> {
  return {
    LOCBED_X_M: String(xM ?? ''),
    LOCBED_Y_M: String(yM ?? ''),
    LOCBED_Z_M: String(zM ?? ''),
    LOCBED_FACING_DEG: String(facingDeg ?? ''),
  };
}

/** Runs the campaign's command for this moment, if it has one. A failure ends the run: the client may be anywhere. */
async function runHook(
  moment: 'before' | 'walk' | 'after',
  where: string,
  variables: Record<string, string>,
  { ledger: { loaded, directory }, signal }: Surroundings,
): Promise<void> {
  const { hooks } = loaded.campaign;
  if (!hooks?.[moment]) return;
  await runCommand(localHost, script(hooks[moment]), {
    name: `hooks.${moment} ${where}`,
    directory: loaded.baseDirectory,
    logFile: join(directory, 'hooks.log'),
    deadlineS: moment === 'walk' ? WALK_DEADLINE_S : hooks.timeoutS,
    signal,
    // In variables, so that a name is never read as shell code.
    environment: { LOCBED_RUN: directory, LOCBED_POINT: '', LOCBED_WALK: '', ...variables },
  });
}
