import { join } from 'node:path';
import { writeFileAtomically } from '../../core/atomic-file.js';
import { messageOf } from '../../core/errors.js';
import type { RadioContext } from '../adapter.js';
import { Child, type ChildOptions, type CommandError } from '../process/child.js';
import { fetchFile } from '../process/run.js';
import { openWorkspace, type Workspace } from '../process/workspace.js';
import type { Bench, Wiring } from './bench.js';
import { programFiles, UE_PCAP } from './program-files.js';
import type { Program, ProgramName } from './programs.js';
import { type End, ENDS, type SrsranSettings } from './settings.js';
import { type HeardSrs, type Listening, SrsFeed } from './srs-feed.js';
import { fixForOutput, whyNotAttached } from './symptoms.js';

export interface ChainPlan {
  settings: SrsranSettings;
  context: RadioContext;
  bench: Bench;
  programs: Record<ProgramName, Program>;
}

const ROLES = {
  srsepc: { title: 'the EPC', end: 'enb', stem: 'epc' },
  srsenb: { title: 'the eNB', end: 'enb', stem: 'enb' },
  srsue: { title: 'the UE', end: 'ue', stem: 'ue' },
} as const;

/** srsRAN gives itself 5 s to stop, then saves its packets and FFT plans and kills itself. */
const GRACE_S = 7;

/** One life of EPC, eNB and UE. They start and stop together: srsue alone never attaches a second time. */
export class Chain {
  readonly #broken = new AbortController();
  /** Aborted by Ctrl-C, and as soon as any program has ended. */
  readonly signal: AbortSignal;
  readonly #children: Partial<Record<ProgramName, Child>> = {};
  readonly #folders: Partial<Record<End, Workspace>> = {};
  #wiring: Wiring | undefined;
  #feed: SrsFeed | undefined;
  /** Of the bench's UE, from its latest random access. */
  #rnti: number | undefined;
  #stopped: Promise<void> | undefined;

  /** `life` counts from 1, and tells its files in the run directory from those of other lives. */
  constructor(
    private readonly plan: ChainPlan,
    private readonly life: number,
  ) {
    this.signal = AbortSignal.any([plan.context.signal, this.#broken.signal]);
  }

  /** Resolves once an SRS has been heard. Call `stop` whatever happens. */
  async start(): Promise<void> {
    const { settings, context, bench } = this.plan;
    const limit = { deadlineS: settings.deadlines.startS, signal: this.signal };
    const wiring = (this.#wiring = await bench.wire());
    wiring.failure?.catch((error) => this.#broken.abort(error));
    const files = programFiles(settings, wiring);
    for (const end of ENDS) {
      for (const [name, text] of Object.entries(files[end])) writeFileAtomically(this.#kept(name), text);
      this.#folders[end] = await openWorkspace(bench.computers[end].runner, files[end], limit);
    }

    context.log.info('Starting the EPC and the eNB');
    const epc = this.#spawn('srsepc');
    await this.#expect(epc, /SP-GW Initialized/, limit.deadlineS, () => 'did not start');
    const enb = this.#spawn('srsenb', { forwards: wiring.srs.forwards });
    await this.#expect(enb, /eNodeB started/, limit.deadlineS, () => 'did not start');
    // The eNB calls itself started with or without an EPC.
    await this.#expect(epc, /Sending S1 Setup Response/, limit.deadlineS, () => 'did not hear from the eNB');
    this.#feed = new SrsFeed(wiring.srs.connect, settings.cell);

    context.log.info('Attaching the UE');
    const ue = this.#spawn('srsue', {
      onLine: (line) => {
        const announced = /c-rnti=(0x[\da-f]+)/i.exec(line);
        if (announced) this.#rnti = Number(announced[1]);
      },
    });
    const notAttached = (): string => `did not attach (${whyNotAttached(ue.output)})`;
    await this.#expect(ue, /Network attach successful/, settings.deadlines.attachS, notAttached);
    await this.take(1);
  }

  /** The next SRS at the eNB. Rejects as soon as any program has ended. */
  take(count: number): Promise<HeardSrs[]> {
    return this.#feed!.take(count, this.#listening(this.signal));
  }

  /** The same without end. Resolves once `stopped` is aborted. */
  async follow(onSrs: (srs: HeardSrs) => void, stopped: AbortSignal): Promise<void> {
    const wantsMore = (srs: HeardSrs): boolean => {
      onSrs(srs);
      return true;
    };
    try {
      await this.#feed!.follow(wantsMore, this.#listening(AbortSignal.any([this.signal, stopped])));
    } catch (error) {
      if (!stopped.aborted) throw error;
    }
  }

  #listening(signal: AbortSignal): Listening {
    const { silenceS } = this.plan.settings.deadlines;
    const [enb, ue] = [this.#children.srsenb!, this.#children.srsue!];
    // Not given as the error's fix, which would rule out a restart.
    const causes =
      'It has dropped the UE, or the link from it is down or slow: check the network, or raise deadlines.silenceS';
    return {
      isOurs: (rnti) => rnti === this.#rnti,
      silenceS,
      silent: (hadMessages) =>
        hadMessages
          ? ue.error(`sent no SRS that the eNB could hear for ${silenceS} s`)
          : enb.error(`delivered nothing for ${silenceS} s. ${causes}`),
      signal,
    };
  }

  /** May be called twice. */
  stop(): Promise<void> {
    return (this.#stopped ??= this.#stop());
  }

  async #stop(): Promise<void> {
    this.#broken.abort();
    // Together: an eNB whose UE has gone first waits for its samples, and has to be killed.
    await Promise.all(Object.values(this.#children).map((child) => child.stop()));
    this.#wiring?.close?.();
    if (this.plan.settings.ue.pcap && this.#children.srsue) await this.#fetchPcap();
    await Promise.all(Object.values(this.#folders).map((folder) => folder.remove()));
  }

  async #fetchPcap(): Promise<void> {
    const { bench, context, settings } = this.plan;
    const limit = { deadlineS: settings.deadlines.startS };
    await fetchFile(
      bench.computers.ue.runner,
      `${this.#folders.ue!.path}/${UE_PCAP}`,
      this.#kept(UE_PCAP),
      limit,
    ).catch((error) => context.log.warn(`The UE's packets are lost: ${messageOf(error)}`));
  }

  #spawn(name: ProgramName, options: ChildOptions = {}): Child {
    this.signal.throwIfAborted();
    const { title, end, stem } = ROLES[name];
    const child = new Child(this.plan.bench.computers[end].runner, [this.plan.programs[name].path, `${stem}.conf`], {
      ...options,
      name: title,
      directory: this.#folders[end]!.path,
      logFile: this.#kept(`${stem}.log`),
      graceS: GRACE_S,
    });
    void child.exited.then((status) => this.#broken.abort(diagnosed(child, `ended with status ${status}`)));
    return (this.#children[name] = child);
  }

  async #expect(child: Child, line: RegExp, deadlineS: number, problem: () => string): Promise<void> {
    try {
      await child.waitFor(line, { deadlineS, signal: this.signal });
    } catch {
      if (!child.running) await child.exited;
      this.signal.throwIfAborted();
      throw diagnosed(child, `${problem()} within ${deadlineS} s`);
    }
  }

  #kept(name: string): string {
    return join(this.plan.context.directory, `start-${this.life}`, name);
  }
}

function diagnosed(child: Child, problem: string): CommandError {
  return child.error(problem, fixForOutput(child.output));
}
