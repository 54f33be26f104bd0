import { messageOf } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { fuseRadios } from '../fuse/points.js';
import { checkRun } from '../survey/self-check.js';
import type { Ledger } from './ledger.js';
import { fuseAgain } from './second-fusion.js';
import type { Threads } from './threads.js';

/** The steps that need all points: the fusions with the fitted noise, and the check of the bench. */
export async function conclude(ledger: Ledger, threads: Threads, log: Log): Promise<void> {
  await fuseAgain(ledger, threads, log);
  ledger.fusedFixes = await fuseRadios(ledger, threads, log);
  const ofFirstCase = ledger.setups.flat().filter(({ caseIndex }) => caseIndex === 0);
  try {
    const check = checkRun(
      { ...ledger.results(), radios: ledger.manifest.radios },
      (radio) => ofFirstCase.find(({ set }) => set.name === radio)?.site?.corrections,
      ledger.walked?.known,
    );
    ledger.check = { findings: check?.findings, checkNotes: check?.notes };
  } catch (error) {
    // The results stand without the check, and must not be lost over it.
    log.warn(`the run could not check its bench: ${messageOf(error)}`);
  }
}
