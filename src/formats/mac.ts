import { InputError } from '../core/errors.js';

/** A 48-bit address in lower case with colons. */
export function formatMac(address: number): string {
  return address
    .toString(16)
    .padStart(12, '0')
    .replace(/..(?!$)/g, '$&:');
}

/** Takes colons, dashes, dots or nothing between the digits. */
export function parseMac(text: string): number {
  const digits = text.trim().replace(/[:.-]/g, '');
  if (/^[\da-f]{12}$/i.test(digits)) return parseInt(digits, 16);
  throw new InputError(`"${text}" is no MAC address`, { fix: 'Write it as 00:12:34:56:78:9b.' });
}
