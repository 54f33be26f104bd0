import type { FollowOptions } from '../../analysis/locate-follow.js';
import type { Bounds } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import { type CommandResult, defineCommand } from '../command.js';
import { numberOption } from '../options.js';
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

function parseClockOffset(text: string): number | 'fit' {
  const offsetS = Number(String(text).trim() || NaN);
  if (text === 'fit' || Number.isFinite(offsetS)) return text === 'fit' ? text : offsetS;
  throw new InputError(`--clock-offset-s is "${text}"`, { fix: 'Give a number of seconds, or fit.' });
}

export default defineCommand({
  usage: 'locate <observations>',
  summary: 'Find positions from a table of ranges, angles and arrival times',
  examples: [
    ['$0 locate observations.csv --anchors anchors.csv', 'A position and its uncertainty for each point'],
    ['$0 locate walk.csv --anchors anchors.csv --track', 'Follow a moving client'],
    ['$0 locate walk.csv --anchors anchors.csv --track --truth slam.tum --clock-offset-s fit', 'Score its track'],
    ['./ranges | $0 locate - --anchors anchors.csv --live --follow', 'Each fix as its rows arrive'],
  ],
  positionals: {
    observations: {
      type: 'string',
      demandOption: true,
      describe: 'Table of point,anchor,range_m,aoa_deg,arrival_ns,time_s; - reads stdin',
    },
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
    live: { type: 'boolean', describe: 'Track with the past alone: no fix changes with later points' },
    follow: { type: 'boolean', describe: 'Print one JSON object a line, for each point of a pipe as it arrives' },
    'idle-s': numberOption(
      'idle-s',
      'With --follow, end a point after this long without a row (default: at the next point)',
      { min: 0.001, max: 86_400 },
    ),
    truth: {
      type: 'string',
      requiresArg: true,
      describe: 'Score against a TUM file, or a table of time_s,x_m,y_m or point,x_m,y_m',
    },
    'clock-offset-s': {
      type: 'string',
      requiresArg: true,
      describe: "Seconds to add to the truth's times, or fit (default: 0)",
      coerce: parseClockOffset,
    },
    'max-gap-s': numberOption('max-gap-s', 'Longest step of the truth to interpolate across (default: by its rate)', {
      min: 0,
    }),
    tum: {
      type: 'string',
      requiresArg: true,
      describe: 'Write the fixes to this file in the TUM format, which evo reads',
    },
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
    'arrival-sigma-ns': numberOption(
      'arrival-sigma-ns',
      'Typical error of an unobstructed arrival time (default: fitted)',
      { min: 0.001, max: 1e5 },
    ),
    'skip-unknown-anchors': { type: 'boolean', describe: 'Leave out rows whose anchor is not in --anchors' },
    ...tableOptions,
  },
  async run(args, log) {
    const options: FollowOptions = {
      observationsPath: args.observations,
      anchorsPath: args.anchors,
      layouts: tableLayouts(args, ['observations', 'anchors', 'truth']),
      heightM: args['height-m'],
      bounds: args['bounds-m'],
      sitePath: args.site,
      radio: args.radio,
      track: args.track,
      live: args.live,
      idleS: args['idle-s'],
      truthPath: args.truth,
      clockOffsetS: args['clock-offset-s'],
      maxGapS: args['max-gap-s'],
      tumPath: args.tum,
      method: args.method,
      angles: args.angles,
      rangeSigmaM: args['range-sigma-m'],
      aoaSigmaDeg: args['aoa-sigma-deg'],
      arrivalSigmaNs: args['arrival-sigma-ns'],
      skipUnknownAnchors: args['skip-unknown-anchors'],
      log,
    };
    if (args.follow) return following(options);
    if (options.idleS !== undefined) throw new InputError('--idle-s is for a pipe', { fix: 'Add --follow.' });
    const { locate } = await import('../../analysis/locate.js');
    const { describeLocated } = await import('../locate-text.js');
    const located = locate(options);
    const exitCode = exitCodeOf(located.fixes.length, located.failed.length);
    return { json: located, text: () => describeLocated(located), exitCode };
  },
});

function exitCodeOf(located: number, failed: number): CommandResult['exitCode'] {
  return failed === 0 ? 0 : located > 0 ? 3 : 1;
}

async function following(options: FollowOptions): Promise<CommandResult> {
  const { followLocate } = await import('../../analysis/locate-follow.js');
  const counts = { located: 0, failed: 0 };
  async function* counted(): AsyncGenerator<object> {
    for await (const result of followLocate(options)) {
      counts['reason' in result ? 'failed' : 'located']++;
      yield result;
    }
  }
  return {
    json: {},
    text: () => '',
    jsonLines: counted(),
    get exitCode() {
      return exitCodeOf(counts.located, counts.failed);
    },
  };
}
