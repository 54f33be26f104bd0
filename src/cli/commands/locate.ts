import type { Bounds } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import { defineCommand } from '../command.js';
import { numberOption } from '../options.js';
import { fixed, formatTable } from '../table.js';
import { tableLayouts, tableOptions } from '../table-options.js';

function parseBounds(text: string): Bounds {
  const [minXM, minYM, maxXM, maxYM, ...rest] = String(text)
    .split(',')
    .map((part) => Number(part.trim() || NaN));
  const [widthM, depthM] = [maxXM - minXM, maxYM - minYM];
  if (rest.length === 0 && [widthM, depthM].every((sideM) => sideM > 0 && sideM < 1e8)) {
    return { widthM, depthM, originM: [minXM, minYM] };
  }
  const fix = "Give x and y of the floor's lower left and upper right corners: --bounds-m=-3,0,9,8.5";
  throw new InputError(`--bounds-m is "${text}"`, { fix });
}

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
    'bounds-m': {
      type: 'string',
      requiresArg: true,
      describe: "The floor's corners, which hold the client: xmin,ymin,xmax,ymax",
      coerce: parseBounds,
    },
    site: { type: 'string', requiresArg: true, describe: 'Site model from `locbed survey`' },
    radio: { type: 'string', requiresArg: true, describe: "In a run's observations.csv, use only this radio" },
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
    ...tableOptions,
  },
  async run(args, log) {
    const { locate } = await import('../../analysis/locate.js');
    const located = locate({
      observationsPath: args.observations,
      anchorsPath: args.anchors,
      layouts: tableLayouts(args, ['observations', 'anchors']),
      heightM: args['height-m'],
      bounds: args['bounds-m'],
      sitePath: args.site,
      radio: args.radio,
      track: args.track,
      method: args.method,
      angles: args.angles,
      rangeSigmaM: args['range-sigma-m'],
      aoaSigmaDeg: args['aoa-sigma-deg'],
      skipUnknownAnchors: args['skip-unknown-anchors'],
      log,
    });
    const { fixes, failed, sets } = located;
    const text = (): string => {
      const titles = sets.length > 1 ? ['radio', ...Object.keys(sets[0].swept ?? {})] : [];
      const labelOf = ({ radio = '', swept = {} }: (typeof fixes | typeof failed)[number]): string[] =>
        sets.length > 1 ? [radio, ...Object.values(swept)] : [];
      const rows = fixes.map((fix) => [
        fix.point,
        ...labelOf(fix),
        ...[fix.xM, fix.yM, fix.sigmaM].map((valueM) => fixed(valueM, 2)),
        fix.anchors,
      ]);
      const reasons = failed.map((failure) => [failure.point, ...labelOf(failure), failure.reason]);
      return [
        rows.length > 0 && formatTable(['point', ...titles, 'x_m', 'y_m', 'sigma_m', 'anchors'], rows),
        reasons.length > 0 && formatTable(['failed', ...titles, 'reason'], reasons),
        `${fixes.length} located, ${failed.length} failed.`,
      ]
        .filter(Boolean)
        .join('\n\n');
    };
    return { json: located, text, exitCode: failed.length === 0 ? 0 : fixes.length > 0 ? 3 : 1 };
  },
});
