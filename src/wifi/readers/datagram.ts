import { formatMac } from '../../formats/mac.js';
import { type CsiMode, fftSubcarriers, type FrameHeader } from '../csi-frame.js';
import { decodeChanspec } from '../chanspec.js';
import type { ToneDecoder } from '../packed-float.js';
import { tonePlan } from '../tone-plan.js';

export const TONE_BYTES = 4;

/** One UDP payload of a Broadcom extractor: the tones of one core and stream, or a slice of them. */
export interface CsiDatagram {
  header: FrameHeader;
  core: number;
  stream: number;
  /** Where the tones start in FFT order: subcarriers 0 to N/2 - 1, then -N/2 to -1. */
  firstSlot: number;
  tones: number;
  /** Where they are stored, and how. */
  view: DataView;
  tonesAt: number;
  decode: ToneDecoder;
}

let lastMac = { address: -1, text: '' };

export function macAt(view: DataView, at: number): string {
  // Formatting costs more than the rest of a header, and datagrams come in runs from one sender.
  const address = view.getUint16(at) * 2 ** 32 + view.getUint32(at + 2);
  if (address !== lastMac.address) lastMac = { address, text: formatMac(address) };
  return lastMac.text;
}

type ModeFacts = Pick<CsiMode, 'format' | 'chip' | 'phy' | 'unusable'>;

/** Gives the one mode for a chanspec and these facts, or nothing if the chanspec is not one. */
export function modesByChanspec(factsOf: (widthMHz: number) => ModeFacts): (chanspec: number) => CsiMode | undefined {
  const modes = new Map<number, CsiMode>();
  return (chanspec) => {
    const known = modes.get(chanspec);
    const channel = known ? undefined : decodeChanspec(chanspec);
    if (!channel) return known;
    const { widthMHz, carrierHz } = channel;
    const facts = factsOf(widthMHz);
    const { fftSize, spacingHz } = tonePlan(facts.phy ?? 'vht', widthMHz);
    const mode = { ...facts, channel, carrierHz, widthMHz, spacingHz, subcarriers: fftSubcarriers(fftSize) };
    modes.set(chanspec, mode);
    return mode;
  };
}
