import { count } from '../core/words.js';
import type { Link, Timing } from './link.js';
import { bandwidthHz, type Frame, shapeOf, type Sounding } from './sounding.js';
import { indices, spreadEvenly, subset } from './subset.js';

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
  const { sounding, timing, isMoving } = link;
  const { frames: most = Infinity } = limits;
  // The first frames of a moving client would tell where it was before its window's time.
  const chosen = (frames: readonly Frame[]): Frame[] => (isMoving ? spreadEvenly(frames, most) : frames.slice(0, most));
  return {
    ...link,
    sounding: sounding && narrow({ ...sounding, frames: chosen(sounding.frames) }, limits),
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

/** The most that the limits can ask of a link. */
export type LinkExtent = Required<LinkLimits>;

/** The used tones span this much of a channel at least: 16.25 MHz of 20 in 802.11a, and 17.3 in LTE. */
const USED_SHARE_OF_CHANNEL = 0.8;

/** The soundings that time a link. */
function timedSoundings({ timing }: Link): Sounding[] {
  if (!timing || timing.kind === 'reported') return [];
  return timing.kind === 'echo' ? [timing.atAnchor] : [timing.atAnchor, timing.atClient];
}

/** Of the largest of these links in each respect. The bandwidth is the span of the tones. */
export function extentOf(links: readonly Link[]): LinkExtent {
  const soundings = links.flatMap((link) => [link.sounding ?? [], timedSoundings(link)].flat());
  const extents = soundings.map(({ layout }) => ({
    antennas: shapeOf(layout).rx,
    streams: shapeOf(layout).tx,
    bandwidthMHz: bandwidthHz(layout) / 1e6,
  }));
  return largestExtent([...extents, ...links.map(({ sounding }) => ({ frames: sounding?.frames.length }))]);
}

export function largestExtent(extents: readonly LinkLimits[]): LinkExtent {
  const most = (key: keyof LinkExtent): number => extents.reduce((top, one) => Math.max(top, one[key] ?? 0), 0);
  const [antennas, streams, frames] = [most('antennas'), most('streams'), most('frames')];
  return { antennas, streams, frames, bandwidthMHz: most('bandwidthMHz') };
}

/** The same limits with those left out that cut nothing, so that equal links have equal limits. */
export function limitsWithin(extent: LinkExtent, limits: LinkLimits): LinkLimits {
  const { antennas, streams = antennas, bandwidthMHz, frames } = limits;
  const cutting = (limit: number | undefined, most: number): number | undefined =>
    limit !== undefined && limit < most ? limit : undefined;
  return {
    antennas: cutting(antennas, extent.antennas),
    streams: cutting(streams, extent.streams) ?? extent.streams,
    bandwidthMHz: cutting(bandwidthMHz, extent.bandwidthMHz),
    frames: cutting(frames, extent.frames),
  };
}

/** What the limits ask for beyond the extent, in words; undefined if it serves them. */
export function shortfallOf(extent: LinkExtent, limits: LinkLimits): string | undefined {
  const { antennas = 0, streams = 0, bandwidthMHz = 0, frames = 0 } = limits;
  if (antennas + streams + bandwidthMHz + frames === 0) return undefined;
  if (extent.antennas === 0) return 'it recorded no channel estimates';
  const lacks = [
    bandwidthMHz * USED_SHARE_OF_CHANNEL > extent.bandwidthMHz &&
      `tones over ${Number(extent.bandwidthMHz.toPrecision(3))} MHz, not ${bandwidthMHz}`,
    antennas > extent.antennas && `${count(extent.antennas, 'antenna')}, not ${antennas}`,
    streams > extent.streams && `${count(extent.streams, 'stream')}, not ${streams}`,
    frames > extent.frames && `${count(extent.frames, 'frame')}, not ${frames}`,
  ].filter(Boolean);
  return lacks.length > 0 ? `it recorded ${lacks.join(', and ')}` : undefined;
}
