import type { Position } from '../channel/site.js';
import { InputError } from '../core/errors.js';
import type { LinkEnds } from '../sense/reflector.js';
import { numberOption } from './options.js';

function positionOption(flag: string, describe: string) {
  const coerce = (text: string): Position => {
    const values = String(text)
      .split(',')
      .map((part) => (part.trim() === '' ? NaN : Number(part)));
    if (values.length === 2 && values.every(Number.isFinite)) return { xM: values[0], yM: values[1] };
    throw new InputError(`--${flag} is "${text}"`, { fix: `Give x and y in metres, as in --${flag}=3,-2.5.` });
  };
  return { type: 'string', requiresArg: true, describe, coerce } as const;
}

/** The flags of the commands that place a reflector. */
export const endOptions = {
  'tx-m': positionOption('tx-m', 'Position of the transmitter: x,y'),
  'rx-m': positionOption('rx-m', 'Position of the receiver: x,y'),
  'facing-deg': numberOption('facing-deg', "Heading of the receiver's broadside (default: from the direct path)"),
};

export interface EndFlags {
  'tx-m'?: Position;
  'rx-m'?: Position;
  'facing-deg'?: number;
}

export function endsOf({ 'tx-m': transmitter, 'rx-m': receiver, 'facing-deg': facingDeg }: EndFlags): LinkEnds {
  if (transmitter && receiver) return { transmitter, receiver: { ...receiver, facingDeg } };
  throw new InputError('a position needs both ends of the link', { fix: 'Give --tx-m x,y and --rx-m x,y.' });
}
