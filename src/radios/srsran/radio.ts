import { join } from 'node:path';
import type { MeasurementPoint } from '../../channel/site.js';
import type { Recording } from '../../recordings/recording.js';
import type { Radio, RadioContext } from '../adapter.js';
import type { Bench } from './bench.js';
import { Calibrator, readingOf, storedCalibration } from './calibrator.js';
import type { ChainPlan } from './chain.js';
import { openLab } from './lab.js';
import { findProgram } from './programs.js';
import type { SrsranSettings } from './settings.js';
import { Station } from './station.js';
import { openVirtualTestbed } from './virtual/testbed.js';
import { startWalk } from './walk.js';

export type SrsranRadio = Radio & Required<Pick<Radio, 'calibrations'>>;

/** Brings the bench up and calibrates what is not calibrated. */
export async function startRadio(settings: SrsranSettings, context: RadioContext): Promise<SrsranRadio> {
  const bench = settings.virtual ? await openVirtualTestbed(settings, context) : openLab(settings, context);
  let station: Station | undefined;
  const stop = async (): Promise<void> => {
    await station?.stop();
    await bench.close();
  };
  try {
    const plan = await planChain(settings, context, bench);
    const started = (station = new Station(plan));
    const calibrator = new Calibrator(station, await storedCalibration(station));
    await station.persist(() => calibrator.current());
    return {
      software: Object.fromEntries(
        Object.values(plan.programs).flatMap(({ name, version }) => (version ? [[name, version]] : [])),
      ),
      calibrations: calibrator.history,
      capture: async (point, directory) => ({
        recordings: [await started.persist(() => record(started, calibrator, point, directory))],
      }),
      walk: (walk, ended) => startWalk(started, calibrator, walk, ended),
      stop,
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function planChain(settings: SrsranSettings, context: RadioContext, bench: Bench): Promise<ChainPlan> {
  const limit = { deadlineS: settings.deadlines.startS, signal: context.signal };
  const { enb, ue } = bench.computers;
  const programs = {
    srsenb: await findProgram(enb.host, 'srsenb', enb.srsranFolder, limit),
    srsepc: await findProgram(enb.host, 'srsepc', enb.srsranFolder, limit),
    srsue: await findProgram(ue.host, 'srsue', ue.srsranFolder, limit),
  };
  return { settings, context, bench, programs };
}

async function record(
  station: Station,
  calibrator: Calibrator,
  point: MeasurementPoint,
  directory: string,
): Promise<Recording> {
  const { settings, context, bench } = station.plan;
  const files: Recording['files'] = {
    enb: join(directory, 'enb.sigmf-meta'),
    calibration: await calibrator.current(point),
  };
  bench.place(point);
  await station.settle();
  await station.recordEnb(files.enb, settings.soundings);
  if (settings.lmu) await station.recordLmu((files.lmu = join(directory, 'lmu.sigmf-meta')), settings.lmu.soundings);
  return { anchor: context.anchors[0].name, kind: 'lte', files, settings: readingOf(station, calibrator) };
}
