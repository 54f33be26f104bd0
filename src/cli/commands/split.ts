import type { SplitResult } from '../../analysis/split.js';
import { defineCommand } from '../command.js';
import { formatTable } from '../table.js';

export default defineCommand({
  usage: 'split <frame> <out>',
  summary: 'Split a 160 MHz Wi-Fi frame into two 80 MHz signals for two SDRs',
  examples: [['$0 split he160.sigmf-meta halves/he160', 'Writes halves/he160-lower and halves/he160-upper, as SigMF']],
  positionals: {
    frame: { type: 'string', demandOption: true, describe: 'SigMF at 160 Msps, with a channel for each antenna' },
    out: { type: 'string', demandOption: true, describe: 'How the names of the two recordings start' },
  },
  async run({ frame, out }, log) {
    const { splitFrames } = await import('../../analysis/split.js');
    const result = await splitFrames(frame, out, log);
    return { json: result, text: () => describe(result) };
  },
});

function describe({ symbols, lower, upper }: SplitResult): string {
  const rows = symbols.map(({ first, count, fftSize, guard }) => [first, count, fftSize, guard]);
  const halves = [lower, upper].map(({ file, carrierHz, offsetHz }) => {
    const tuning = carrierHz ? `${carrierHz / 1e6} MHz` : `${offsetHz / 1e6} MHz from the channel's centre`;
    return `Send ${file} at 80 Msps on ${tuning}.`;
  });
  return [formatTable(['from sample', 'symbols', 'FFT size', 'guard'], rows), '', ...halves].join('\n');
}
