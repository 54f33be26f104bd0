/** What a method found faulty in a sounding: places in its layout, from 0. */
export interface LeftOut {
  tones: number[];
  rx: number[];
  tx: number[];
}

/** One sentence for each fault, with what to check. Like faults give the same words, so they can be counted. */
export function faultWarnings({ tones = [], rx = [], tx = [] }: Partial<LeftOut> = {}): string[] {
  return [
    ...rx.map((r) => `receive antenna ${r} (counted from 0) holds next to no signal. Check its cable.`),
    ...tx.map((s) => `stream ${s} (counted from 0) holds next to no signal. Check the sender's antennas.`),
    ...(tones.length > 0 ? ['some tones are empty or disturbed, as by another transmitter, and were left out.'] : []),
  ];
}
