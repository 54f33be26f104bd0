import { SingleBar } from 'cli-progress';
import winston from 'winston';
import type { Log, Progress } from '../core/log.js';

export interface Verbosity {
  verbose?: boolean;
  quiet?: boolean;
}

/** Work that ends sooner than this shows no bar. */
const BAR_DELAY_MS = 500;
/** Without a terminal, progress is a line this often. */
const LINE_INTERVAL_MS = 10_000;

/** Logs and progress bars, all on stderr. */
export function terminalLog({ verbose, quiet }: Verbosity): Log {
  const logger = winston.createLogger({
    level: verbose ? 'debug' : quiet ? 'warn' : 'info',
    format: winston.format.printf(({ level, message }) => {
      const eraseBar = process.stderr.isTTY ? '\r\x1b[K' : '';
      return `${eraseBar}${level === 'warn' ? 'warning: ' : ''}${String(message)}`;
    }),
    transports: [new winston.transports.Stream({ stream: process.stderr })],
  });
  return {
    debug: (message) => void logger.debug(message),
    info: (message) => void logger.info(message),
    warn: (message) => void logger.warn(message),
    progress(label, total) {
      if (process.stderr.isTTY && !quiet) return progressBar(label, total);
      return progressLines(total, (done) => logger.info(`${label}: ${done} of ${total}`));
    },
  };
}

function progressBar(label: string, total: number): Progress {
  const startMs = Date.now();
  let done = 0;
  let bar: SingleBar | undefined;
  return {
    advance(steps = 1) {
      done += steps;
      if (!bar && Date.now() - startMs > BAR_DELAY_MS) {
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
