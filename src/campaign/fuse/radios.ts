// The radios that a campaign's `fuse` makes of others.
import { groupBy } from '../../core/group-by.js';
import type { Setup } from '../estimation/setup.js';
import type { RadioInfo } from '../results.js';

/** One fused radio in one case. */
export interface FusedSetup {
  caseIndex: number;
  radio: RadioInfo;
  /** In the order of the campaign's entry. */
  parts: Setup[];
  /** Those that all its parts run. */
  methods: string[];
}

export function fusedSetupsOf(setups: readonly Setup[]): FusedSetup[] {
  return [...groupBy(setups, ({ caseIndex }) => caseIndex)].flatMap(([caseIndex, inCase]) =>
    (inCase[0].campaign.fuse ?? []).map(({ name, radios }): FusedSetup => {
      const parts = radios.map((radio) => inCase.find(({ set }) => set.name === radio)!);
      const simulated = parts.some(({ set }) => set.simulated);
      return {
        caseIndex,
        radio: { name, adapter: 'fuse', technology: 'fused', simulated, parts: radios },
        parts,
        methods: parts[0].methods.filter((method) => parts.every(({ methods }) => methods.includes(method))),
      };
    }),
  );
}

/** Each once, as its first case has it. */
export function fusedRadiosOf(fused: readonly FusedSetup[]): RadioInfo[] {
  const inOrder = fused.toSorted((a, b) => a.caseIndex - b.caseIndex);
  return [...groupBy(inOrder, ({ radio }) => radio.name).values()].map((cases) => ({
    ...cases[0].radio,
    simulated: cases.some(({ radio }) => radio.simulated),
  }));
}
