import { type CsiMode, fftSubcarriers, type FrameHeader } from '../csi-frame.js';
import { decodeChanspec } from '../chanspec.js';
import { tonePlan } from '../tone-plan.js';

/** Decodes the tones in `bytes` into `values`, starting at complex index `at`. */
export type WordDecoder = (bytes: Buffer, values: Float32Array, at: number) => void;

/** One UDP payload of a Broadcom extractor: the tones of one core and stream, or a slice of them. */
export interface CsiDatagram {
  header: FrameHeader;
  core: number;
  stream: number;
  /** Where `words` start in FFT order: subcarriers 0 to N/2 - 1, then -N/2 to -1. */
  firstSlot: number;
  tones: number;
  words: Buffer;
  decode: WordDecoder;
}

let lastMac = { high: -1, low: -1, text: '' };

export function macAt(bytes: Buffer, at: number): string {
  // Formatting costs more than the rest of a header, and datagrams come in runs from one sender.
  const [high, low] = [bytes.readUIntBE(at, 3), bytes.readUIntBE(at + 3, 3)];
  if (high !== lastMac.high || low !== lastMac.low) {
    lastMac = { high, low, text: bytes.toString('hex', at, at + 6).replace(/..(?!$)/g, '$&:') };
  }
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
