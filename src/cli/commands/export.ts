import { defineCommand } from '../command.js';

export default defineCommand({
  usage: 'export <directory> <out>',
  summary: "Write a run's calibrated soundings, timing, survey and truth as one HDF5 file",
  examples: [['$0 export runs/monday monday.h5', 'For h5py or MATLAB. The file describes itself']],
  positionals: {
    directory: { type: 'string', demandOption: true, describe: 'Run directory' },
    out: { type: 'string', demandOption: true, describe: 'NAME.h5' },
  },
  async run({ directory, out }, log) {
    const { exportRun } = await import('../../campaign/export/export-run.js');
    const { interruptibly } = await import('../interrupt.js');
    const { formatExport } = await import('../export-text.js');
    const exported = await interruptibly(log, (signal) => exportRun(directory, out, { log, signal }));
    const isDamaged = exported.radios.some(({ damaged }) => damaged > 0);
    return { json: exported, text: () => formatExport(exported), exitCode: isDamaged ? 3 : 0 };
  },
});
