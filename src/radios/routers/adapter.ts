import type { z } from 'zod';
import { useOneOf } from '../../core/validation.js';
import type { RadioAdapter, RadioSite, SettingsProblem } from '../adapter.js';
import { axCsiSettings, axCsiToolkit } from './ax-csi.js';
import { calibrationFindings, checkBench } from './check.js';
import { guideCalibration } from './guide.js';
import { RouterRadio } from './radio.js';
import { MAX_RECORDS } from './router.js';
import type { BenchSettings, RouterEntry } from './settings.js';
import type { Toolkit } from './toolkit.js';
import { ubilocateSettings, ubilocateToolkit } from './ubilocate.js';

/** Five logins to each router, and the wait for the last packets. */
const OVERHEAD_S = 5;

function routerAdapter<Settings extends BenchSettings>(
  schema: z.ZodType<Settings>,
  toolkitOf: (settings: Settings) => Toolkit,
): RadioAdapter<Settings> {
  return {
    settings: schema,
    validate: (settings, site) => [...routerProblems(settings, site), ...pieceProblems(toolkitOf(settings), site)],
    describe(settings, site) {
      const toolkit = toolkitOf(settings);
      return {
        technology: toolkit.technology,
        simulated: settings.simulated,
        live: true,
        bytesPerWalkS: toolkit.bytesPerPoint(site.anchors.length) / toolkit.sendSeconds,
        secondsPerPoint: toolkit.sendSeconds + OVERHEAD_S,
        bytesPerPoint: toolkit.bytesPerPoint(site.anchors.length),
        findings: calibrationFindings(settings, toolkit, site),
      };
    },
    check: (settings, site) => checkBench(settings, toolkitOf(settings), site),
    calibrate: (settings, context) => guideCalibration(settings, toolkitOf(settings), context),
    start: (settings, context) => RouterRadio.start(settings, toolkitOf(settings), context),
  };
}

function routerProblems({ client, routers, ssh }: BenchSettings, { anchors }: RadioSite): SettingsProblem[] {
  const names = anchors.map(({ name }) => name);
  const problems: SettingsProblem[] = names
    .filter((name) => !Object.hasOwn(routers, name))
    .map((name) => ({
      path: ['routers'],
      problem: `has no router for anchor "${name}"`,
      fix: 'Add it, or list the anchors that carry this radio under "anchors".',
    }));
  const addressOf = (entry: RouterEntry): string =>
    typeof entry === 'string' ? `${entry} ${ssh.port}` : `${entry.host} ${entry.port ?? ssh.port}`;
  const seen = new Set([addressOf(client)]);
  for (const [name, entry] of Object.entries(routers)) {
    const path = ['routers', name];
    if (!names.includes(name)) problems.push({ path, problem: 'is no anchor of this radio', fix: useOneOf(names) });
    if (seen.has(addressOf(entry)))
      problems.push({ path, problem: 'repeats a router', fix: 'Give each its own host.' });
    seen.add(addressOf(entry));
  }
  return problems;
}

/** A trace ends at `MAX_RECORDS`, and holds its piece and the overlap with the next. */
function pieceProblems(toolkit: Toolkit, { anchors, walks = [] }: RadioSite): SettingsProblem[] {
  const longestS = Math.max(1, Math.floor(MAX_RECORDS / toolkit.recordsPerS(anchors.length) - OVERHEAD_S));
  return walks
    .filter(({ pieceS }) => pieceS > longestS)
    .map(({ name, pieceS }) => ({
      path: ['adapter'],
      problem: `cannot keep ${pieceS} s of walk "${name}" in a router's memory`,
      fix: `Give the walk a pieceS of at most ${longestS}.`,
    }));
}

/** ASUS RT-AC86U routers with the UbiLocate tools. */
export const ubilocateAdapter = routerAdapter(ubilocateSettings, ubilocateToolkit);

/** ASUS RT-AX86U routers with the AX-CSI tools. */
export const axCsiAdapter = routerAdapter(axCsiSettings, axCsiToolkit);
