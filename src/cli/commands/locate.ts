import { defineCommand } from '../command.js';
import { numberOption } from '../options.js';
import { fixed, formatTable } from '../table.js';

export default defineCommand({
  usage: 'locate <observations>',
  summary: 'Find positions from a table of ranges and angles',
  examples: [
    ['$0 locate observations.csv --anchors anchors.csv', 'A position and its uncertainty for each point'],
    ['$0 locate walk.csv --anchors anchors.csv --track', 'Follow a moving client'],
  ],
  positionals: {
    observations: { type: 'string', demandOption: true, describe: 'Table of point,anchor,range_m,aoa_deg,time_s' },
  },
  options: {
    anchors: {
      type: 'string',
      demandOption: true,
      requiresArg: true,
      describe: 'Table of anchor,x_m,y_m,z_m,facing_deg',
    },
    'height-m': numberOption('height-m', "The client's height (default: level with the anchors)", {
      min: -1e5,
      max: 1e5,
    }),
    track: { type: 'boolean', describe: 'Treat the points as one walk, in order of time_s' },
    method: { type: 'string', requiresArg: true, default: 'default', describe: 'The method whose fusion to use' },
    angles: {
      choices: ['azimuth', 'cone'],
      requiresArg: true,
      describe: 'What aoa_deg is when heights differ (default: azimuth, unless cones fit far better)',
    },
    'range-sigma-m': numberOption('range-sigma-m', 'Typical error of an unobstructed range (default: fitted)', {
      min: 0.001,
      max: 1e4,
    }),
    'aoa-sigma-deg': numberOption('aoa-sigma-deg', 'Typical error of an unobstructed angle (default: fitted)', {
      min: 0.001,
      max: 90,
    }),
    'skip-unknown-anchors': { type: 'boolean', describe: 'Leave out rows whose anchor is not in --anchors' },
  },
  async run(args, log) {
    const { locate } = await import('../../analysis/locate.js');
    const located = locate({
      observationsPath: args.observations,
      anchorsPath: args.anchors,
      heightM: args['height-m'],
      track: args.track,
      method: args.method,
      angles: args.angles,
      rangeSigmaM: args['range-sigma-m'],
      aoaSigmaDeg: args['aoa-sigma-deg'],
      skipUnknownAnchors: args['skip-unknown-anchors'],
      log,
    });
    const { fixes, failed } = located;
    const text = (): string => {
      const rows = fixes.map(({ point, xM, yM, sigmaM, anchors }) => [
        point,
        ...[xM, yM, sigmaM].map((valueM) => fixed(valueM, 2)),
        anchors,
      ]);
      const reasons = failed.map(({ point, reason }) => [point, reason]);
      return [
        rows.length > 0 && formatTable(['point', 'x_m', 'y_m', 'sigma_m', 'anchors'], rows),
        reasons.length > 0 && formatTable(['failed', 'reason'], reasons),
        `${fixes.length} located, ${failed.length} failed.`,
      ]
        .filter(Boolean)
        .join('\n\n');
    };
    return { json: located, text, exitCode: failed.length === 0 ? 0 : fixes.length > 0 ? 3 : 1 };
  },
});
