// Several radios' observations of one moment, as one input for a fusion or a tracker.
import type { Noise } from '../../locate/fusion.js';
import { fitPoints, type FusionInput } from '../estimation/fusion.js';

/**
 * Each radio's link to an anchor is a link of its own, with that radio's site model and, where given, its error
 * levels. So the anchors get a name for each part. A part that saw nothing still gives its scene.
 */
export function mergeInputs(parts: readonly FusionInput[], noises: readonly (Noise | undefined)[] = []): FusionInput {
  const nameIn = (part: number, anchor: string): string => `${part + 1}:${anchor}`;
  const renamed = <Entry extends { anchor: string }>(entriesOf: (part: FusionInput) => readonly Entry[]): Entry[] =>
    parts.flatMap((part, i) => entriesOf(part).map((entry) => ({ ...entry, anchor: nameIn(i, entry.anchor) })));
  return {
    observations: renamed(({ observations }) => observations),
    scene: {
      ...parts[0].scene,
      anchors: parts.flatMap(({ scene }, i) => scene.anchors.map((one) => ({ ...one, name: nameIn(i, one.name) }))),
      errorMaps: renamed(({ scene }) => scene.errorMaps ?? []),
      noises: parts.flatMap(({ scene }, i) => {
        const noise = noises[i];
        return noise ? scene.anchors.map(({ name }) => ({ anchor: nameIn(i, name), noise })) : [];
      }),
    },
  };
}

/**
 * Each radio's error levels, from `[point][part]`: first on its own, and then beside the others. A single station has
 * no measurement to spare, so only the other radios can show how well it states its errors.
 */
export function fitParts(points: readonly (readonly FusionInput[])[]): Noise[] {
  const noises = points[0].map((_, part) => fitPoints(points.map((parts) => parts[part])));
  for (const part of noises.keys()) {
    const others = noises.map((noise, i) => (i === part ? undefined : noise));
    noises[part] = fitPoints(points.map((parts) => mergeInputs(parts, others)));
  }
  return noises;
}
