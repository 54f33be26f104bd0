export const LIGHT_M_PER_S = 299_792_458;
export const LIGHT_M_PER_NS = LIGHT_M_PER_S * 1e-9;
/** kT at 290 K. */
export const THERMAL_NOISE_DBM_PER_HZ = -174;

export function toRadians(angleDeg: number): number {
  return (angleDeg * Math.PI) / 180;
}

export function toDegrees(angleRad: number): number {
  return (angleRad * 180) / Math.PI;
}

/** `value` moved by whole periods into [-period / 2, period / 2). */
export function wrap(value: number, period: number): number {
  return value - period * Math.floor(value / period + 0.5);
}

export function powerToDb(powerRatio: number): number {
  return 10 * Math.log10(powerRatio);
}

export function dbToPower(levelDb: number): number {
  return 10 ** (levelDb / 10);
}

export function dbToAmplitude(levelDb: number): number {
  return 10 ** (levelDb / 20);
}

export function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(highest, Math.max(lowest, value));
}
