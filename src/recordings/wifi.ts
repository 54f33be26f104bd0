import { z } from 'zod';
import type { ExchangeTiming, Link } from '../channel/link.js';
import { shapeOf } from '../channel/sounding.js';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { median } from '../dsp/statistics.js';
import { openBytes } from '../formats/byte-source.js';
import { inArrayOrder } from '../wifi/array-order.js';
import { calibrate } from '../wifi/calibration/calibrate.js';
import { parseSplitterCapture } from '../wifi/calibration/splitter-capture.js';
import type { CleanFrame } from '../wifi/clean/clean-sounding.js';
import { openSounding } from '../wifi/open-sounding.js';
import { linkInStretches } from '../wifi/ranging/long-session.js';
import { linkNodes, type NodeLink, noExchangesError } from '../wifi/ranging/node-links.js';
import { exchangeTiming } from '../wifi/ranging/timing.js';
import { NoTimestampsError, readTrace } from '../wifi/ranging/trace.js';
import { rangeSettings, type RecordingDecoder } from './recording.js';
import { type Intake, type Strand, strandOf } from './strand.js';
import { keptReference } from './wifi-references.js';

/** The core or stream of each array element, in the order of the channel model. */
export const coreOrderSchema = z
  .array(z.int().min(0).max(3))
  .min(1)
  .refine((cores) => new Set(cores).size === cores.length, 'Name each core once');

/** A splitter with fewer outputs than the router has cores takes several captures. Four cores make six pairs. */
const REFERENCE_ROLES = ['reference', 'reference2', 'reference3', 'reference4', 'reference5', 'reference6'] as const;
type ReferenceRole = (typeof REFERENCE_ROLES)[number];

export const referenceRoles = Object.fromEntries(
  REFERENCE_ROLES.map((role) => [role, z.string().optional()]),
) as Record<ReferenceRole, z.ZodOptional<z.ZodString>>;

const filesSchema = z
  .strictObject({
    csi: z.string().optional().describe("The anchor's capture of the client's frames, for the angle"),
    ...referenceRoles,
    anchorTrace: z.string().optional().describe("The anchor's ranging capture"),
    clientTrace: z.string().optional().describe("The client's ranging capture of the same moment"),
    rangeReference: z.string().optional().describe('A cabled capture between the first antenna ports'),
  })
  .refine(({ csi, anchorTrace }) => csi ?? anchorTrace, 'Give csi, or anchorTrace and clientTrace, or all three')
  .refine((files) => !files.anchorTrace === !files.clientTrace, 'Give anchorTrace and clientTrace together');

/** How to read a capture of an array. */
export const arraySettings = z.strictObject({
  mac: z.string().optional().describe('The client, where csi holds several transmitters'),
  chip: z.string().optional(),
  channel: z.string().optional().describe('Such as 157/80, where the file does not tell'),
  cores: coreOrderSchema.optional().describe("The anchor's cores in array order"),
  streams: coreOrderSchema.optional().describe("The client's streams in array order"),
  referenceCores: z.array(z.array(z.int())).optional().describe('Per reference, the cores that the splitter fed'),
  rxSpacingM: z.number().positive().optional(),
  txSpacingM: z.number().positive().optional(),
});

const settingsSchema = arraySettings.extend({ ...rangeSettings.shape, rssiAtOneMetreDbm: z.number().optional() });

export type WifiFiles = z.infer<typeof filesSchema>;
export type WifiSettings = z.infer<typeof settingsSchema>;

/** A CSI capture gives the angle, and a ranging capture from each end gives the range. */
export const wifiDecoder: RecordingDecoder<WifiFiles, WifiSettings> = {
  files: filesSchema,
  settings: settingsSchema,
  async decode(files, settings, log) {
    const link: Link = { rssiAtOneMetreDbm: settings.rssiAtOneMetreDbm };
    if (files.csi !== undefined) Object.assign(link, await readArray(files.csi, files, settings, log));
    try {
      link.timing = await readTiming(files, settings, log);
    } catch (error) {
      if (!link.sounding || !(error instanceof InputError)) throw error;
      log.warn(
        error instanceof NoTimestampsError ? error.message : `${error.message} This link gives its angle alone.`,
      );
    }
    return link;
  },
  strands(files, settings, log) {
    const { csi, anchorTrace, clientTrace } = files;
    return [
      ...(csi === undefined ? [] : [arrayStrand(csi, files, settings, log)]),
      ...(anchorTrace && clientTrace ? [exchangeStrand({ ...files, anchorTrace, clientTrace }, settings, log)] : []),
    ];
  },
};

type References = Partial<Record<ReferenceRole, string>>;
type Traces = WifiFiles & { anchorTrace: string; clientTrace: string };

export async function readArray(csi: string, files: References, settings: WifiSettings, log: Log): Promise<Link> {
  const { frames, linkOf } = await openArray(csi, files, settings, log);
  return linkOf([...frames]);
}

export function arrayStrand(csi: string, files: References, settings: WifiSettings, log: Log): Strand {
  const { rssiAtOneMetreDbm } = settings;
  return strandOf(csi, async () => {
    const { frames, linkOf } = await openArray(csi, files, settings, log);
    const join = (own: CleanFrame[]): Intake => ({ link: { ...linkOf(own), rssiAtOneMetreDbm } });
    return { items: frames, timeOf: ({ timeS }) => timeS, join };
  });
}

/** The calibrated frames, and the link that any of them make. */
async function openArray(
  csi: string,
  files: References,
  settings: WifiSettings,
  log: Log,
): Promise<{ frames: Iterable<CleanFrame>; linkOf: (frames: CleanFrame[]) => Link }> {
  const { mac, chip, channel, cores, streams, rxSpacingM, txSpacingM } = settings;
  const reading = { chip, channel, fullest: true };
  let stream = await openSounding(csi, { ...reading, mac, cores, rxSpacingM, txSpacingM }, log);
  const reference = REFERENCE_ROLES.flatMap((role, index) => {
    const [file, fed] = [files[role], settings.referenceCores?.[index]];
    return file === undefined ? [] : [fed?.length ? { file, cores: fed } : parseSplitterCapture(file)];
  });
  if (reference.length > 0) {
    const options = { ...reading, mac: stream.transmitter, leftoversOfCapture: stream.leftovers };
    stream = calibrate(stream, await keptReference(reference, options, log), log);
  }
  const { layout } = stream;
  if (streams?.some((index) => index >= shapeOf(layout).tx)) {
    throw new InputError(`it holds ${shapeOf(layout).tx} streams, and the settings name ${streams.join(', ')}`, {
      file: csi,
      fix: 'Count the streams from 0.',
    });
  }
  const linkOf = (frames: CleanFrame[]): Link => {
    const levelsDbm = frames.flatMap(({ rssiDbm }) => rssiDbm ?? []);
    return {
      sounding: streams ? inArrayOrder({ layout, frames }, { tx: streams }) : { layout, frames },
      rssiDbm: levelsDbm.length > 0 ? median(levelsDbm) : undefined,
    };
  };
  return { frames: stream.frames, linkOf };
}

async function readTiming(files: WifiFiles, settings: WifiSettings, log: Log): Promise<ExchangeTiming | undefined> {
  const { anchorTrace, clientTrace } = files;
  if (anchorTrace === undefined || clientTrace === undefined) return undefined;
  const traces = [readTrace(await openBytes(anchorTrace, log), log), readTrace(await openBytes(clientTrace, log), log)];
  const link = linkNodes(traces).at(0);
  if (!link) throw noExchangesError(traces);
  return timingOf(link, files, settings, log);
}

async function timingOf(link: NodeLink, files: WifiFiles, settings: WifiSettings, log: Log): Promise<ExchangeTiming> {
  const { anchorTrace, rangeReference } = files;
  if (settings.offsetNs === undefined) {
    log.warn(`${anchorTrace}: without the setting offsetNs, the range holds the routers' latency of about -850 m.`);
  }
  const reference = rangeReference === undefined ? undefined : await keptReference([{ file: rangeReference }], {}, log);
  return exchangeTiming(link, settings.offsetNs ?? 0, reference);
}

/** Exchange `index` of a timing. */
interface TimedExchange {
  timing: ExchangeTiming;
  index: number;
}

/** Exchanges go by the anchor's clock, as its CSI does. */
function exchangeStrand(files: Traces, settings: WifiSettings, log: Log): Strand {
  async function* exchanges(): AsyncGenerator<TimedExchange> {
    const [atAnchor, atClient] = [await openBytes(files.anchorTrace, log), await openBytes(files.clientTrace, log)];
    for (const link of linkInStretches(atAnchor, atClient, log)) {
      const timing = await timingOf(link, files, settings, log);
      for (const index of timing.halfRoundTripsNs.keys()) yield { timing, index };
    }
  }
  return strandOf(files.anchorTrace, () => ({
    items: exchanges(),
    timeOf: ({ timing, index }) => timing.atAnchor.frames[index].timeS,
    join: (own) => ({ link: { timing: joinExchanges(own) } }),
  }));
}

function joinExchanges(exchanges: readonly TimedExchange[]): ExchangeTiming {
  const [{ timing: first }] = exchanges;
  const ends = ['atAnchor', 'atClient'] as const;
  const alike = exchanges.filter(({ timing }) =>
    ends.every((end) => shapeOf(timing[end].layout).tones === shapeOf(first[end].layout).tones),
  );
  const [atAnchor, atClient] = ends.map((end) => ({
    layout: first[end].layout,
    frames: alike.map(({ timing, index }) => timing[end].frames[index]),
  }));
  const halfRoundTripsNs = Float64Array.from(alike, ({ timing, index }) => timing.halfRoundTripsNs[index]);
  return { ...first, atAnchor, atClient, halfRoundTripsNs };
}
