import type { Link, Timing } from './link.js';
import { shapeOf, type Sounding } from './sounding.js';
import { indices, subset } from './subset.js';

/** Upper limits on what of a link is used. */
export interface LinkLimits {
  /** At each end, from the first element on. */
  antennas?: number;
  /** At the client, in place of `antennas`. */
  streams?: number;
  /** About the middle of the band. */
  bandwidthMHz?: number;
  /** Of the frames that give the angle. */
  frames?: number;
}

/** The link as a smaller radio would have measured it. */
export function narrowLink(link: Link, limits: LinkLimits): Link {
  const { sounding, timing } = link;
  return {
    ...link,
    sounding: sounding && narrow({ ...sounding, frames: sounding.frames.slice(0, limits.frames) }, limits),
    timing: timing && narrowTiming(timing, limits),
  };
}

function narrowTiming(timing: Timing, limits: LinkLimits): Timing {
  if (timing.kind === 'reported') return timing;
  const atAnchor = narrow(timing.atAnchor, limits);
  if (timing.kind === 'echo') return { ...timing, atAnchor };
  return { ...timing, atAnchor, atClient: narrow(timing.atClient, limits) };
}

function narrow(sounding: Sounding, limits: LinkLimits): Sounding {
  const { antennas = Infinity, streams = antennas, bandwidthMHz = Infinity } = limits;
  const shape = shapeOf(sounding.layout);
  const offsetsHz = sounding.layout.toneOffsetsHz;
  const middleHz = (offsetsHz[0] + offsetsHz[shape.tones - 1]) / 2;
  const distancesHz = offsetsHz.map((offsetHz) => Math.abs(offsetHz - middleHz));
  // However narrow the band, the tones nearest its middle stay.
  const reachHz = Math.max((bandwidthMHz * 1e6) / 2, Math.min(...distancesHz));
  const tones = indices(shape.tones).filter((tone) => distancesHz[tone] <= reachHz);
  if (tones.length === shape.tones && antennas >= shape.rx && streams >= shape.tx) return sounding;
  return subset(sounding, {
    tones,
    rx: indices(Math.min(antennas, shape.rx)),
    tx: indices(Math.min(streams, shape.tx)),
  });
}
