import { resolve } from 'node:path';
import { defineCommand } from '../command.js';

export default defineCommand({
  usage: 'compare <directories..>',
  summary: 'Set runs side by side',
  examples: [
    ['$0 compare runs/monday runs/tuesday', 'Errors of both, and their differences point by point'],
    ['$0 compare runs/* --out comparison', 'The same with a page, figures and tables'],
  ],
  positionals: {
    directories: { type: 'string', array: true, demandOption: true, describe: 'Runs; the first is the reference' },
  },
  options: {
    out: { type: 'string', requiresArg: true, describe: 'Folder for compare.html and its figures and tables' },
  },
  async run({ directories, out }) {
    const { compareRuns, comparisonSummary } = await import('../../report/comparison.js');
    const { describeComparison } = await import('../compare-text.js');
    const comparison = await compareRuns(directories);
    let page: string | undefined;
    if (out !== undefined) {
      const { writeComparison } = await import('../../report/write-comparison.js');
      page = resolve(writeComparison(comparison, out));
    }
    return { json: { ...comparisonSummary(comparison), page }, text: () => describeComparison(comparison, page) };
  },
});
