import { largestExtent, type LinkLimits, shortfallOf } from '../../channel/narrow.js';
import { parametersOf } from '../file/sweep.js';
import { fusedRadiosOf } from '../fuse/radios.js';
import { methodTimes, type TimedLinks } from '../method-times.js';
import { methodSoftware } from '../methods.js';
import { listTracebacks } from '../outside/tracebacks.js';
import type { AppliedSite, RunResults, ScoredFix } from '../results.js';
import { pointAt } from '../site.js';
import { lastingChanges } from '../store/manifest.js';
import type { Ledger } from './ledger.js';
import { markLostCsi } from './quality.js';
import type { Setup } from './setup.js';
import { type RadioInCase, summarize } from './summary.js';

/** What the limits ask for beyond any of a radio's links. Judging each link instead would drop the hard points. */
function shortfallIn(ledger: Ledger, { setIndex }: Setup, limits: LinkLimits): string | undefined {
  if (Object.values(limits).every((limit) => limit === undefined)) return undefined;
  const ofWalks = ledger.walked?.extents.filter((one) => one.setIndex === setIndex) ?? [];
  const extents = [...ledger.resultsOf(setIndex), ...ofWalks].flatMap((result) => result?.extent ?? []);
  return extents.length > 0 ? shortfallOf(largestExtent(extents), limits) : undefined;
}

/** Why a radio cannot serve a case. Only a swept limit labels the figures: any other stays a mere upper limit. */
export function unservedReason(ledger: Ledger, setup: Setup): string | undefined {
  const { overrides } = ledger.loaded.cases[setup.caseIndex];
  const isSwept = (key: string): boolean => 'analysis' in overrides || `analysis.${key}` in overrides;
  return shortfallIn(ledger, setup, Object.fromEntries(Object.entries(setup.limits).filter(([key]) => isSwept(key))));
}

function* timedLinks(ledger: Ledger): Generator<TimedLinks> {
  yield* ledger.walked?.timed ?? [];
  for (const setups of ledger.setups) {
    for (const [variant, { caseIndex, setIndex, set }] of setups.entries()) {
      for (const { method, linksMs } of ledger
        .resultsOf(setIndex)
        .flatMap((result) => result?.outcomes[variant] ?? [])) {
        yield { caseIndex, radio: set.name, method, linksMs };
      }
    }
  }
}

export function collectResults(ledger: Ledger): RunResults {
  const { campaign } = ledger.loaded;
  const { formatVersion, seed, startedAt, calibrations, radios } = ledger.manifest;
  const software = { ...ledger.manifest.software, ...methodSoftware(ledger.loaded) };
  const setups = ledger.setups.flat();
  const keyOf = (caseIndex: number, radio: string): string => `${caseIndex} ${radio}`;
  const series = new Map<string, RadioInCase>(
    setups.map((setup) => {
      const unserved = unservedReason(ledger, setup);
      const belowLimits = unserved ? undefined : shortfallIn(ledger, setup, setup.limits);
      const { technology, simulated } = setup.set;
      return [keyOf(setup.caseIndex, setup.set.name), { technology, simulated, unserved, belowLimits }];
    }),
  );
  const radioIn = (caseIndex: number, radio: string): RadioInCase => series.get(keyOf(caseIndex, radio))!;
  for (const { caseIndex, radio, parts } of ledger.fused) {
    const reasons = parts.flatMap(({ set: { name } }) => {
      const { unserved } = radioIn(caseIndex, name);
      return unserved ? `${name}: ${unserved}` : [];
    });
    const { technology, simulated } = radio;
    series.set(keyOf(caseIndex, radio.name), { technology, simulated, parts: radio.parts, unserved: reasons.at(0) });
  }
  const asServed = (row: ScoredFix): ScoredFix => {
    const reason = radioIn(row.caseIndex, row.radio).unserved;
    return reason ? { ...row, status: 'unserved', reason, fix: undefined, errorM: undefined } : row;
  };

  const { walked } = ledger;
  const entries = ledger.units.flatMap((unit) => ledger.entryOf(unit) ?? []);
  const ofFirstCase = entries.filter(({ fixes }) => fixes[0].caseIndex === 0);
  const byCase = (a: { caseIndex: number }, b: { caseIndex: number }): number => a.caseIndex - b.caseIndex;
  const rows = {
    cases: ledger.loaded.cases.map(({ overrides }) => parametersOf(overrides)),
    fixes: [...entries.flatMap((entry) => entry.fixes), ...ledger.fusedFixes, ...(walked?.fixes ?? [])]
      .map(asServed)
      .sort(byCase),
    observations: entries
      .flatMap((entry) => entry.observations)
      .concat(walked?.observations ?? [])
      .filter(({ caseIndex, radio }) => !radioIn(caseIndex, radio).unserved)
      .sort(byCase),
  };
  const points = campaign.points.map((_, index) => pointAt(campaign, index));
  const site = setups.toSorted(byCase).find((setup) => setup.site)?.site;
  const applied: AppliedSite | undefined = site && {
    file: site.file,
    learnedFrom: [
      ...points.filter((point) => site.isLearned(point)).map(({ name }) => name),
      ...new Set(walked?.fixes.filter(({ status }) => status === 'learned').map(({ point }) => point)),
    ],
  };
  return {
    name: campaign.name,
    provenance: { formatVersion, seed, startedAt, software, calibrations, changes: lastingChanges(ledger.manifest) },
    floor: { ...setups[0].floor, ...(ledger.picture && { picture: ledger.picture }) },
    anchors: setups[0].campaign.anchors,
    points,
    radios: [...radios, ...fusedRadiosOf(ledger.fused)],
    methodTimes: methodTimes(timedLinks(ledger)),
    tracebacks: listTracebacks(ledger.tracebacks),
    summary: summarize(rows, radioIn),
    ...rows,
    pictures: ofFirstCase.flatMap((entry) => entry.pictures),
    quality: markLostCsi(ofFirstCase.flatMap((entry) => entry.quality).concat(walked?.quality ?? [])),
    walks: walked?.walks,
    ...ledger.check,
    site: applied,
  };
}
