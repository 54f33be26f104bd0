import { join } from 'node:path';
import type { MeasurementPoint } from '../../channel/site.js';
import { localHost } from '../../radios/process/host.js';
import { runCommand, script } from '../../radios/process/run.js';
import type { Ledger } from '../estimation/ledger.js';

/** Runs the campaign's command for this moment, if it has one. A failure ends the run: the client may be anywhere. */
export async function runHook(
  moment: 'before' | 'after',
  point: MeasurementPoint,
  { ledger: { loaded, directory }, signal }: { ledger: Ledger; signal: AbortSignal },
): Promise<void> {
  const { hooks } = loaded.campaign;
  if (!hooks?.[moment]) return;
  await runCommand(localHost, script(hooks[moment]), {
    name: `hooks.${moment} at point "${point.name}"`,
    directory: loaded.baseDirectory,
    logFile: join(directory, 'hooks.log'),
    deadlineS: hooks.timeoutS,
    signal,
    // In variables, so that a point's name is never read as shell code.
    environment: {
      LOCBED_RUN: directory,
      LOCBED_POINT: point.name,
      LOCBED_X_M: String(point.xM ?? ''),
      LOCBED_Y_M: String(point.yM ?? ''),
      LOCBED_Z_M: String(point.zM ?? ''),
      LOCBED_FACING_DEG: String(point.facingDeg ?? ''),
    },
  });
}
