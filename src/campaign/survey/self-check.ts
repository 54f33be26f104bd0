import { hasPosition } from '../../channel/site.js';
import { groupBy } from '../../core/group-by.js';
import { correctAnchor, type Corrections, correctObservation } from '../../site/apply.js';
import { type KnownLink, medianObservation, wallsBetween } from '../../site/known-link.js';
import { joinChecks, learnAllChains, learnAnchors, type Lesson } from '../../site/learn.js';
import type { RunFinding, RunResults } from '../results.js';
import type { KnownWindow } from '../walks/known-windows.js';

type CorrectionsOf = (radio: string) => Corrections | undefined;

/**
 * What `survey` would find in the first case of a run, from its results and some `windows` of its walks. With a site model it checks what the
 * model leaves. Absent where no anchor measured enough surveyed points.
 */
export function checkRun(
  results: RunResults,
  correctionsOf: CorrectionsOf = () => undefined,
  windows: readonly KnownWindow[] = [],
): { findings: RunFinding[]; notes: string[] } | undefined {
  const lessons = results.radios.map(({ name }) => ({
    radio: name,
    ...checkRadio(
      results,
      name,
      correctionsOf(name),
      windows.filter(({ radio }) => radio === name),
    ),
  }));
  if (!lessons.some(({ isChecked }) => isChecked)) return undefined;
  const { findings, notes } = joinChecks(lessons);
  return { findings: findings as RunFinding[], notes };
}

function checkRadio(
  results: RunResults,
  radio: string,
  corrections: Corrections | undefined,
  windows: readonly KnownWindow[],
): Lesson {
  const surveyed = new Map(results.points.filter(hasPosition).map((point) => [point.name, point]));
  const isOurs = (row: { radio: string; point: string }): boolean => row.radio === radio && surveyed.has(row.point);
  const arrays = [
    ...results.quality
      .filter(isOurs)
      .map(({ anchor, point, array }) => ({ anchor, point: surveyed.get(point)!, array })),
    ...windows.flatMap(({ point, arrays }) => arrays.map((link) => ({ ...link, point }))),
  ];
  const observations = results.observations.filter((row) => row.caseIndex === 0 && isOurs(row));
  const heard = groupBy([...arrays, ...observations], ({ anchor }) => anchor);
  const anchors = results.anchors
    .filter(({ name }) => heard.has(name))
    .map((anchor) => (corrections ? correctAnchor(anchor, corrections) : anchor));
  const chains = learnAllChains(anchors, arrays);

  // Other methods have biases of their own, which are no fault of the bench.
  const byDefault = groupBy(
    [
      ...observations.flatMap((row) => (row.method === 'default' ? { point: surveyed.get(row.point)!, row } : [])),
      ...windows.flatMap(({ point, observations }) =>
        Array.from(groupBy(observations, ({ anchor }) => anchor).values(), (own) => ({
          point,
          row: medianObservation(own),
        })),
      ),
    ],
    ({ row }) => row.anchor,
  );
  const links = anchors.flatMap((anchor) =>
    (byDefault.get(anchor.name) ?? []).map(({ point, row }): KnownLink => {
      const observation = corrections ? correctObservation(row, corrections) : row;
      return {
        anchor: anchor.name,
        point,
        observation: chains.get(anchor.name)?.chains ? { ...observation, aoaDeg: undefined } : observation,
        walls: wallsBetween(results.floor, anchor, point),
      };
    }),
  );
  const lesson = learnAnchors(anchors, links, { chains, azimuths: windows.some(({ scene }) => scene.azimuths) });
  if (byDefault.size > 0 || observations.length + windows.length === 0) return lesson;
  return { ...lesson, notes: ['Headings, positions and range offsets are checked only with the method `default`.'] };
}
