import { type Frame, shapeOf, type Sounding, type SoundingLayout } from './sounding.js';

/** Indices to keep along each axis, in the order wanted. An axis that is left out is kept whole. */
export interface Selection {
  tones?: readonly number[];
  rx?: readonly number[];
  tx?: readonly number[];
}

export function indices(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

export function indicesExcept(count: number, excluded: readonly number[]): number[] {
  return indices(count).filter((index) => !excluded.includes(index));
}

/** At most `most` of the items, from all parts of the list. */
export function spreadEvenly<Item>(items: readonly Item[], most: number): Item[] {
  const count = Math.min(most, items.length);
  return Array.from({ length: count }, (_, i) => items[Math.floor(((i + 0.5) * items.length) / count)]);
}

/** The layout of a part of a sounding, and the function that cuts that part from a frame. */
export function subsetter(
  layout: SoundingLayout,
  selection: Selection,
): { layout: SoundingLayout; cut: (frame: Frame) => Frame } {
  const shape = shapeOf(layout);
  const { tones = indices(shape.tones), rx = indices(shape.rx), tx = indices(shape.tx) } = selection;
  const sources = tones.flatMap((tone) => rx.flatMap((r) => tx.map((s) => 2 * ((tone * shape.rx + r) * shape.tx + s))));
  const { uncalibrated } = layout;
  const isWhole = sources.length === shape.tones * shape.rx * shape.tx && sources.every((at, i) => at === 2 * i);
  return {
    layout: {
      carrierHz: layout.carrierHz,
      toneOffsetsHz: Float64Array.from(tones, (tone) => layout.toneOffsetsHz[tone]),
      rxPositionsM: rx.map((r) => layout.rxPositionsM[r]),
      txOffsetsM: tx.map((s) => layout.txOffsetsM[s]),
      ...(uncalibrated && {
        uncalibrated: { ...uncalibrated, rx: indices(rx.length).filter((r) => uncalibrated.rx.includes(rx[r])) },
      }),
    },
    cut(frame) {
      if (isWhole) return { ...frame, values: new Float32Array(frame.values) };
      const values = new Float32Array(2 * sources.length);
      for (let i = 0; i < sources.length; i++) {
        values[2 * i] = frame.values[sources[i]];
        values[2 * i + 1] = frame.values[sources[i] + 1];
      }
      return { ...frame, values };
    },
  };
}

export function subset(sounding: Sounding, selection: Selection): Sounding {
  const { layout, cut } = subsetter(sounding.layout, selection);
  return { layout, frames: sounding.frames.map(cut) };
}
