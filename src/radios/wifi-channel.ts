import { InputError } from '../core/errors.js';
import { type WidthMHz, wifiChannel } from '../wifi/chanspec.js';

/** For settings, whose mistakes are listed and not thrown. */
export function channelExists(primary: number, widthMHz: WidthMHz): boolean {
  try {
    wifiChannel(primary, widthMHz);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
