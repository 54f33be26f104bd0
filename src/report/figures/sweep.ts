import { type SweepParameters, sweptKeys } from '../../campaign/results.js';
import { groupsOf } from '../../core/group-by.js';
import { someOf } from '../../core/words.js';
import type { Figure } from '../plot/figure.js';
import { colorAt, COLORS } from '../plot/palette.js';
import { failedCount, hasErrors, POSITION, type Series, titled } from '../series.js';
import { describeCase, isMixed, originLine, originOf, parameterTitle, shortKey } from '../words.js';
import { boxFigures, type BoxPlot, type Sample } from './boxes.js';

type Value = SweepParameters[string];

/** Something that a figure sorts series by. */
interface Dimension {
  label: string;
  values: Value[];
  indexOf(series: Series): number;
}

/** Stands for the value of a key that an entry of a sweep's list leaves alone. */
const UNCHANGED = 'as set';

/**
 * Two swept keys share a figure. More get a figure each, in which the others' cases are pooled; but that is fair only
 * in a grid, so a list is drawn case by case. Seeds are repetitions, and are pooled unless nothing else is swept.
 */
export function sweepFigures(all: readonly Series[]): Figure[] {
  const swept = sweptKeys(all.map(({ parameters }) => parameters));
  const varied = swept.filter((key) => new Set(all.map(({ parameters }) => parameters[key])).size > 1);
  const keys = varied.length > 1 ? varied.filter((key) => key !== 'seed') : varied;
  const dimensionFor = (...some: string[]): Dimension =>
    dimensionOf(all, some.map((key) => parameterTitle(key, swept)).join(' / '), ({ parameters }) => {
      const values = some.map((key) => parameters[key] ?? UNCHANGED);
      return values.length === 1 ? values[0] : values.join(' / ');
    });
  const pooledBeside = (...drawn: string[]): string | false => {
    const rest = varied.filter((key) => !drawn.includes(key)).map(shortKey);
    return rest.length > 0 && `pooled over ${someOf(rest, 4)}`;
  };
  const dimensions = keys.map((key) => dimensionFor(key));
  const inner = keys.length === 2 && dimensions.findLast(({ values }) => values.length <= COLORS.length);
  if (inner) {
    const outer = dimensions.find((dimension) => dimension !== inner)!;
    return boxFigures(plotsByValue(all, outer, inner, pooledBeside(...keys)));
  }
  const cases = dimensionFor(...keys);
  const isGrid = dimensions.reduce((product, { values }) => product * values.length, 1) === cases.values.length;
  if (!isGrid) return boxFigures(plotsByRadio(all, cases, pooledBeside(...keys)));
  return boxFigures(keys.flatMap((key, index) => plotsByRadio(all, dimensions[index], pooledBeside(key))));
}

/** A plot per radio and method, coloured by the inner key. */
function plotsByValue(all: readonly Series[], outer: Dimension, inner: Dimension, pooled: string | false): BoxPlot[] {
  const groups = groupsOf(all, ({ label, method, simulated }) => [label, method, simulated]);
  return groups
    .filter((group) => hasErrors(group, POSITION))
    .map((group) => ({
      title: `${titled('Sweep', group)}: ${group[0].label}, ${group[0].method}`,
      subtitle: originLine(group, pooled, unservedIn(group)),
      axis: outer,
      kinds: inner.values.map((value, index) => ({ label: valueLabel(inner, value), color: colorAt(index) })),
      samples: samplesOf(group, outer, inner),
    }));
}

/** A plot per method, coloured by radio. */
function plotsByRadio(all: readonly Series[], outer: Dimension, pooled: string | false): BoxPlot[] {
  return groupsOf(all, ({ method }) => [method])
    .filter((group) => hasErrors(group, POSITION))
    .map((group) => {
      const mixed = isMixed(group);
      const radios = dimensionOf(group, 'Radio', (series) => series.label + (mixed ? `, ${originOf(series)}` : ''));
      const colorOf = (kind: number): string => group.find((series) => radios.indexOf(series) === kind)!.color;
      return {
        title: `${titled(`Sweep of ${outer.label}`, group)}: ${group[0].method}`,
        subtitle: originLine(group, pooled, unservedIn(group)),
        axis: outer,
        kinds: radios.values.map((label, kind) => ({ label: String(label), color: colorOf(kind) })),
        samples: samplesOf(group, outer, radios),
      };
    });
}

/** Says that the gaps in a figure are no accident, also where it is used without the page. */
function unservedIn(group: readonly Series[]): string | false {
  const radios = groupsOf(
    group.filter(({ unserved }) => unserved),
    ({ label }) => [label],
  ).map((own) => {
    return `${own[0].label} cannot serve ${own.length > 1 ? `${own.length} cases` : describeCase(own[0].parameters)}`;
  });
  return radios.length > 0 && radios.join(' · ');
}

/** Numbers ascend; anything else keeps the campaign's order. */
function dimensionOf(all: readonly Series[], label: string, valueOf: (series: Series) => Value): Dimension {
  const values = [...new Set(all.map(valueOf))];
  if (values.every((value) => typeof value === 'number')) values.sort((a, b) => a - b);
  const places = new Map(values.map((value, index) => [value, index]));
  return { label, values, indexOf: (series) => places.get(valueOf(series))! };
}

/** `20 MHz` where the key has a unit, and `Antennas: 2` where it has none. */
function valueLabel({ label }: Dimension, value: Value): string {
  const unit = /\((.+)\)$/.exec(label)?.[1];
  return unit && typeof value === 'number' ? `${value} ${unit}` : `${label}: ${value}`;
}

function samplesOf(all: readonly Series[], groups: Dimension, kinds: Dimension): Sample[] {
  const served = all.filter(({ unserved }) => !unserved);
  return groupsOf(served, (series) => [groups.indexOf(series), kinds.indexOf(series)]).map((members) => ({
    group: groups.indexOf(members[0]),
    kind: kinds.indexOf(members[0]),
    errorsM: members.flatMap((series) => POSITION.errors(series, 'all')),
    failed: failedCount(members.flatMap(({ fixes }) => fixes)),
  }));
}
