import { InputError } from '../core/errors.js';

export interface NumberOption {
  type: 'string';
  requiresArg: true;
  describe: string;
  coerce: (text: string) => number;
}

export interface NumberRule {
  min?: number;
  max?: number;
  whole?: boolean;
}

/** A numeric flag. yargs's own turns a typing mistake into NaN without a word. */
export function numberOption(flag: string, describe: string, rule: NumberRule = {}): NumberOption {
  const { min = -Infinity, max = Infinity, whole = false } = rule;
  const limits = [min > -Infinity && `at least ${min}`, max < Infinity && `at most ${max}`].filter(Boolean);
  const wanted = `a ${whole ? 'whole ' : ''}number${limits.length > 0 ? ` of ${limits.join(' and ')}` : ''}`;
  return {
    type: 'string',
    requiresArg: true,
    describe,
    coerce(text) {
      const value = String(text).trim() === '' ? NaN : Number(text);
      if (Number.isFinite(value) && value >= min && value <= max && (!whole || Number.isInteger(value))) return value;
      throw new InputError(`--${flag} is "${text}"`, { fix: `Give ${wanted}.` });
    },
  };
}

export const jobsOption = numberOption('jobs', 'Threads to use (default: one per core)', {
  min: 1,
  max: 1024,
  whole: true,
});

function listOption(flag: string, describe: string) {
  const coerce = (text: string): number[] => {
    const numbers = /^\d{1,3}(,\d{1,3})*$/.test(text) ? String(text).split(',').map(Number) : [];
    if (numbers.length > 0 && new Set(numbers).size === numbers.length) return numbers;
    throw new InputError(`--${flag} is "${text}"`, { fix: 'Give each number once, with commas between: 0,3,1.' });
  };
  return { type: 'string', requiresArg: true, describe, coerce } as const;
}

/** The flags of every command that reads a Wi-Fi capture or a sounding file. */
export const captureOptions = {
  mac: { type: 'string', requiresArg: true, describe: 'Use the frames of this transmitter' },
  chip: { type: 'string', requiresArg: true, describe: 'Wi-Fi chip, where the file does not tell' },
  calibration: { type: 'string', requiresArg: true, describe: 'Reference capture, taken through a splitter' },
  channel: { type: 'string', requiresArg: true, describe: 'Such as 157/80, where the file has none or several' },
  cores: listOption('cores', 'Cores to use, left to right as seen from behind the array: 0,3,1'),
  streams: listOption('streams', 'Spatial streams to use: 0,1'),
} as const;

export const capturePositional = {
  capture: { type: 'string', demandOption: true, describe: 'A pcap, .dat, .mat or sounding file; - reads stdin' },
} as const;

export const campaignPositional = {
  campaign: { type: 'string', demandOption: true, describe: 'Campaign file (YAML)' },
} as const;

export const setOption = {
  type: 'string',
  array: true,
  requiresArg: true,
  describe: 'Change a value of the campaign: key=value, as often as needed',
} as const;
