// What a plan needs to know of a radio, from its settings. Nothing here touches a bench or reads a capture.
import type { z } from 'zod';
import type { Site } from '../../channel/site.js';
import { type Problem, useOneOf, validate } from '../../core/validation.js';
import { LIGHT_M_PER_NS, LIGHT_M_PER_S } from '../../dsp/units.js';
import { type Cell, DEFAULT_CELL } from '../../lte/cell.js';
import { soundedBandHz } from '../../lte/srs.js';
import { type RadioAdapter, TECHNOLOGIES, type Technology } from '../../radios/adapter.js';
import { ADAPTERS } from '../../radios/adapters.js';
import { replaySettings } from '../../radios/replay-settings.js';
import { axCsiSettings } from '../../radios/routers/ax-csi.js';
import { ubilocateSettings } from '../../radios/routers/ubilocate.js';
import { simulatedAdapter } from '../../radios/simulated/adapter.js';
import { sampleRateHz, srsranSettings } from '../../radios/srsran/settings.js';
import { cellRateHz, type LteSimulation, simulatedCell } from '../../sim/lte/settings.js';
import { parseChannel, tunedTo, type WidthMHz } from '../../wifi/chanspec.js';
import { adapterNamed } from '../capture/plan.js';
import type { LoadedCampaign } from '../file/load.js';
import { settingsOf } from '../file/schema.js';
import { refuse } from '../file/source.js';

export interface RadioModel {
  technology: Technology;
  carrierHz: number;
  bandwidthHz: number;
  /** Of each anchor, in a line. One gives no angle. */
  antennas: number;
  spacingWavelengths: number;
  /** The client's antennas. */
  streams: number;
  /** Timings that one range averages: 0 for a radio that does not range. */
  exchanges: number;
  /** The standard deviation of one of them, as a length. */
  timingSigmaM: number;
  txPowerDbm: number;
  noiseFigureDb: number;
  /** On every link, in place of the link budget. */
  snrDb?: number;
  /** The phase error of each antenna that calibration leaves. */
  antennaErrorDeg: number;
}

type Told = Partial<RadioModel> & Pick<RadioModel, 'technology'>;
type Parse = <Settings>(schema: z.ZodType<Settings>, unneeded?: object) => Settings;

/** An RT-AC86U's timestamps jitter by 5.2 ns, and a range is the mean of two. */
const WIFI_TIMING_SIGMA_M = (5.2 * LIGHT_M_PER_NS) / Math.SQRT2;
/** The UE sends on a whole sample, which errs evenly, and a range is half the round trip. */
const lteTimingSigmaM = (rateHz: number): number => LIGHT_M_PER_S / rateHz / Math.sqrt(12) / 2;

const ANY = { antennas: 4, spacingWavelengths: 0.5, streams: 1, noiseFigureDb: 7, antennaErrorDeg: 2 };
const WIFI = { ...ANY, carrierHz: 5.5e9, exchanges: 0, timingSigmaM: WIFI_TIMING_SIGMA_M, txPowerDbm: 20 };

/** Stands for what a radio's settings do not tell. */
const TYPICAL: Record<Technology, Omit<RadioModel, 'technology'>> = {
  lte: {
    ...ANY,
    carrierHz: 1.75e9,
    bandwidthHz: soundedBandHz(DEFAULT_CELL),
    exchanges: 32,
    timingSigmaM: lteTimingSigmaM(23.04e6),
    txPowerDbm: 10,
  },
  n: { ...WIFI, bandwidthHz: 40e6, antennas: 3 },
  ac: { ...WIFI, bandwidthHz: 80e6 },
  ax: { ...WIFI, bandwidthHz: 160e6 },
};

/** A plan comes before the routers have addresses. */
const NO_HOSTS = { client: 'client', routers: {} };
/** In ranging mode each router sends every 4 ms. */
const UBILOCATE_EXCHANGES_PER_S = 250;

interface SimulatedWifi extends Told {
  bandwidthMHz?: WidthMHz;
  channel?: number;
}

const READERS: Record<string, (parse: Parse) => Told> = {
  simulated(parse) {
    const settings = parse(simulatedAdapter.settings) as SimulatedWifi;
    const { technology, antennas, txPowerDbm, noiseFigureDb, snrDb, antennaErrorDeg } = settings;
    const shared = { technology, antennas, txPowerDbm, noiseFigureDb, snrDb, antennaErrorDeg, spacingWavelengths: 0.5 };
    if (technology === 'lte') {
      const lte = settings as unknown as LteSimulation;
      return { ...shared, ...lteCell(simulatedCell(lte), lte.carrierHz, cellRateHz(lte), lte.soundings) };
    }
    const { streams, exchanges, bandwidthMHz = technology === 'ac' ? 80 : 160 } = settings;
    const { channel = bandwidthMHz === 160 ? 36 : 157 } = settings;
    return { ...shared, ...wifiBand(channel, bandwidthMHz), streams, exchanges };
  },
  srsran(parse) {
    const settings = parse(srsranSettings);
    const { cell, uplinkHz, soundings, lmu, virtual, emulation } = settings;
    return {
      technology: 'lte',
      ...lteCell(cell, uplinkHz, sampleRateHz(settings), soundings),
      ...array(lmu ? 4 : 1, uplinkHz, lmu?.rxSpacingM),
      ...(virtual && { snrDb: emulation.snrDb }),
    };
  },
  ubilocate(parse) {
    const { mode, seconds, streams, antennaSpacingM } = parse(ubilocateSettings, NO_HOSTS);
    const band = wifiBand(157, 80);
    const frames =
      mode === 'csi' ? { streams, exchanges: 0 } : { streams: 4, exchanges: seconds * UBILOCATE_EXCHANGES_PER_S };
    return { technology: 'ac', ...band, ...array(4, band.carrierHz, antennaSpacingM), ...frames };
  },
  'ax-csi'(parse) {
    const { phy, channel, bandwidthMHz, streams, antennaSpacingM } = parse(axCsiSettings, NO_HOSTS);
    const band = wifiBand(channel, bandwidthMHz);
    return { technology: phy, ...band, ...array(4, band.carrierHz, antennaSpacingM), streams, exchanges: 0 };
  },
  replay(parse) {
    const { technology, recordings, files, settings } = parse(replaySettings, { recordings: '{point}' });
    const first = Array.isArray(recordings) ? recordings[0] : undefined;
    const { channel, cores, streams, rxSpacingM, ...others } = { ...first?.settings, ...settings };
    const named = typeof channel === 'string' ? parseChannel(channel) : undefined;
    const band = named?.widthMHz && wifiBand(named.primary, named.widthMHz);
    const ranges = ['anchorTrace', 'rangeM', 'offsetNs'].some((key) => key in { ...first?.files, ...files, ...others });
    const { carrierHz } = band ?? TYPICAL[technology];
    return {
      technology,
      ...band,
      ...(Array.isArray(cores) && { antennas: cores.length }),
      ...(Array.isArray(streams) && { streams: streams.length }),
      ...(typeof rxSpacingM === 'number' && { spacingWavelengths: (rxSpacingM * carrierHz) / LIGHT_M_PER_S }),
      ...(ranges && technology !== 'lte' && { exchanges: 64 }),
    };
  },
};

function wifiBand(primary: number, widthMHz: WidthMHz): Pick<RadioModel, 'carrierHz' | 'bandwidthHz'> {
  return { carrierHz: tunedTo({ primary }, widthMHz, NaN).carrierHz, bandwidthHz: widthMHz * 1e6 };
}

function lteCell(cell: Cell, carrierHz: number, rateHz: number, exchanges: number): Partial<RadioModel> {
  return { carrierHz, bandwidthHz: soundedBandHz(cell), streams: 1, exchanges, timingSigmaM: lteTimingSigmaM(rateHz) };
}

function array(antennas: number, carrierHz: number, spacingM?: number): Partial<RadioModel> {
  return { antennas, spacingWavelengths: spacingM === undefined ? 0.5 : (spacingM * carrierHz) / LIGHT_M_PER_S };
}

/** A radio as the campaign's `analysis` leaves it, and the fields in which a typical value stands for its own. */
export async function radioModelOf(
  { campaign, cases: [{ source }], baseDirectory }: LoadedCampaign,
  radioIndex: number,
  site: Site,
): Promise<{ model: RadioModel; assumed: (keyof RadioModel)[] }> {
  const entry = campaign.radios[radioIndex];
  const complain = (problems: readonly Problem[]): Error =>
    refuse(
      source,
      problems.map((problem) => ({ ...problem, path: ['radios', radioIndex, ...problem.path] })),
    );
  const parse: Parse = (schema, unneeded) => {
    const { value, problems } = validate(schema, { ...unneeded, ...settingsOf(entry) });
    if (problems) throw complain(problems);
    return value;
  };
  const askAdapter = (adapter: RadioAdapter | undefined): Told => {
    const wrong = (problem: string, fix: string): Error => complain([{ path: ['adapter'], problem, fix }]);
    if (!adapter)
      throw wrong(`is "${entry.adapter}"`, useOneOf([...Object.keys(ADAPTERS), 'or the path of a .js module']));
    const { technology } = {
      ...adapter.describe(parse(adapter.settings), { ...site, radioName: entry.name, baseDirectory }),
    };
    if (TECHNOLOGIES.includes(technology)) return { technology };
    throw wrong('has a describe() that does not fit', `Let it give technology (${TECHNOLOGIES.join(', ')}).`);
  };
  const told = Object.hasOwn(READERS, entry.adapter)
    ? READERS[entry.adapter](parse)
    : askAdapter(await adapterNamed(entry.adapter, baseDirectory));

  const typical = TYPICAL[told.technology];
  const model = { ...typical, ...told };
  const { antennas = Infinity, streams = antennas, bandwidthMHz = Infinity } = campaign.analysis;
  return {
    model: {
      ...model,
      antennas: Math.min(model.antennas, antennas),
      streams: Math.min(model.streams, streams),
      bandwidthHz: Math.min(model.bandwidthHz, bandwidthMHz * 1e6),
    },
    assumed: (Object.keys(typical) as (keyof RadioModel)[]).filter((key) => told[key] === undefined),
  };
}
