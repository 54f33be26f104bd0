import { InputError, LocbedError } from './errors.js';
import type { WorkerReply } from './worker-pool.js';

export default async function runTask(request: { module: string; task: unknown }): Promise<WorkerReply<unknown>> {
  const { default: work } = (await import(request.module)) as { default: (task: unknown) => unknown };
  try {
    return { result: await work(request.task) };
  } catch (error) {
    if (error instanceof LocbedError) return { problem: error.message, isInput: error instanceof InputError };
    throw error;
  }
}
