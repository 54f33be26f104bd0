import { InputError } from '../core/errors.js';
import { type ByteSpan, bytesOf } from './byte-source.js';

/** One record of a pcap or pcapng file. */
export class Packet {
  constructor(
    /** Counts from 1, as Wireshark does. */
    readonly number: number,
    /** Since 1970, by the capturing host's clock. NaN where the file gives none. */
    readonly timeS: number,
    /** A LINKTYPE_ number of tcpdump.org. */
    readonly linkType: number,
    readonly span: ByteSpan,
    /** More than is stored where the snap length cut the packet. */
    readonly originalLength: number,
  ) {}

  get data(): Buffer {
    return bytesOf(this.span);
  }
}

export const LINK_ETHERNET = 1;

/** libpcap's largest snap length. */
export const MAX_PACKET_BYTES = 262_144;

export function damagedRecord(file: string, number: number, problem: string): InputError {
  const fix =
    number > 1
      ? `The file is damaged; "editcap -r IN OUT 1-${number - 1}" keeps the records before this one.`
      : 'The file is damaged; copy it again, in binary mode.';
  return new InputError(problem, { file, place: `record ${number}`, fix });
}

export function cutShortWarning(file: string, wholeRecords: number): string {
  return `${file}: the file is cut short after record ${wholeRecords}; reading up to there.`;
}
