import { repeatsWarning } from '../../channel/line-spacing.js';
import type { Log } from '../../core/log.js';
import type { Entry } from './ledger.js';
import { kindOfWarning } from './quality.js';

const FAILURES_SHOWN = 20;

/** Logs what is wrong with captures, sparingly: each kind of warning once, and failures until they flood a terminal. */
export function captureWarnings(log: Log): (entry: Omit<Entry, 'pictures'>) => void {
  const kindsSeen = new Set<string>();
  const warn = (where: string, warning: string): void => {
    const kind = kindOfWarning(warning);
    if (!kindsSeen.has(kind)) log.warn(`${where}: ${warning} (The report lists any more of these.)`);
    kindsSeen.add(kind);
  };
  let failures = 0;
  const fail = (where: string, failure = ''): void => {
    if (++failures <= FAILURES_SHOWN) log.warn(`${where}: ${failure}`);
    if (failures === FAILURES_SHOWN + 1) log.warn('further failed captures are in the report');
  };
  const wideRadios = new Set<string>();
  return ({ quality, observations, fixes: [first] }) => {
    for (const { radio, spacingWavelengths } of observations) {
      const warning = repeatsWarning(spacingWavelengths);
      if (!warning || wideRadios.has(radio)) continue;
      log.warn(`${radio}: ${warning} Only the default fusion allows for that.`);
      wideRadios.add(radio);
    }
    const hasRadioFailed =
      first.status === 'failed' && first.walk === undefined && quality.every(({ failure }) => failure === first.reason);
    if (hasRadioFailed) return fail(`${first.point}, ${first.radio}`, first.reason);
    for (const { point, radio, anchor, warnings, failure } of quality) {
      for (const warning of warnings) warn(`${point}, ${radio}, ${anchor}`, warning);
      if (failure) fail(`${point}, ${radio}, ${anchor}`, failure);
    }
  };
}
