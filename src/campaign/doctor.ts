import type { Finding } from '../radios/adapter.js';
import { planRadios } from './capture/plan.js';
import type { LoadedCampaign } from './file/load.js';

export interface RadioFinding extends Finding {
  radio: string;
}

/** Has each radio's adapter look at its bench. What a sweep's cases have in common is reported once. */
export async function checkCampaign(loaded: LoadedCampaign): Promise<RadioFinding[]> {
  const findings = new Map<string, RadioFinding>();
  for (const { adapter, settings, site } of await planRadios(loaded)) {
    const valid: Finding = { subject: 'settings', status: 'ok', detail: 'valid' };
    for (const finding of [valid, ...((await adapter.check?.(settings, site)) ?? [])]) {
      const named = { radio: site.radioName, ...finding };
      findings.set(JSON.stringify(named), named);
    }
  }
  return [...findings.values()];
}
