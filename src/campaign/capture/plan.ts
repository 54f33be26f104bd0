import type { Floor } from '../../channel/site.js';
import { type Problem, useOneOf, validate } from '../../core/validation.js';
import {
  type RadioAdapter,
  type RadioDescription,
  type RadioSite,
  TECHNOLOGIES,
  type WalkPlan,
} from '../../radios/adapter.js';
import { ADAPTERS } from '../../radios/adapters.js';
import { type CaptureSet, type CaseGroup, groupCases } from '../capture-sets.js';
import type { Case, LoadedCampaign } from '../file/load.js';
import { type Campaign, type RadioEntry, settingsOf } from '../file/schema.js';
import { refuse } from '../file/source.js';
import { importModule, isModulePath } from '../modules.js';
import { anchorsOf, floorOf } from '../site.js';
import { safeName } from '../store/names.js';
import { walkPlanOf } from './course.js';

/** A capture set with all that it takes to capture it. */
export interface PlannedRadio {
  set: CaptureSet;
  campaign: Campaign;
  adapter: RadioAdapter;
  settings: unknown;
  site: RadioSite;
  description: RadioDescription;
}

/** Finds each radio's adapter and checks its settings in every case, without touching hardware. */
export async function planRadios(loaded: LoadedCampaign): Promise<PlannedRadio[]> {
  const planned: PlannedRadio[] = [];
  const pointNames = loaded.campaign.points.map(({ name }) => name);
  const folderFor = folderNamer();
  // Cases that leave a radio's entry alone share the very same object.
  const checked = new Map<RadioEntry, CheckedEntry>();
  for (const group of groupCases(loaded.cases)) {
    const { campaign, source } = loaded.cases[group.caseIndices[0]];
    const entry = campaign.radios[group.radioIndex];
    const complain: Complain = (problems) =>
      refuse(
        source,
        problems.map((problem) => ({ ...problem, path: ['radios', group.radioIndex, ...problem.path] })),
      );
    if (!checked.has(entry)) checked.set(entry, await checkEntry(entry, loaded, complain));
    planned.push(
      planRadio(loaded, group, { ...checked.get(entry)!, folder: folderFor(entry.name), pointNames }, complain),
    );
  }
  requireOneTimeBase(loaded, planned);
  return planned;
}

/** A walk has one truth, which cannot be both where the client is now and where a simulator or a recording has it. */
function requireOneTimeBase({ campaign, cases }: LoadedCampaign, planned: readonly PlannedRadio[]): void {
  const [live, other] = [planned.find(isLive), planned.find((radio) => !isLive(radio))];
  if (!campaign.walks || !live || !other) return;
  const problem = `cannot be taken by "${live.set.name}", which is live, together with "${other.set.name}", which is not`;
  const fix =
    'Give simulated and replayed radios a campaign of their own, and set the runs side by side with `locbed compare`.';
  throw refuse(cases[0].source, [{ path: ['walks'], problem, fix }]);
}

/** The error for problems whose paths start at the radio's entry. */
type Complain = (problems: readonly Problem[]) => Error;

interface CheckedEntry extends Pick<PlannedRadio, 'adapter' | 'settings'> {
  /** The settings as the manifest holds them. */
  stored: unknown;
}

/** Gives RADIO, then RADIO-2 and so on. Some file systems do not tell upper case from lower. */
function folderNamer(): (radioName: string) => string {
  const counts = new Map<string, number>();
  return (radioName) => {
    const stem = safeName(radioName);
    const copy = (counts.get(stem.toLowerCase()) ?? 0) + 1;
    counts.set(stem.toLowerCase(), copy);
    return copy === 1 ? stem : `${stem}-${copy}`;
  };
}

async function checkEntry(entry: RadioEntry, loaded: LoadedCampaign, complain: Complain): Promise<CheckedEntry> {
  const adapter = await adapterNamed(entry.adapter, loaded.baseDirectory);
  if (!adapter) {
    const fix = useOneOf([...Object.keys(ADAPTERS), 'or the path of a .js module']);
    throw complain([{ path: ['adapter'], problem: `is "${entry.adapter}"`, fix }]);
  }
  const { value: settings, problems } = validate(adapter.settings, settingsOf(entry));
  if (problems) throw complain(problems);
  return { adapter, settings, stored: JSON.parse(JSON.stringify(settings)) as unknown };
}

function planRadio(
  loaded: LoadedCampaign,
  { radioIndex, swept, caseIndices }: CaseGroup,
  { adapter, settings, stored, folder, pointNames }: CheckedEntry & { folder: string; pointNames: string[] },
  complain: Complain,
): PlannedRadio {
  const cases = caseIndices.map((index) => loaded.cases[index]);
  const [{ campaign }] = cases;
  const entry = campaign.radios[radioIndex];
  const site = {
    radioName: entry.name,
    simulation: campaign.simulation,
    baseDirectory: loaded.baseDirectory,
    pointNames,
    walks: campaign.walks?.map((walk) => walkPlanOf(walk, campaign)),
    anchors: anchorsOf(campaign, { ...entry, anchors: anchorsInAny(cases, radioIndex) }),
    // Each seed has its own scatterers, which few adapters need before they start.
    get floor(): Floor {
      return floorOf(campaign);
    },
  };
  const misfits = adapter.validate?.(settings, site, campaign.points) ?? [];
  if (misfits.length > 0) throw complain(misfits);

  const description = adapter.describe(settings, site);
  // An outside adapter may return anything.
  const { technology, simulated } = { ...description };
  if (!TECHNOLOGIES.includes(technology) || typeof simulated !== 'boolean') {
    const fix = `Let it give technology (${TECHNOLOGIES.join(', ')}) and simulated (true or false).`;
    throw complain([{ path: ['adapter'], problem: 'has a describe() that does not fit', fix }]);
  }
  const set = { name: entry.name, adapter: entry.adapter, technology, simulated, folder, swept, settings: stored };
  return { set, campaign, adapter, settings, site, description };
}

export async function adapterNamed(name: string, baseDirectory: string): Promise<RadioAdapter | undefined> {
  if (!isModulePath(name)) return Object.hasOwn(ADAPTERS, name) ? ADAPTERS[name]() : undefined;
  return importModule<RadioAdapter>(name, baseDirectory, {
    fits: (adapter) => Boolean(adapter.settings?.safeParse && adapter.describe && adapter.start),
    expected: 'settings (a zod schema), describe and start',
  });
}

/** A sweep over subsets of anchors captures them all once. */
function anchorsInAny(cases: readonly Case[], radioIndex: number): string[] {
  const anchors = cases.flatMap(({ campaign }) => anchorsOf(campaign, campaign.radios[radioIndex]));
  return [...new Set(anchors.map(({ name }) => name))];
}

/** Whether somebody or something has to bring the client to each point. */
export function needsMoving(radios: readonly PlannedRadio[]): boolean {
  return radios.some(({ description }) => !description.simulated && !description.recorded);
}

/** Whether the radio's walks take place now, in Unix time. */
export function isLive({ description: { live, simulated, recorded } }: PlannedRadio): boolean {
  return live ?? (!simulated && !recorded);
}

export function bytesPerWalkS(planned: PlannedRadio, { windowS }: WalkPlan): number {
  const { bytesPerPoint, secondsPerPoint, recorded, bytesPerWalkS: stated } = planned.description;
  if (stated !== undefined || recorded) return stated ?? 0;
  return bytesPerPoint / Math.max(windowS, isLive(planned) ? secondsPerPoint : 0) || 0;
}
