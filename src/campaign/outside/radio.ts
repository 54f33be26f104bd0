import { z } from 'zod';
import { LocbedError, messageOf } from '../../core/errors.js';
import { formatPath, validate } from '../../core/validation.js';
import type { Radio, RadioContext, WalkCapture } from '../../radios/adapter.js';
import { RECORDING_KINDS } from '../../recordings/recording.js';
import type { PlannedRadio } from '../capture/plan.js';
import { ModuleFault, OutsideModule } from './module.js';

/** Hardware may have to boot: a start gets this many timeouts. */
const START_TIMEOUTS = 10;
/** A capture gets one timeout, and this many times what its adapter says that it takes. */
const CAPTURE_DURATIONS = 3;

const recordingSchema = z.object({
  anchor: z.string(),
  kind: z.enum(RECORDING_KINDS),
  files: z.record(z.string(), z.string()),
  settings: z.record(z.string(), z.unknown()).optional(),
});

const captureSchema = z.object({
  recordings: z.array(recordingSchema),
  failures: z.array(z.object({ anchor: z.string(), reason: z.string() })).optional(),
});

const pieceSchema = captureSchema.extend({
  startS: z.number().optional(),
  endS: z.number().optional(),
  recordings: z.array(
    recordingSchema
      .extend({ timeS: z.number().optional(), clockOffsetS: z.number().optional() })
      .refine(({ timeS, clockOffsetS }) => (timeS ?? clockOffsetS) !== undefined, 'Give it timeS or clockOffsetS'),
  ),
});

/** Starts the radio of a user's module, and gives it with a deadline on each call and a check of what it returns. */
export async function startOutsideRadio(planned: PlannedRadio, context: RadioContext): Promise<Radio> {
  const { set, adapter, settings, description, campaign } = planned;
  const outside = new OutsideModule(set.adapter, campaign.moduleTimeoutS);
  const { signal } = context;
  const own: RadioContext = {
    ...context,
    signal: AbortSignal.any([signal, outside.faulted]),
    operator: { ask: (prompt) => outside.untimed(context.operator.ask(prompt)) },
  };
  const blame =
    (call: string) =>
    (error: unknown): never => {
      if (error instanceof LocbedError) throw error;
      throw new LocbedError(`${outside.name}: ${call} failed: ${messageOf(error)}`, { cause: error });
    };
  const radio = await outside
    .settle('start()', () => adapter.start(settings, own), { seconds: START_TIMEOUTS * outside.timeoutS, signal })
    .catch(blame('start()'));
  const stop = (): Promise<void> => outside.settle('stop()', () => radio.stop());
  if (typeof radio?.capture !== 'function' || typeof radio.stop !== 'function') {
    await stop().catch(() => undefined);
    throw new ModuleFault(`${outside.name}: start() gave no radio. Return an object with capture and stop.`);
  }
  const limits = {
    seconds: outside.timeoutS + CAPTURE_DURATIONS * (description.secondsPerPoint || 0),
    signal: own.signal,
    lastResort: () => void radio.stop(),
  };
  const walk: Radio['walk'] = async (plan, ended) => {
    const pieceLimits = { ...limits, seconds: limits.seconds + CAPTURE_DURATIONS * plan.pieceS };
    const walking = await outside.settle('walk()', () => radio.walk!(plan, ended), pieceLimits).catch(blame('walk()'));
    if (typeof walking?.piece !== 'function') {
      throw new ModuleFault(`${outside.name}: walk() gave nothing to capture with. Return an object with piece.`);
    }
    return {
      async piece(index, directory) {
        const piece = await outside
          .settle('piece()', () => walking.piece(index, directory), pieceLimits)
          .catch(blame('piece()'));
        return piece && checked(pieceSchema, piece, `${outside.name}: piece()`);
      },
      close: () => outside.settle('close()', () => walking.close?.()),
    } satisfies WalkCapture;
  };
  return {
    get software() {
      return radio.software;
    },
    get calibrations() {
      return radio.calibrations;
    },
    capture: async (point, directory) =>
      checked(
        captureSchema,
        await outside.settle('capture()', () => radio.capture(point, directory), limits),
        `${outside.name}: capture()`,
      ),
    ...(typeof radio.walk === 'function' && { walk }),
    stop,
  };
}

function checked<Capture>(schema: z.ZodType<Capture>, capture: unknown, call: string): Capture {
  const { value, problems } = validate(schema, capture, ['result']);
  if (!problems) return value;
  const [{ path, problem, fix }] = problems;
  if (path.length > 1) throw new LocbedError(`${call}'s ${formatPath(path)} ${problem}. ${fix}`);
  throw new LocbedError(`${call} gave no recordings. Return { recordings: [...] }.`);
}
