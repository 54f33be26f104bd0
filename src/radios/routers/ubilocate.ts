import { z } from 'zod';
import { wifiChannel } from '../../wifi/chanspec.js';
import { benchSettings } from './settings.js';
import { CORES, type Toolkit } from './toolkit.js';

export const ubilocateSettings = benchSettings.extend({
  mode: z.enum(['ranging', 'csi']).default('ranging').describe('ranging gives ranges and angles, csi angles alone'),
  seconds: z.number().min(0.5).max(20).default(2).describe('In ranging mode: how long the routers send, per point'),
  frames: z.int().min(4).max(1000).default(20).describe('In csi mode: how many frames the client sends, per point'),
  streams: z.literal([1, 4]).default(4).describe("In csi mode: of the client's frames"),
});

export type UbilocateSettings = z.infer<typeof ubilocateSettings>;

/** The tools set the pace of the radio to match. */
const INTERVAL_US = { ranging: 4000, csi: 8000 };
const RECORD_BYTES = { csi: 1228, monitor: 190 };
/** In ranging mode, every 64th frame has 16 chains. */
const CHAINS_PER_RANGING_FRAME = 1 + 15 / 64;

const RT_AC86U = {
  name: 'UbiLocate',
  technology: 'ac',
  model: 'RT-AC86U',
  firmware: '3.0.0.4.382_15098',
  radioInterface: 'eth6',
  countryWarning: "UbiLocate's scripts set the routers' regulatory country to UG, in place of yours.",
  channel: wifiChannel(157, 80),
  // The ranging folder lacks this script, but has the same driver.
  beforeCapture: '../send_periodically/disable_phase_jumps.sh',
  macOf: (address) => `00:12:34:56:00:${Number(address.split('.')[3]).toString(16).padStart(2, '0')}`,
} as const satisfies Partial<Toolkit>;

export function ubilocateToolkit({ mode, seconds, frames, streams }: UbilocateSettings): Toolkit {
  if (mode === 'csi') {
    return {
      ...RT_AC86U,
      folder: 'send_periodically',
      streams,
      configure: { client: [['./config.sh']], anchor: [['./config_rx.sh', `${streams}`]] },
      ranging: false,
      // The first frame of a train has one stream, whatever is asked for.
      send: (length) => ['./send.sh', `${length * frames + 1}`, `${streams}`],
      sendSeconds: (frames * INTERVAL_US.csi) / 1e6,
      bytesPerPoint: (anchors) => anchors * frames * CORES * streams * RECORD_BYTES.csi,
      recordsPerS: () => (CORES * streams * 1e6) / INTERVAL_US.csi,
    };
  }
  const frameBytes = CHAINS_PER_RANGING_FRAME * RECORD_BYTES.csi + RECORD_BYTES.monitor;
  return {
    ...RT_AC86U,
    folder: 'tofsoftware',
    streams: 4,
    configure: { client: [['./config.sh']], anchor: [['./config.sh']] },
    ranging: true,
    // Their starttxrx80fastng.sh has no timeout, shares 1000 records among all peers and reuses its file name.
    send: () => ['./transmit4ever80fastng.sh', `${INTERVAL_US.ranging}`],
    sendSeconds: seconds,
    bytesPerPoint: (anchors) => ((anchors + 1) * anchors * frameBytes * seconds * 1e6) / INTERVAL_US.ranging,
    recordsPerS: (anchors) => (anchors * (CHAINS_PER_RANGING_FRAME + 1) * 1e6) / INTERVAL_US.ranging,
  };
}
