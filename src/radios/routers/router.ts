import { createHash, randomUUID } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { posix } from 'node:path';
import { LocbedError, messageOf } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { Child } from '../process/child.js';
import { type Host, hostOf } from '../process/host.js';
import { fetchFile, runCommand, script } from '../process/run.js';
import { nowS } from '../walk-time.js';
import { parseStatus, type RouterStatus, SCRIPTS } from './scripts.js';
import type { BenchSettings, RouterEntry } from './settings.js';
import { programsOf, type Role, setupOf, type ToolCall, type Toolkit } from './toolkit.js';

export interface RouterSurroundings {
  settings: BenchSettings;
  toolkit: Toolkit;
  baseDirectory: string;
  log: Log;
  signal?: AbortSignal;
}

/** tcpdump at work on a router. */
export interface Recorder {
  child: Child;
  /** Used once, so that no earlier trace can be taken for this one. */
  traceName: string;
}

/** Fills under 100 MB of a router's memory, however busy the channel is. */
export const MAX_RECORDS = 80_000;
const FETCH_ATTEMPTS = 3;
/** Loading the driver and tuning the radio take this many timeouts at most. */
const BRING_UP_TIMEOUTS = 3;

/** One router, over ssh. What must be known across runs is kept on the router, where a reboot erases it. */
export class Router {
  /** Names the last time that the radio was tuned. Calibrations hold only while it stays the same. */
  tuning: string | undefined;
  mac: string | undefined;
  firmware: string | undefined;
  readonly folder: string;
  /** Their order along the array, where the settings tell. */
  readonly cores: number[] | undefined;
  readonly #scratch: string;
  readonly host: Host;

  constructor(
    readonly name: string,
    readonly role: Role,
    entry: RouterEntry,
    private readonly around: RouterSurroundings,
  ) {
    const { settings, toolkit, baseDirectory } = around;
    const {
      toolsDirectory = settings.toolsDirectory,
      scratchDirectory = settings.scratchDirectory,
      hostKeys = settings.ssh.hostKeys,
      connectTimeoutS = settings.ssh.connectTimeoutS,
      cores,
      ...ssh
    } = typeof entry === 'string' ? { host: entry } : entry;
    const host = hostOf({ ...settings.ssh, ...ssh, hostKeys, connectTimeoutS }, baseDirectory);
    this.host = { ...host, name: `${name} (${host.name})` };
    this.folder = posix.join(toolsDirectory, toolkit.folder);
    this.#scratch = scratchDirectory;
    this.cores = cores;
  }

  /** Changes nothing. */
  async status(): Promise<RouterStatus> {
    const { toolkit } = this.around;
    const args = [this.folder, toolkit.radioInterface, ...programsOf(toolkit, this.role)];
    return parseStatus(await this.#run('reading the status', SCRIPTS.status, args));
  }

  /** Loads the driver and tunes the radio, unless that was done in this boot. */
  async bringUp(): Promise<void> {
    const { toolkit, log } = this.around;
    const status = await this.status();
    const obstacle = this.obstacleIn(status);
    if (obstacle) throw new LocbedError(`${this.name} ${obstacle.detail}. ${obstacle.fix}`);
    if (this.tuning && !status.tuning) log.warn(`${this.name} has rebooted, which voids its calibration.`);
    [this.tuning, this.firmware] = [undefined, status.firmware];
    this.mac = toolkit.macOf(status.address);
    if (status.driver === 'none' && !status.isMonitoring) {
      log.info(`Loading the ${toolkit.name} driver on ${this.name}`);
      await this.#run('reload.sh', SCRIPTS.load, [this.folder], BRING_UP_TIMEOUTS);
    }
    const setup = setupOf(toolkit, this.role);
    const tuning = status.setup === setup ? status.tuning : undefined;
    this.tuning = tuning ?? (await this.#tune(setup));
  }

  /** Why the router cannot be brought up. */
  obstacleIn({ missing, driver, address }: RouterStatus): { detail: string; fix: string } | undefined {
    if (missing.length > 0) {
      const fix = `Copy the folders of ${this.around.toolkit.name} there, and make their files executable.`;
      return { detail: `cannot run ${missing.join(', ')} in ${this.folder}`, fix };
    }
    if (driver === 'loading') {
      return { detail: 'did not finish loading its driver, and a second try would crash it', fix: 'Reboot it.' };
    }
    return address ? undefined : { detail: 'has no IPv4 address on br0', fix: 'Put it in access point mode.' };
  }

  async #tune(setup: string): Promise<string> {
    const tuning = randomUUID();
    await this.#run('forgetting the tuning', SCRIPTS.forgetTuning, []);
    for (const call of this.around.toolkit.configure[this.role]) {
      await this.#run(call[0], SCRIPTS.call, [this.folder, ...call], BRING_UP_TIMEOUTS);
    }
    await this.#run('noting the tuning', SCRIPTS.noteTuning, [tuning, setup]);
    return tuning;
  }

  /** Resolves when tcpdump listens. Older traces are removed, but for that of the recorder that it `relieves`. */
  async record(relieves?: Recorder): Promise<Recorder> {
    const { radioInterface, ranging, beforeCapture = 'true' } = this.around.toolkit;
    const traceName = `trace-${randomUUID()}.pcap`;
    // The transmit timestamps of ranging come in monitor records, which a filter would drop.
    const filter = ranging ? [] : ['port', '5500'];
    const options = ['-i', radioInterface, '-nn', '-s', '0', '-c', `${MAX_RECORDS}`];
    const args = [
      this.folder,
      traceName,
      relieves?.traceName ?? '',
      relieves ? 'true' : beforeCapture,
      ...options,
      ...filter,
    ];
    return { traceName, child: await this.#start('tcpdump', SCRIPTS.record, args, /listening on/) };
  }

  /** Added to the router's time, it gives this computer's. It is late by the network's delay one way. */
  async clockOffsetS(): Promise<number> {
    const printed = /second=(\d+)\n/;
    const child = await this.#start('reading the clock', SCRIPTS.clock, [], printed);
    const offsetS = nowS() - Number(printed.exec(child.output)![1]);
    await child.stop();
    return offsetS;
  }

  /** Resolves when the program starts. */
  send(call: ToolCall): Promise<Child> {
    return this.#start(call[0], `echo started; ${SCRIPTS.call}`, [this.folder, ...call], /started/);
  }

  /** Ends the capture and copies it to `file`, which exists afterwards only if it is the whole of this capture. */
  async fetch({ child, traceName }: Recorder, file: string): Promise<void> {
    await child.stop();
    const [tuning, md5, path] = (await this.#run('checking the trace', SCRIPTS.digest, [traceName])).split('\n');
    if (tuning !== this.tuning) throw new LocbedError(`${this.name} rebooted during the capture`);
    if ((await child.exited) !== 0 || !md5) throw child.error('left no whole trace');
    for (let attempt = 1; ; attempt++) {
      try {
        await fetchFile(this.host, path, file, this.#limit(1));
        const copied = createHash('md5').update(await readFile(file));
        if (copied.digest('hex') === md5) return;
        await rm(file);
        throw new LocbedError(`the trace of ${this.name} arrived damaged or cut short`);
      } catch (error) {
        if (attempt === FETCH_ATTEMPTS || this.around.signal?.aborted) throw error;
        this.around.log.warn(`Fetching again, as ${messageOf(error).split('\n')[0]}`);
      }
    }
  }

  #limit(timeouts: number): { deadlineS: number; signal?: AbortSignal } {
    return { deadlineS: timeouts * this.around.settings.timeoutS, signal: this.around.signal };
  }

  #command(text: string, args: readonly string[]): string[] {
    return script(`${SCRIPTS.preamble} ${text}`, this.#scratch, ...args);
  }

  #run(name: string, text: string, args: readonly string[], timeouts = 1): Promise<string> {
    return runCommand(this.host, this.#command(text, args), { name, ...this.#limit(timeouts) });
  }

  async #start(name: string, text: string, args: readonly string[], ready: RegExp): Promise<Child> {
    this.around.signal?.throwIfAborted();
    const child = new Child(this.host, this.#command(text, args), { name });
    try {
      await child.waitFor(ready, this.#limit(1));
      return child;
    } catch (error) {
      await child.stop();
      throw error;
    }
  }
}
