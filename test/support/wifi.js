import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '#dist/dsp/random.js';
import { bytesInMemory } from '#dist/formats/byte-source.js';
import { encodePcap, readPackets } from '#dist/formats/pcap.js';
import { simulateRanging } from '#dist/sim/wifi/captures.js';
import { freeSpace } from '#dist/sim/wifi/media.js';
import { drawRouter } from '#dist/sim/wifi/router.js';
import { wifiChannel } from '#dist/wifi/chanspec.js';
import { tonePlan } from '#dist/wifi/tone-plan.js';

export const AC80 = {
  format: 'ubilocate',
  channel: wifiChannel(157, 80),
  plan: tonePlan('vht', 80),
  antennas: 4,
  streams: 4,
};
export const AX160 = { ...AC80, format: 'ax-csi', channel: wifiChannel(36, 160), plan: tonePlan('he', 160) };
export const QUIET = { txPowerDbm: 20, noiseFigureDb: 7, frameLossRate: 0, phaseJumpRate: 0 };

export const drawRouters = (count, seed = 1) =>
  Array.from({ length: count }, (_, index) => drawRouter(index + 3, new Random(seed, 'router', index)));

/** The ranging captures of two routers in free space. */
export function rangingPair(distanceM, { routers = drawRouters(2), seed = 1, signal = AC80, ...session } = {}) {
  const between = () => freeSpace(distanceM, signal.channel.carrierHz);
  const nodes = routers.map((router) => ({ router }));
  const whole = { nodes, between, signal, conditions: QUIET, exchanges: 200, ...session };
  return simulateRanging(whole, new Random(seed, distanceM)).map(({ pcap }) => pcap);
}

export const inMemory = (pcaps) => pcaps.map((pcap, index) => bytesInMemory(`node${index}`, pcap));

export function onDisk(folder, pcaps) {
  return Object.fromEntries(
    Object.entries(pcaps).map(([name, pcap]) => {
      writeFileSync(join(folder, `${name}.pcap`), pcap);
      return [name, join(folder, `${name}.pcap`)];
    }),
  );
}

/** The same capture after `edit` has changed its list of packets. */
export function editPackets(pcap, edit) {
  return encodePcap(edit([...readPackets(bytesInMemory('capture', Buffer.from(pcap)))]));
}
