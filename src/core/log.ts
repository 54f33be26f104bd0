export interface Progress {
  advance(steps?: number): void;
  finish(): void;
}

/** Where library code sends what is not its result. The library itself never prints. */
export interface Log {
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  /** Starts a progress bar over `total` steps. */
  progress(label: string, total: number): Progress;
}

const ignore = (): void => undefined;

export const silentLog: Log = {
  debug: ignore,
  info: ignore,
  warn: ignore,
  progress: () => ({ advance: ignore, finish: ignore }),
};

/** A log that keeps its warnings in `warnings`, each once. */
export function collectingLog(warnings: string[]): Log {
  return {
    ...silentLog,
    warn: (message) => {
      if (!warnings.includes(message)) warnings.push(message);
    },
  };
}
