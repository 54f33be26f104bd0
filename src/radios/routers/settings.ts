import { z } from 'zod';
import { coreOrderSchema } from '../../recordings/wifi.js';
import { sshSettings } from '../process/ssh.js';

const remotePath = z
  .string()
  .max(500)
  .refine((text) => /^\/\P{Cc}*$/u.test(text), 'Give a path on the router that starts with /');

const scratchPath = remotePath.refine(
  (path) => !/^\/+jffs(\/|$)/.test(path),
  'Use /tmp: a router whose /jffs is full has to be flashed again',
);

const login = sshSettings.omit({ host: true });

/** One router: its host, and what differs from the radio's `ssh`. Nothing has a default here, or it would differ. */
const router = z.union([
  sshSettings.shape.host,
  sshSettings.extend({
    hostKeys: login.shape.hostKeys.unwrap().optional(),
    connectTimeoutS: login.shape.connectTimeoutS.unwrap().optional(),
    toolsDirectory: remotePath.optional(),
    scratchDirectory: scratchPath.optional(),
    cores: coreOrderSchema.optional().describe('From left to right, seen from behind (default: found by calibrating)'),
  }),
]);

/** What both kinds of router take. */
export const benchSettings = z.strictObject({
  client: router.describe('The router that is carried from point to point'),
  routers: z.record(z.string(), router).describe('The router at each anchor, by the name of the anchor'),
  ssh: login.prefault({}).describe('How to log in to every router'),
  toolsDirectory: remotePath.default('/jffs').describe("Holds the folders of the authors' tools"),
  scratchDirectory: scratchPath.default('/tmp').describe('Where a router keeps a capture until it is fetched'),
  calibration: z
    .union([z.string(), z.array(z.string()).min(1).max(100)])
    .optional()
    .describe('The folder that `locbed calibrate` wrote, or several, the newest last'),
  antennaSpacingM: z.number().positive().max(1).optional().describe('Of every array (default: half a wavelength)'),
  timeoutS: z.number().min(1).max(3600).default(30).describe('For each step on a router'),
  simulated: z.boolean().default(false).describe('Set where the routers are stand-ins'),
});

export type BenchSettings = z.infer<typeof benchSettings>;
export type RouterEntry = z.infer<typeof router>;
