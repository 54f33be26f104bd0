import { basename } from 'node:path';
import { LocbedError } from '../../core/errors.js';
import { openBytes } from '../../formats/byte-source.js';
import { channelName } from '../../wifi/chanspec.js';
import { readPcapFrames } from '../../wifi/readers/pcap-frames.js';
import { CORES, type Toolkit } from './toolkit.js';

/** A capture that has been fetched and read. */
export interface Trace {
  file: string;
  /** The client's frames on all four cores and all its streams, which give the angle. */
  arrayFrames: number;
}

/** Refuses a trace of another channel, or without frames of `clientMac`, while the operator can still repeat it. */
export async function checkTrace(file: string, clientMac: string | undefined, toolkit: Toolkit): Promise<Trace> {
  const name = basename(file);
  let [heard, arrayFrames] = [0, 0];
  for (const { mode, transmitter, chains } of readPcapFrames({ ...(await openBytes(file)), name })) {
    if (clientMac !== undefined && transmitter !== clientMac) continue;
    if (mode.channel && mode.channel.carrierHz !== toolkit.channel.carrierHz) {
      const [found, wanted] = [mode.channel, toolkit.channel].map(channelName);
      throw new LocbedError(`${name} is of channel ${found}, not ${wanted}: something retuned the router. Reboot it.`);
    }
    heard++;
    if (chains.filter(({ isWhole }) => isWhole).length >= CORES * toolkit.streams) arrayFrames++;
  }
  if (heard === 0) throw new LocbedError(`${name} holds no frames of the client, ${clientMac}. Is it in range?`);
  return { file, arrayFrames };
}
