import { join } from 'node:path';
import type { ReceiverSettings } from '../../lte/bursts.js';
import type { RadioContext } from '../adapter.js';
import { captureSrs, describeReceiver, followSrs, type LmuBurst } from '../lmu/client.js';
import { FLOWGRAPH_READY, flowgraphCommand } from '../lmu/flowgraph.js';
import { Child } from '../process/child.js';
import { withDeadline } from '../process/deadline.js';
import { type Bench, loopbackPort } from './bench.js';
import type { LmuSettings, SrsranSettings } from './settings.js';

/** One life of the LMU's flowgraph. Its chains keep their phases for as long as it runs. */
export interface LmuProcess {
  readonly running: boolean;
  /** The settings that the radio reads back. */
  describe(): Promise<ReceiverSettings>;
  /** Writes a SigMF recording of the next SRS. */
  capture(file: string, soundings: number, signal: AbortSignal): Promise<void>;
  /** Hands on each SRS, until `stopped` is aborted. */
  follow(onBurst: (burst: LmuBurst) => void, stopped: AbortSignal): Promise<void>;
  stop(): Promise<void>;
}

export async function startLmu(
  { cell, uplinkHz, deadlines }: SrsranSettings,
  lmu: LmuSettings & NonNullable<Bench['lmu']>,
  context: RadioContext,
): Promise<LmuProcess> {
  const { log } = context;
  log.info('Starting the LMU');
  const [data, control] = [await loopbackPort(lmu.host), await loopbackPort(lmu.host)];
  const ports = { dataPort: data.port, controlPort: control.port };
  const child = new Child(lmu.host, flowgraphCommand(lmu, { carrierHz: uplinkHz, source: lmu.source, ...ports }), {
    name: 'the LMU',
    logFile: join(context.directory, 'lmu.log'),
    forwards: [...data.forwards, ...control.forwards],
  });
  try {
    await child.waitFor(FLOWGRAPH_READY, { deadlineS: deadlines.startS, signal: context.signal });
  } catch (error) {
    await child.stop();
    throw error;
  }

  const ended = new AbortController();
  void child.exited.then((status) => ended.abort(child.error(`ended with status ${status}`)));
  const endpoints = { dataEndpoint: data.connect, controlEndpoint: control.connect };
  const ask = async <Result>(limit: AbortSignal, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> => {
    let hangs = false;
    const late = (): Error => {
      hangs = true;
      return child.error(`did not answer within ${deadlines.lmuS} s`);
    };
    const signal = AbortSignal.any([limit, ended.signal]);
    try {
      return await withDeadline({ seconds: deadlines.lmuS, signal, late }, work);
    } catch (error) {
      // A flowgraph that merely found no SRS still answers, and is kept for the sake of its phases.
      if (!hangs && !signal.aborted) await describeReceiver(control.connect, signal).catch(() => (hangs = true));
      if (hangs) await child.stop();
      throw error;
    }
  };
  return {
    get running() {
      return child.running;
    },
    describe: () => ask(context.signal, (signal) => describeReceiver(control.connect, signal)),
    async capture(file, soundings, limit) {
      await ask(limit, (signal) => captureSrs({ ...endpoints, cell, soundings, file, stallS: Infinity, signal, log }));
    },
    follow(onBurst, stopped) {
      const signal = AbortSignal.any([context.signal, ended.signal]);
      return followSrs({ ...endpoints, cell, stallS: deadlines.lmuS, signal, log }, onBurst, stopped);
    },
    stop: () => child.stop(),
  };
}
