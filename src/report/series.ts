import type { RadioInfo, RunResults, ScoredFix, ScoredObservation, SweepParameters } from '../campaign/results.js';
import { groupBy, groupsOf } from '../core/group-by.js';
import { colorAt } from './plot/palette.js';
import { type Condition, describeCase, TECHNOLOGY_NAMES } from './words.js';

/** How a radio appears in every figure and table. */
export interface Look {
  radio: string;
  simulated: boolean;
  /** The radio's name for people. */
  label: string;
  color: string;
}

/** What one method made of one radio in one case: a line of a figure, or a row of a table. */
export interface Series extends Look {
  /** Only where runs are compared. */
  run?: string;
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

/** By case, then radio, then method, each in the campaign's order. */
export function seriesOf({ radios, cases, summary, fixes, observations }: RunResults): Series[] {
  const keyOf = ({ caseIndex, radio, method }: ScoredFix | ScoredObservation): string =>
    `${caseIndex}\0${radio}\0${method}`;
  const observed = groupBy(observations, keyOf);
  // A sweep can change a radio's technology, and only the summary has it case by case.
  const described = new Map(summary.map((row) => [JSON.stringify([row.parameters, row.radio]), row]));
  const all = [...groupBy(fixes, keyOf)].map(([key, group]): Series => {
    const [{ caseIndex, radio, method }] = group;
    const index = radios.findIndex(({ name }) => name === radio);
    const { technology, simulated } = described.get(JSON.stringify([cases[caseIndex], radio])) ?? radios[index];
    return {
      radio,
      technology,
      simulated,
      label: radioLabel(radio, technology),
      color: colorAt(index),
      method,
      parameters: Object.fromEntries(Object.entries(cases[caseIndex]).filter(([name]) => !METHODS_KEY.test(name))),
      fixes: group,
      observations: observed.get(key) ?? [],
      uncalibrated: observed.get(key)?.some((row) => row.uncalibrated),
      unserved: group.some(({ fix }) => fix) ? undefined : group.find(({ status }) => status === 'unserved')?.reason,
    };
  });
  return byCase(all).flatMap((inCase) =>
    radios.flatMap(({ name }) => {
      const own = inCase.filter(({ radio }) => radio === name);
      return groupsOf(own, ({ method }) => [method]).map(([first]) => first);
    }),
  );
}

export function looksOf(radios: readonly RadioInfo[]): Look[] {
  return radios.map(({ name, technology, simulated }, index) => {
    return { radio: name, simulated, label: radioLabel(name, technology), color: colorAt(index) };
  });
}

/** A radio that is named after its technology goes by that technology's proper name. */
function radioLabel(radio: string, technology: RadioInfo['technology']): string {
  const proper = TECHNOLOGY_NAMES[technology];
  return radio === technology || radio === proper ? proper : `${radio} (${proper})`;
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
  return [radios, method, describeCase(parameters)].filter(Boolean).join(', ');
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
  errors(series: Series, condition: Condition): number[];
}

const METRES = { unit: 'm', suffix: 'm', decimals: 3 };

export const POSITION: Quantity = {
  name: 'Position',
  ...METRES,
  errors: ({ fixes }, condition) => sizes(inCondition(fixes, condition).map(({ errorM }) => errorM)),
};

export const ANGLE: Quantity = {
  name: 'Angle',
  unit: '°',
  suffix: 'deg',
  decimals: 2,
  errors: ({ observations }, condition) => sizes(inCondition(observations, condition).map((row) => row.aoaErrorDeg)),
};

export const RANGE: Quantity = {
  name: 'Range',
  ...METRES,
  errors: ({ observations }, condition) => sizes(inCondition(observations, condition).map((row) => row.rangeErrorM)),
};

function sizes(errors: (number | undefined)[]): number[] {
  return errors.filter((error): error is number => Number.isFinite(error)).map(Math.abs);
}

export function hasTruth(series: readonly Series[]): boolean {
  return series.some(({ fixes }) => fixes.some(({ trueXM }) => trueXM !== undefined));
}

export function hasErrors(series: readonly Series[], quantity: Quantity): boolean {
  return series.some((one) => quantity.errors(one, 'all').length > 0);
}
