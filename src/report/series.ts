import type { RadioInfo, RunResults, ScoredFix, ScoredObservation, SweepParameters } from '../campaign/results.js';
import { groupBy, groupsOf } from '../core/group-by.js';
import { differences, median, sum } from '../dsp/statistics.js';
import { blockCount } from './blocks.js';
import { colorAt } from './plot/palette.js';
import { type Condition, CONDITIONS, describeCase, TECHNOLOGY_NAMES } from './words.js';

/** How a radio appears in every figure and table. */
export interface Look {
  radio: string;
  simulated: boolean;
  /** The radio's name for people. */
  label: string;
  color: string;
  /** Of a fused radio. */
  parts?: string[];
}

/** One walk, or several taken together. */
export interface Walked {
  name: string;
  isPooled?: boolean;
  /** From one window to the next. */
  stepS: number;
}

/** What one method made of one radio in one case, at the points or on a walk: a line of a figure, or a row of a table. */
export interface Series extends Look {
  /** Only where runs are compared. */
  run?: string;
  /** Set where the rows are a walk's windows, which are then in the order of time. */
  walk?: Walked;
  /** Only where points are grouped by their tags. */
  tag?: string;
  technology: RadioInfo['technology'];
  method: string;
  /** Without swept methods: cases that differ in nothing else are shown as one. */
  parameters: SweepParameters;
  fixes: ScoredFix[];
  observations: ScoredObservation[];
  /** Some of its angles come from chains of unknown phase. */
  uncalibrated?: boolean;
  /** Why the radio cannot serve this case. Such a series has no figure. */
  unserved?: string;
}

const METHODS_KEY = /^(radios\..+\.)?methods(\.\d+)?$/;

/** By case, then the points and each walk, then radio, then method, each in the campaign's order. */
export function seriesOf({ radios, walks = [], cases, summary, fixes, observations }: RunResults): Series[] {
  const keyOf = ({ caseIndex, radio, method, walk }: ScoredFix | ScoredObservation): string =>
    `${caseIndex}\0${radio}\0${method}\0${walk ?? ''}`;
  const observed = groupBy(observations, keyOf);
  const inTime = <Row extends { timeS?: number }>(rows: Row[] = []): Row[] =>
    rows[0]?.timeS === undefined ? rows : rows.sort((a, b) => a.timeS! - b.timeS!);
  // A sweep can change a radio's technology, and only the summary has it case by case.
  const described = new Map(summary.map((row) => [JSON.stringify([row.parameters, row.radio]), row]));
  const all = [...groupBy(fixes, keyOf)].map(([key, group]): Series => {
    const [{ caseIndex, radio, method, walk }] = inTime(group);
    const index = radios.findIndex(({ name }) => name === radio);
    const row = described.get(JSON.stringify([cases[caseIndex], radio]));
    const { technology, simulated, parts } = row ?? radios[index];
    const sources = (parts ?? [radio]).map((part) => observed.get(keyOf({ ...group[0], radio: part })));
    const refusal = group.some(({ fix }) => fix) ? undefined : group.find(({ status }) => status === 'unserved');
    return {
      radio,
      technology,
      simulated,
      parts,
      label: radioLabel(radio, technology),
      color: colorAt(index),
      walk: walk === undefined ? undefined : { name: walk, stepS: stepOf(group) },
      method,
      parameters: Object.fromEntries(Object.entries(cases[caseIndex]).filter(([name]) => !METHODS_KEY.test(name))),
      fixes: group,
      observations: inTime(observed.get(key)),
      uncalibrated: sources.some((links) => links?.some((link) => link.uncalibrated)),
      unserved: refusal && (refusal.reason ?? row?.unserved),
    };
  });
  const places = new Map(walks.map(({ name }, index) => [name, index]));
  const placeOf = ({ walk }: Series): number => (walk ? (places.get(walk.name) ?? walks.length) : -1);
  return byCase(all)
    .flatMap((inCase) => byWalk(inCase.toSorted((a, b) => placeOf(a) - placeOf(b))))
    .flatMap((together) =>
      radios.flatMap(({ name }) => {
        const own = together.filter(({ radio }) => radio === name);
        return groupsOf(own, ({ method }) => [method]).map(([first]) => first);
      }),
    );
}

/** From the rows, since a sweep can change the window. */
function stepOf(windows: readonly ScoredFix[]): number {
  return median(differences(windows.map(({ timeS }) => timeS!))) || 0;
}

export function looksOf(radios: readonly RadioInfo[]): Look[] {
  return radios.map(({ name, technology, simulated, parts }, index) => {
    return { radio: name, simulated, parts, label: radioLabel(name, technology), color: colorAt(index) };
  });
}

/** A radio that is named after its technology goes by that technology's proper name. */
function radioLabel(radio: string, technology: RadioInfo['technology']): string {
  const proper = TECHNOLOGY_NAMES[technology];
  if (radio === technology || radio === proper) return proper;
  return `${radio} (${technology === 'fused' ? technology : proper})`;
}

/** The series of the points are one group. */
export function byWalk(series: readonly Series[]): Series[][] {
  return groupsOf(series, ({ walk }) => [walk?.name, walk?.isPooled]);
}

export function atPoints(series: readonly Series[]): Series[] {
  return series.filter(({ walk }) => !walk);
}

/** One series for all the walks of each case, radio and method. Those with nothing to score count only if all are so. */
export function overWalks(series: readonly Series[]): Series[] {
  const all = byWalk(series.filter(({ walk }) => walk));
  const isScorable = ({ trueXM, status }: ScoredFix): boolean => trueXM !== undefined && status !== 'learned';
  const scorable = all.filter((own) => own.some(({ fixes }) => fixes.some(isScorable)));
  const walks = scorable.length > 0 ? scorable : all;
  if (walks.length < 2) return walks.flat();
  const name = `${walks.length === all.length ? 'all' : `${walks.length} of`} ${all.length} walks`;
  return groupsOf(walks.flat(), ({ parameters, radio, method }) => [parameters, radio, method]).map((own) => {
    const fixes = own.flatMap((one) => one.fixes);
    const stepS = sum(own.map((one) => one.walk!.stepS * one.fixes.length)) / fixes.length;
    return {
      ...own[0],
      walk: { name, isPooled: true, stepS },
      fixes,
      observations: own.flatMap((one) => one.observations),
      uncalibrated: own.some((one) => one.uncalibrated),
    };
  });
}

/** What the fixes of these series are of. */
export function placeNoun([first]: readonly Series[]): 'point' | 'window' {
  return first?.walk ? 'window' : 'point';
}

/** `walk “corridor”` or `all 3 walks`; nothing for points. */
export function walkTitle({ walk }: Series): string | undefined {
  return walk && (walk.isPooled ? walk.name : `walk “${walk.name}”`);
}

/** The title, with the walk that the series are of. */
export function titled(title: string, series: readonly Series[]): string {
  const walks = new Set(series.flatMap((one) => walkTitle(one) ?? []));
  return walks.size === 0 ? title : `${title} on ${walks.size > 1 ? 'walks' : [...walks][0]}`;
}

export function byCase(series: readonly Series[]): Series[][] {
  return groupsOf(series, ({ parameters }) => [parameters]);
}

/** Each radio's series, led by the one that stands for the radio: the default method's, or else the first. */
export function byRadio(series: readonly Series[]): Series[][] {
  const rank = ({ method }: Series): number => (method === 'default' ? 0 : 1);
  return groupsOf(series, ({ radio }) => [radio]).map((own) => own.toSorted((a, b) => rank(a) - rank(b)));
}

export function leadsOf(series: readonly Series[]): Series[] {
  return byRadio(series).map(([lead]) => lead);
}

/** What series that differ only in their run have in common. */
export function groupTitle(group: readonly Series[]): string {
  const [{ method, parameters }] = group;
  const radios = [...new Set(group.map(({ label }) => label))].join(' / ');
  return [radios, method, walkTitle(group[0]), describeCase(parameters)].filter(Boolean).join(', ');
}

export function inCondition<Row extends { los?: boolean }>(rows: readonly Row[], condition: Condition): readonly Row[] {
  return condition === 'all' ? rows : rows.filter(({ los }) => los === (condition === 'los'));
}

export function failedCount(fixes: readonly ScoredFix[]): number {
  return fixes.filter(({ status }) => status === 'failed').length;
}

/** Something that has an error. */
export interface Quantity {
  name: 'Position' | 'Angle' | 'Range';
  unit: string;
  /** The unit at the end of a CSV column's name. */
  suffix: string;
  decimals: number;
  /** Absolute errors. */
  errors(series: Series, condition: Condition): readonly number[];
  /** The names of the points or windows that they are of. */
  places(series: Series, condition: Condition): readonly string[];
}

/** Every figure and table asks for them, and a long walk has many rows, so each series' are gathered once. */
function errorsOf<Row extends { point: string; los?: boolean }>(
  rowsOf: (series: Series) => readonly Row[],
  errorOf: (row: Row) => number | undefined,
): Pick<Quantity, 'errors' | 'places'> {
  const known = new WeakMap<readonly Row[], Record<Condition, { errors: number[]; places: string[] }>>();
  const gathered = (series: Series) => {
    const rows = rowsOf(series);
    if (known.has(rows)) return known.get(rows)!;
    const [all, los, nlos] = CONDITIONS.map(() => ({ errors: [] as number[], places: [] as string[] }));
    for (const row of rows) {
      const error = errorOf(row);
      if (!Number.isFinite(error)) continue;
      for (const { errors, places } of row.los === undefined ? [all] : [all, row.los ? los : nlos]) {
        errors.push(Math.abs(error!));
        places.push(row.point);
      }
    }
    return known.set(rows, { all, los, nlos }).get(rows)!;
  };
  return {
    errors: (series, condition) => gathered(series)[condition].errors,
    places: (series, condition) => gathered(series)[condition].places,
  };
}

const METRES = { unit: 'm', suffix: 'm', decimals: 3 };

export const POSITION: Quantity = {
  name: 'Position',
  ...METRES,
  ...errorsOf(
    ({ fixes }) => fixes,
    ({ errorM }) => errorM,
  ),
};

export const ANGLE: Quantity = {
  name: 'Angle',
  unit: '°',
  suffix: 'deg',
  decimals: 2,
  ...errorsOf(
    ({ observations }) => observations,
    ({ aoaErrorDeg }) => aoaErrorDeg,
  ),
};

export const RANGE: Quantity = {
  name: 'Range',
  ...METRES,
  ...errorsOf(
    ({ observations }) => observations,
    ({ rangeErrorM }) => rangeErrorM,
  ),
};

/** Into how many independent blocks rows of these windows fall, in their order. Points are independent, and have none. */
export function blocksIn({ walk }: Series, places: readonly string[]): number | undefined {
  if (!walk) return undefined;
  const windows = places.filter((place, index) => place !== places[index - 1]).length;
  return blockCount(windows, walk.stepS);
}

export function hasTruth(series: readonly Series[]): boolean {
  return series.some(({ fixes }) => fixes.some(({ trueXM }) => trueXM !== undefined));
}

export function hasErrors(series: readonly Series[], quantity: Quantity): boolean {
  return series.some((one) => quantity.errors(one, 'all').length > 0);
}
