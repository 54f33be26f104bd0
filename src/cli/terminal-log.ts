import { createRequire } from 'node:module';
import type * as CliProgress from 'cli-progress';
import type * as Winston from 'winston';
import type { Log, Progress } from '../core/log.js';

export interface Verbosity {
  verbose?: boolean;
  quiet?: boolean;
}

/** Work that ends sooner than this shows no bar. */
const BAR_DELAY_MS = 500;
/** Without a terminal, progress is a line this often. */
const LINE_INTERVAL_MS = 10_000;

/** Most commands log nothing, and loading these two libraries takes as long as a short command's work. */
const loadLate = createRequire(import.meta.url);

/** Logs and progress bars, all on stderr. */
export function terminalLog({ verbose, quiet }: Verbosity): Log {
  let logger: Winston.Logger | undefined;
  const write = (level: string, message: string): void => void (logger ??= stderrLogger()).log(level, message);
  const log: Log = {
    debug: (message) => void (verbose && write('debug', message)),
    info: (message) => void ((verbose || !quiet) && write('info', message)),
    warn: (message) => write('warn', message),
    progress(label, total) {
      if (process.stderr.isTTY && !quiet) return progressBar(label, total);
      return progressLines(total, (done) => log.info(`${label}: ${done} of ${total}`));
    },
  };
  return log;
}

function stderrLogger(): Winston.Logger {
  const { createLogger, format, transports } = loadLate('winston') as typeof Winston;
  return createLogger({
    level: 'debug',
    format: format.printf(({ level, message }) => {
      const eraseBar = process.stderr.isTTY ? '\r\x1b[K' : '';
      return `${eraseBar}${level === 'warn' ? 'warning: ' : ''}${String(message)}`;
    }),
    transports: [new transports.Stream({ stream: process.stderr })],
  });
}

function progressBar(label: string, total: number): Progress {
  const startMs = Date.now();
  let done = 0;
  let bar: CliProgress.SingleBar | undefined;
  return {
    advance(steps = 1) {
      done += steps;
      if (!bar && Date.now() - startMs > BAR_DELAY_MS) {
        const { SingleBar } = loadLate('cli-progress') as typeof CliProgress;
        const format = '{label} [{bar}] {value}/{total}, {eta_formatted} left';
        bar = new SingleBar({ format, barsize: 24, clearOnComplete: true, linewrap: true, stream: process.stderr });
        bar.start(total, done, { label });
      }
      bar?.update(done);
    },
    finish: () => bar?.stop(),
  };
}

function progressLines(total: number, print: (done: number) => void): Progress {
  let lastMs = Date.now();
  let done = 0;
  return {
    advance(steps = 1) {
      done += steps;
      if (done >= total || Date.now() - lastMs < LINE_INTERVAL_MS) return;
      lastMs = Date.now();
      print(done);
    },
    finish: () => undefined,
  };
}
