import { statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, readingFile } from '../../core/errors.js';
import type { SiteModel } from '../../site/model.js';
import { defineCommand } from '../command.js';
import { jobsOption, numberOption } from '../options.js';
import { tableLayouts, tableOptions } from '../table-options.js';

export default defineCommand({
  usage: 'survey <source>',
  summary: 'Learn a site model from points or walks whose positions are known',
  examples: [
    ['$0 survey runs/monday --known known.csv --out site.json', "From some of a run's points"],
    ['$0 survey runs/monday --walk morning --out site.json', "From one of a run's walks"],
    ['$0 survey walk.csv --anchors anchors.csv --known truth.csv --out site.json', 'From a table of observations'],
  ],
  positionals: {
    source: { type: 'string', demandOption: true, describe: 'Run directory, or table of point,anchor,range_m,aoa_deg' },
  },
  options: {
    out: { type: 'string', requiresArg: true, describe: 'Site model to write (default: only show what was found)' },
    known: {
      type: 'string',
      requiresArg: true,
      describe: 'Table of point,x_m,y_m to learn from (default: every point that the source has a position for)',
    },
    walk: {
      type: 'string',
      array: true,
      nargs: 1,
      describe: 'With a run: a walk to learn from; may be repeated (default: all, unless --known is given)',
    },
    anchors: {
      type: 'string',
      requiresArg: true,
      describe: 'With a table: the table of anchor,x_m,y_m,z_m,facing_deg',
    },
    'height-m': numberOption('height-m', "The client's height, where a point has none", { min: -1e5, max: 1e5 }),
    'skip-unknown-anchors': { type: 'boolean', describe: "Leave out a table's rows whose anchor is not in --anchors" },
    ...tableOptions,
    jobs: jobsOption,
  },
  async run(args, log) {
    const { source, out, known: knownPath, anchors: anchorsPath, 'height-m': heightM, jobs } = args;
    const { guardOutputs } = await import('../../core/output-guard.js');
    const { writeSiteModel } = await import('../../site/model-file.js');
    const { surveySummary, surveyText } = await import('../survey-text.js');
    const isRun = readingFile(source, () => statSync(source).isDirectory());
    guardOutputs({ inputs: [isRun ? join(source, 'manifest.json') : source, knownPath, anchorsPath], named: [out] });
    const layouts = tableLayouts(args, isRun ? ['known'] : ['observations', 'anchors', 'known']);

    let model: SiteModel;
    if (isRun) {
      if (anchorsPath !== undefined) {
        const fix = 'Leave out --anchors. To move one, use `locbed analyze --set anchors.NAME.xM=...` first.';
        throw new InputError('a run has its own anchors', { file: source, fix });
      }
      const { surveyRun } = await import('../../campaign/survey/survey-run.js');
      const { interruptibly } = await import('../interrupt.js');
      model = await interruptibly(log, (signal) =>
        surveyRun(source, { knownPath, knownLayout: layouts.known, walks: args.walk, heightM, jobs, log, signal }),
      );
    } else {
      if (args.walk) throw new InputError('--walk is for a run', { file: source, fix: 'Choose rows with --known.' });
      if (anchorsPath === undefined) {
        const fix = 'Give --anchors a table of anchor,x_m,y_m, or name a run directory.';
        throw new InputError('a table of observations needs its anchors', { file: source, fix });
      }
      const { surveyTable } = await import('../../analysis/survey.js');
      const skipUnknownAnchors = args['skip-unknown-anchors'];
      model = surveyTable({
        observationsPath: source,
        anchorsPath,
        knownPath,
        layouts,
        heightM,
        skipUnknownAnchors,
        log,
      });
    }
    if (out !== undefined) writeSiteModel(out, model);
    return { json: surveySummary(model, out), text: () => surveyText(model, out) };
  },
});
