import { z } from 'zod';
import { hasPosition } from '../../channel/site.js';
import { Random } from '../../dsp/random.js';
import type { RadioAdapter, Technology } from '../adapter.js';
import { simulatedLte } from './lte.js';
import { simulatedWifi } from './wifi.js';

type Settings = { technology: Technology };

const adapterFor = ({ technology }: Settings): RadioAdapter => (technology === 'lte' ? simulatedLte : simulatedWifi);

/** Ray-traced channels through models of the hardware, by `technology`. */
export const simulatedAdapter: RadioAdapter<Settings> = {
  settings: z.discriminatedUnion('technology', [
    simulatedLte.settings as unknown as z.ZodObject,
    simulatedWifi.settings as unknown as z.ZodObject,
  ]) as unknown as z.ZodType<Settings>,

  validate(settings, site, points) {
    const routeless = site.walks?.find(({ course }) => !course);
    if (routeless) {
      const problem = `cannot simulate walk "${routeless.name}", which has no route`;
      return [{ path: ['adapter'], problem, fix: 'Give the walk a route of at least two waypoints.' }];
    }
    const unplaced = points.find((point) => !hasPosition(point));
    if (!unplaced) return adapterFor(settings).validate?.(settings, site, points) ?? [];
    const problem = `cannot simulate point "${unplaced.name}", which has no position`;
    return [{ path: ['adapter'], problem, fix: 'Give the point xM and yM.' }];
  },

  describe: (settings, site) => adapterFor(settings).describe(settings, site),

  async start(settings, context) {
    const radio = await adapterFor(settings).start(settings, context);
    return {
      calibrations: radio.calibrations,
      walk: (plan, ended) => radio.walk!(plan, ended),
      stop: () => radio.stop(),
      capture(point, directory) {
        // Nobody aligns a client: it faces anywhere, but the same way for every radio.
        const facingDeg = point.facingDeg ?? new Random(context.seed, 'facing', point.name).uniform(-180, 180);
        return radio.capture({ ...point, facingDeg }, directory);
      },
    };
  },
};
