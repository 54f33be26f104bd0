import type { SweepParameters } from '../../campaign/results.js';
import { groupsOf } from '../../core/group-by.js';
import type { Figure } from '../plot/figure.js';
import { colorAt, COLORS } from '../plot/palette.js';
import { failedCount, hasErrors, POSITION, type Series, sweptKeys } from '../series.js';
import { isMixed, originLine, originOf, parameterTitle, someOf } from '../words.js';
import { boxFigure, type Sample } from './boxes.js';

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
 * With two swept keys, a figure per radio and method, grouped by the first and coloured by the second. Otherwise a
 * figure per key and method, coloured by radio, in which the other keys' cases are pooled. Seeds are repetitions: they
 * are pooled unless nothing else is swept.
 */
export function sweepFigures(all: readonly Series[]): Figure[] {
  const keys = sweptKeys(all);
  const varied = keys.filter((key) => new Set(all.map(({ parameters }) => parameters[key])).size > 1);
  const shown = varied.length > 1 ? varied.filter((key) => key !== 'seed') : varied;
  const dimensions = shown.map((key) =>
    dimensionOf(all, parameterTitle(key, keys), ({ parameters }) => parameters[key] ?? UNCHANGED),
  );
  const pooled = (...drawn: string[]): string | false => {
    const rest = varied.filter((key) => !drawn.includes(key)).map((key) => key.replace(/^analysis\./, ''));
    return rest.length > 0 && `pooled over ${someOf(rest, 4)}`;
  };
  const scoredGroups = (keyOf: (series: Series) => unknown[]): Series[][] =>
    groupsOf(all, keyOf).filter((group) => hasErrors(group, POSITION));

  const inner = dimensions.length === 2 && dimensions.findLast(({ values }) => values.length <= COLORS.length);
  if (inner) {
    const outer = dimensions.find((dimension) => dimension !== inner)!;
    const kinds = inner.values.map((value, index) => ({ label: valueLabel(inner, value), color: colorAt(index) }));
    return scoredGroups(({ label, method, simulated }) => [label, method, simulated]).map((group) =>
      boxFigure(
        { title: `Sweep: ${group[0].label}, ${group[0].method}`, subtitle: originLine(group, pooled(...shown)) },
        { axis: outer, kinds, samples: samplesOf(group, outer, inner) },
      ),
    );
  }
  return dimensions.flatMap((outer, index) =>
    scoredGroups(({ method }) => [method]).map((group) => {
      const mixed = isMixed(group);
      const radios = dimensionOf(group, 'Radio', (series) => series.label + (mixed ? `, ${originOf(series)}` : ''));
      const kinds = radios.values.map((label, kind) => ({
        label: String(label),
        color: group.find((series) => radios.indexOf(series) === kind)!.color,
      }));
      return boxFigure(
        { title: `Sweep of ${outer.label}: ${group[0].method}`, subtitle: originLine(group, pooled(shown[index])) },
        { axis: outer, kinds, samples: samplesOf(group, outer, radios) },
      );
    }),
  );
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
  return groupsOf(all, (series) => [groups.indexOf(series), kinds.indexOf(series)]).map((members) => ({
    group: groups.indexOf(members[0]),
    kind: kinds.indexOf(members[0]),
    errorsM: members.flatMap((series) => POSITION.errors(series, 'all')),
    failed: failedCount(members.flatMap(({ fixes }) => fixes)),
  }));
}
