import { z } from 'zod';
import { wifiChannel } from '../../wifi/chanspec.js';
import { tonePlan } from '../../wifi/tone-plan.js';
import { channelExists } from '../wifi-channel.js';
import { benchSettings } from './settings.js';
import { CORES, type Toolkit } from './toolkit.js';

export const axCsiSettings = benchSettings
  .extend({
    channel: z.int().min(36).max(177).default(36).describe('The primary 20 MHz channel'),
    bandwidthMHz: z.literal([20, 40, 80, 160]).default(160),
    phy: z.enum(['ax', 'ac']).default('ax').describe("Of the client's frames"),
    streams: z.int().min(1).max(4).default(4).describe("Of the client's frames"),
    frames: z.int().min(4).max(1000).default(20).describe('How many frames the client sends, per point'),
  })
  .refine(({ channel, bandwidthMHz }) => channelExists(channel, bandwidthMHz), {
    path: ['channel'],
    error: 'Name a 20 MHz channel that has this bandwidth, such as 36 or 100',
  });

export type AxCsiSettings = z.infer<typeof axCsiSettings>;

const INTERFACE = 'eth7';
const ALL_CORES = '15';
/** Very short frames give no CSI. */
const FRAME_BYTES = '250';
/** What the extractor manages at its widest: 160 MHz, HE, 4x4 (thesis table 5.2). */
const FRAMES_PER_S = 37;
/** A packed word, and its share of the headers. */
const BYTES_PER_TONE = 4.5;
const TONES_PER_RECORD = 256;

export function axCsiToolkit({ channel, bandwidthMHz, phy, streams, frames }: AxCsiSettings): Toolkit {
  const streamMask = `${2 ** streams - 1}`;
  // The last mask picks the antenna of a single stream: core 0, as in a frame of several.
  const tune = ['./config5GHZ.sh', `${channel}`, `${bandwidthMHz}`, ALL_CORES, streamMask, '1'];
  const { fftSize } = tonePlan(phy === 'ax' ? 'he' : 'vht', bandwidthMHz);
  return {
    name: 'AX-CSI',
    technology: phy,
    model: 'RT-AX86U',
    firmware: '3.0.0.4.384_9262',
    radioInterface: INTERFACE,
    folder: 'CSI5G',
    countryWarning: "AX-CSI's scripts may override the routers' regulatory country, as UbiLocate's do.",
    angleOnlyWarning: 'The public AX-CSI build records no timestamps: locating by angle alone.',
    channel: wifiChannel(channel, bandwidthMHz),
    streams,
    configure: { client: [tune], anchor: [tune, ['./setsourceinfo.sh', INTERFACE]] },
    ranging: false,
    send: (length) => [
      './sendsta.sh',
      INTERFACE,
      `${length * frames}`,
      FRAME_BYTES,
      `${bandwidthMHz}${phy}`,
      `${streams}`,
    ],
    sendSeconds: frames / FRAMES_PER_S,
    macOf: () => '00:12:34:56:78:9b',
    bytesPerPoint: (anchors) => anchors * frames * CORES * streams * fftSize * BYTES_PER_TONE,
    recordsPerS: () => FRAMES_PER_S * CORES * streams * Math.ceil(fftSize / TONES_PER_RECORD),
  };
}
