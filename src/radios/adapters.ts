import type { RadioAdapter } from './adapter.js';

/** The built-in adapters by name. Each is loaded when a campaign asks for it, as some need native modules. */
export const ADAPTERS: Record<string, () => Promise<RadioAdapter>> = {
  simulated: async () => (await import('./simulated/adapter.js')).simulatedAdapter,
  srsran: async () => (await import('./srsran/adapter.js')).srsranAdapter,
  replay: async () => (await import('./replay.js')).replayAdapter,
  ubilocate: async () => (await import('./routers/adapter.js')).ubilocateAdapter,
  'ax-csi': async () => (await import('./routers/adapter.js')).axCsiAdapter,
};
