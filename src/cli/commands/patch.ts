import { defineCommand } from '../command.js';
import { formatTable } from '../table.js';

export default defineCommand({
  usage: 'patch <srsran-dir>',
  summary: "Add SRS to srsRAN 4G's eNB, in its source tree",
  examples: [
    ['$0 patch ~/srsRAN_4G', 'Check the files and patch them; then build srsRAN'],
    ['$0 patch ~/srsRAN_4G --check', 'Exit with 0 only if the tree is patched'],
  ],
  positionals: { 'srsran-dir': { type: 'string', demandOption: true, describe: 'A checkout of release_23_11' } },
  options: {
    check: { type: 'boolean', describe: 'Change nothing', conflicts: 'revert' },
    revert: { type: 'boolean', describe: 'Take the patch out' },
  },
  async run({ 'srsran-dir': directory, check, revert }) {
    const { patchSrsran } = await import('../../radios/srsran/patch.js');
    const report = patchSrsran(directory, { check, revert });
    const rows = report.files.map((file) => [
      file.path,
      file.insertedLines,
      `${file.changed ? 'now ' : ''}${file.patched ? 'patched' : 'unpatched'}`,
    ]);
    const next = report.files.some(({ changed }) => changed) ? 'Now build srsRAN again.' : 'Nothing was changed.';
    return {
      json: report,
      text: () =>
        `${formatTable(['file', 'lines', 'state'], rows)}\n\nThe tree is ${report.patched ? '' : 'not '}patched. ${next}`,
      exitCode: check && !report.patched ? 1 : 0,
    };
  },
});
