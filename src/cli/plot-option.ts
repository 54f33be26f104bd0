import { parse } from 'node:path';
import { InputError } from '../core/errors.js';

export function plotOption(what: string): { type: 'string'; describe: string } {
  return { type: 'string', describe: `Draw ${what} into this .html or .svg file (default: the capture's name)` };
}

/** The file that `--plot` asks for, if any. */
export function plotFileOf({ plot, capture }: { plot?: string; capture: string }): string | undefined {
  if (plot === '') return `${capture === '-' ? 'capture' : parse(capture).name}.html`;
  if (plot === undefined || /\.(html?|svg)$/i.test(plot)) return plot;
  throw new InputError(`--plot is "${plot}"`, { fix: 'End its name in .html or .svg.' });
}
