import type { RadioInfo, SweepParameters } from '../campaign/results.js';
import { someOf } from '../core/words.js';

export const TECHNOLOGY_NAMES: Record<RadioInfo['technology'], string> = {
  fused: 'Fused',
  lte: 'LTE',
  ac: '802.11ac',
  ax: '802.11ax',
  n: '802.11n',
};

export const CONDITION_NAMES = { all: 'all', los: 'LOS', nlos: 'NLOS' } as const;
export type Condition = keyof typeof CONDITION_NAMES;
export const CONDITIONS = Object.keys(CONDITION_NAMES) as Condition[];

export const NONE = '–';

interface Source {
  simulated: boolean;
  /** What tells it from the others in its figure: its run, or else its label. */
  run?: string;
  label?: string;
  /** Angles from chains of unknown phase went into it. */
  uncalibrated?: boolean;
}

export function originOf({ simulated }: Source): 'simulated' | 'measured' {
  return simulated ? 'simulated' : 'measured';
}

export function isMixed(sources: readonly Source[]): boolean {
  return sources.some(({ simulated }) => simulated !== sources[0].simulated);
}

/** The first words under a figure's title. Where origins are mixed, its legend must say which is which. */
export function originLine(sources: readonly Source[], ...details: (string | false | undefined)[]): string {
  const origin = isMixed(sources) ? 'Simulated and measured' : sources[0].simulated ? 'Simulated' : 'Measured';
  const labelsOf = (some: readonly Source[]): unknown[] => [...new Set(some.map(({ run, label }) => run ?? label))];
  const doubtful = labelsOf(sources.filter(({ uncalibrated }) => uncalibrated));
  const whose = doubtful.length < labelsOf(sources).length ? ` of ${someOf(doubtful, 3)}` : '';
  return [origin, doubtful.length > 0 && `uncalibrated angles${whose}`, ...details].filter(Boolean).join(' · ');
}

/** With a true minus sign, and none on a zero. */
export function decimal(value: number | undefined, decimals: number): string {
  if (value === undefined || !Number.isFinite(value)) return NONE;
  return value
    .toFixed(decimals)
    .replace(/^-(?=[0.]+$)/, '')
    .replace('-', '−');
}

/** Two significant digits, but every whole metre and nothing below a millimetre. */
export function roughM(valueM: number | undefined): string {
  const size = Math.abs(valueM ?? 0);
  return decimal(valueM, size < 0.0995 ? 3 : size < 0.995 ? 2 : size < 9.95 ? 1 : 0);
}

/** `42 s`, `3 min 5 s` or `1 h 2 min` */
export function describeDuration(durationS: number): string {
  const wholeS = Math.round(durationS);
  const [hours, minutes] = [Math.floor(wholeS / 3600), Math.floor(wholeS / 60) % 60];
  const parts = [
    hours > 0 && `${hours} h`,
    minutes > 0 && `${minutes} min`,
    hours === 0 && wholeS % 60 > 0 && `${wholeS % 60} s`,
  ];
  return parts.filter(Boolean).join(' ') || '0 s';
}

/** Without the folder of its capture, one cause reads the same at every point. */
export function shortReason(reason: string): string {
  return reason.replace(/\S+/g, (word) => (word.includes('captures/') ? word.slice(word.lastIndexOf('/') + 1) : word));
}

const UNIT_ENDING = /(?<=[a-z])(MHz|Hz|Dbm|Db|Deg|Ns|Ms|Ppm|M|S)$/;
const UNITS: Record<string, string> = { MHz: 'MHz', Hz: 'Hz', Dbm: 'dBm', Db: 'dB', Deg: '°' };

/** `analysis.bandwidthMHz` reads `Bandwidth (MHz)`; the whole key stays where its end would not tell it from another. */
export function parameterTitle(key: string, allKeys: readonly string[]): string {
  const end = key.slice(key.lastIndexOf('.') + 1);
  if (allKeys.some((other) => other !== key && `.${other}`.endsWith(`.${end}`))) return key;
  if (!/^(analysis\.\w+|radios\.\*\.\w+|\w+)$/.test(key)) return key;
  const unit = UNIT_ENDING.exec(end)?.[0];
  const words = end
    .replace(UNIT_ENDING, '')
    .replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/\b(snr|srs|nlos|rx|tx|ue)\b/g, (acronym) => acronym.toUpperCase());
  return words[0].toUpperCase() + words.slice(1) + (unit ? ` (${UNITS[unit] ?? unit.toLowerCase()})` : '');
}

export function shortKey(key: string): string {
  return key.replace(/^(analysis|radios\.\*)\./, '');
}

export function describeCase(parameters: SweepParameters): string {
  return Object.entries(parameters)
    .map(([key, value]) => `${shortKey(key)} = ${value}`)
    .join(', ');
}

/** Any JSON in short. A list of more than `limit` values is only counted. */
export function describeValue(value: unknown, limit = 8): string {
  if (typeof value === 'number')
    return String(Number.isInteger(value) ? value : Number(value.toPrecision(Math.abs(value) < 1e4 ? 7 : 10)));
  if (Array.isArray(value)) {
    return value.length > limit
      ? `${value.length} values`
      : `[${value.map((inner) => describeValue(inner, limit)).join(', ')}]`;
  }
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.entries(value)
    .filter(([, inner]) => inner !== undefined)
    .map(([key, inner]) => `${key}: ${describeValue(inner, limit)}`)
    .join(', ');
}
