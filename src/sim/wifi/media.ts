import { dbToAmplitude } from '../../dsp/units.js';
import { traceLink } from '../ray-tracer.js';
import type { Medium } from './radio-link.js';

const ATTENUATOR_DB = 60;

/** Every transmit port to every receive port over equal cables: a wave from broadside. */
export const SPLITTER: Medium = {
  paths: [{ gain: { re: dbToAmplitude(-ATTENUATOR_DB), im: 0 }, delayNs: 0 }],
  isCable: true,
};

/** Two parallel arrays that see each other at `aoaDeg`, and nothing that reflects. */
export function freeSpace(distanceM: number, carrierHz: number, aoaDeg = 0): Medium {
  const floor = { widthM: distanceM, depthM: 0, walls: [], scatterers: [] };
  const receiver = { xM: 0, yM: 0, facingDeg: -aoaDeg };
  return { paths: traceLink(floor, receiver, { xM: distanceM, yM: 0, facingDeg: 180 - aoaDeg }, carrierHz) };
}
