import type { Path } from '../channel/path.js';
import { distanceM, type Floor, type Position } from '../channel/site.js';
import { Random } from '../dsp/random.js';
import { encodePcap } from '../formats/pcap.js';
import { wifiChannel } from '../wifi/chanspec.js';
import { tonePlan } from '../wifi/tone-plan.js';
import { MATERIALS } from './materials.js';
import { type Terminal, traceLink } from './ray-tracer.js';
import { simulateCsi } from './wifi/captures.js';
import { SPLITTER } from './wifi/media.js';
import { RadioLink, type Signal } from './wifi/radio-link.js';
import { encodeFrame } from './wifi/records.js';
import { drawRouter } from './wifi/router.js';

/** Someone who stands still, facing the middle of the link. */
export interface BreathingPerson extends Position {
  rateBpm: number;
  /** How far the chest travels; 5 mm, which is quiet breathing, unless given. */
  depthM?: number;
  /** The breath under way is finished, and the next waits for `toS`. */
  pauses?: readonly { fromS: number; toS: number }[];
}

export interface BreathingScene {
  seed: number;
  floor: Floor;
  transmitter: Terminal;
  receiver: Terminal;
  people: readonly BreathingPerson[];
  durationS: number;
  packetRateHz: number;
  bandwidthMHz: 20 | 40 | 80;
  antennas: number;
  streams: number;
}

const CORNERS = [
  { xM: 0, yM: 0 },
  { xM: 10, yM: 0 },
  { xM: 10, yM: 6 },
  { xM: 0, yM: 6 },
];

/** The experiment of thesis section 6.4. The spacing of the radios, the walls and the furniture are ours. */
export const THESIS_ROOM: BreathingScene = {
  seed: 1,
  floor: {
    widthM: 10,
    depthM: 6,
    walls: CORNERS.map((from, i) => ({ from, to: CORNERS[(i + 1) % 4], material: 'brick', ...MATERIALS.brick })),
    scatterers: [
      { xM: 1.2, yM: 5.1, crossSectionM2: 0.5 },
      { xM: 4.1, yM: 0.6, crossSectionM2: 0.5 },
      { xM: 8.8, yM: 4.7, crossSectionM2: 0.5 },
    ],
  },
  transmitter: { xM: 3, yM: 2.5, facingDeg: 0 },
  receiver: { xM: 7, yM: 2.5, facingDeg: 180 },
  people: [{ xM: 5, yM: 3.7, rateBpm: 13 }],
  durationS: 60,
  packetRateHz: 100,
  bandwidthMHz: 80,
  antennas: 4,
  streams: 4,
};

/** An adult is about 1 m² to a radar, and most of that does not move. */
const CROSS_SECTION_M2 = { chest: 0.2, rest: 0.8 };
/** The rest of the body reflects from this much further back. */
const BODY_BEHIND_CHEST_M = 0.07;
/** The shares of a cycle: in, a short hold, out, and a longer rest (thesis section 6.3). */
const CYCLE = { inhale: 0.35, hold: 0.05, exhale: 0.45 };
const CONDITIONS = { txPowerDbm: 20, noiseFigureDb: 7, frameLossRate: 0.02, phaseJumpRate: 0.02 };
const ANTENNA_ERROR_DEG = 2;
const REFERENCE_FRAMES = 8;
const BACKOFF_S = 0.5e-3;

/** What a UbiLocate router captures in a scene, and its reference capture through a splitter, as pcap bytes. */
export function simulateBreathing(changes: Partial<BreathingScene> = {}): { capture: Buffer; reference: Buffer } {
  const scene = { ...THESIS_ROOM, ...changes };
  const { seed, people, antennas, streams, bandwidthMHz, packetRateHz } = scene;
  const random = new Random(seed, 'breathing');
  const [from, to] = [2, 3].map((node) => drawRouter(node, random, ANTENNA_ERROR_DEG));
  const channel = wifiChannel(157, bandwidthMHz);
  const signal: Signal = { format: 'ubilocate', channel, plan: tonePlan('vht', bandwidthMHz), antennas, streams };
  const splitter = { from, to, medium: SPLITTER, signal, conditions: CONDITIONS, frames: REFERENCE_FRAMES };
  const reference = simulateCsi(splitter, random).pcap;

  const startCycles = people.map(() => random.uniform());
  const packets: { timeS: number; data: Buffer }[] = [];
  let link: RadioLink | undefined;
  for (let index = 0, frameCounter = 0; index < scene.durationS * packetRateHz; index++) {
    const timeS = index / packetRateHz + random.uniform(0, BACKOFF_S);
    if (!link || people.length > 0) {
      const swellsM = people.map((person, i) => chestSwellM(person, timeS, startCycles[i]));
      link = new RadioLink(from, to, { paths: pathsWith(scene, swellsM, channel.carrierHz) }, signal, CONDITIONS);
    }
    const frame = link.receive(timeS, random);
    if (!frame) continue;
    const label = { transmitter: from.mac, sequenceNumber: index, frameCounter: frameCounter++ };
    for (const data of encodeFrame(signal, frame, label)) packets.push({ timeS, data });
  }
  return { capture: encodePcap(packets), reference };
}

/** How far the chest stands out, from 0 when empty. */
function chestSwellM({ rateBpm, depthM = 0.005, pauses = [] }: BreathingPerson, timeS: number, start: number): number {
  const cyclesPerS = rateBpm / 60;
  let cycles = start + timeS * cyclesPerS;
  for (const { fromS, toS } of pauses.toSorted((a, b) => a.fromS - b.fromS)) {
    if (timeS < fromS) break;
    const lastCycle = Math.ceil(cycles - (timeS - fromS) * cyclesPerS);
    cycles = timeS < toS ? Math.min(cycles, lastCycle) : lastCycle + (timeS - toS) * cyclesPerS;
  }
  const place = cycles % 1;
  const breathedIn = Math.min(1, place / CYCLE.inhale);
  const breathedOut = Math.min(1, Math.max(0, place - CYCLE.inhale - CYCLE.hold) / CYCLE.exhale);
  return (depthM * (1 - Math.cos(Math.PI * (breathedIn - breathedOut)))) / 2;
}

function pathsWith(
  { floor, transmitter, receiver, people }: BreathingScene,
  swellsM: number[],
  carrierHz: number,
): Path[] {
  const middle = { xM: (transmitter.xM + receiver.xM) / 2, yM: (transmitter.yM + receiver.yM) / 2 };
  const bodies = people.flatMap((person, i) => {
    const forwardBy = (stepM: number): Position => {
      const share = stepM / (distanceM(person, middle) || 1);
      return { xM: person.xM + share * (middle.xM - person.xM), yM: person.yM + share * (middle.yM - person.yM) };
    };
    return [
      { ...forwardBy(swellsM[i]), crossSectionM2: CROSS_SECTION_M2.chest },
      { ...forwardBy(-BODY_BEHIND_CHEST_M), crossSectionM2: CROSS_SECTION_M2.rest },
    ];
  });
  return traceLink({ ...floor, scatterers: [...floor.scatterers, ...bodies] }, receiver, transmitter, carrierHz);
}
