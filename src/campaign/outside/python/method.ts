import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { scansOf } from '../../../baselines/links/angle-scan.js';
import type { Link } from '../../../channel/link.js';
import { arrayOf, type LinkMeasurement } from '../../../channel/observation.js';
import { InputError, LocbedError } from '../../../core/errors.js';
import type { Log } from '../../../core/log.js';
import { formatPath, validate } from '../../../core/validation.js';
import type { Fix } from '../../../locate/fusion.js';
import type { Method } from '../../../methods/methods.js';
import { linkFields } from '../../export/link-fields.js';
import { DEFAULT_TIMEOUT_S } from '../module.js';
import { findPython, type Python } from './interpreter.js';
import { PythonFailure, type PythonFunction, PythonModule } from './module.js';
import { asCamelCase, asSnakeCase, RESULTS, withoutNulls } from './results.js';

/** A thread keeps one process per file, from one job to the next. */
const modules = new Map<string, Promise<PythonModule>>();
/** By the methods' folder. */
const pythons = new Map<string, Python>();

/** Throws an `InputError` where the file or Python is missing, and gives the interpreter. Nothing of the file is run. */
export function checkPythonMethod(file: string): Python {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError('no such module', { file, fix: "Give its path from the campaign's folder." });
  }
  const folder = dirname(file);
  if (!pythons.has(folder)) pythons.set(folder, findPython(file));
  return pythons.get(folder)!;
}

/** The halves that a Python file brings. `log` is warned of each failure, with its traceback. */
export async function loadPythonMethod(
  file: string,
  timeoutS = DEFAULT_TIMEOUT_S,
  log?: Log,
): Promise<Partial<Method>> {
  if (!modules.has(file)) modules.set(file, PythonModule.open(checkPythonMethod(file).program, file, timeoutS));
  const module = await modules.get(file)!;
  const run = (name: PythonFunction, given: Record<string, unknown>): unknown => {
    try {
      return checked(module.call(name, given), name, module.name);
    } catch (error) {
      if (error instanceof PythonFailure) log?.warn(error.traceback);
      throw error;
    }
  };
  const method: Partial<Method> = {};
  if (module.functions.includes('estimate_link')) {
    method.estimateLink = (link) =>
      completed(run('estimate_link', { link: linkFields(link) }) as LinkMeasurement, link);
  }
  if (module.functions.includes('fuse')) {
    method.fuse = (observations, scene) => {
      const fix = run('fuse', { observations: asSnakeCase(observations), scene: asSnakeCase(scene) }) as Partial<Fix>;
      if (fix.xM === undefined || fix.yM === undefined)
        throw new LocbedError(`${module.name}: fuse() gave no position`);
      return fix as Fix;
    };
  }
  return method;
}

function checked({ result, type }: { result: unknown; type: string }, name: PythonFunction, file: string): unknown {
  const { schema, example } = RESULTS[name];
  const refusal = (details: string): PythonFailure => {
    const headline = `${file}: ${name}() returned a wrong value. Only this method's fixes are lost.`;
    return new PythonFailure(`${file}: ${name}() returned ${details}`, `${headline}\nIt returned ${details}`);
  };
  if (typeof result !== 'object' || result === null || Array.isArray(result)) {
    throw refusal(`${result === null && type === 'NoneType' ? 'None' : `a value of type ${type}`}. Return ${example}.`);
  }
  const { value, problems } = validate<unknown>(schema, withoutNulls(result));
  if (!problems) return asCamelCase(value);
  const [{ path, problem, fix }] = problems;
  throw refusal(`a dict whose ${formatPath(path)} ${problem}. ${fix}`);
}

/** Adds what the fusion must know of the array, as the built-in methods do. */
function completed(estimate: LinkMeasurement, { sounding, rssiDbm }: Link): LinkMeasurement {
  const { aoaDeg, elevationDeg, rangeM } = estimate.hypotheses?.at(0) ?? {};
  const measured = { aoaDeg, elevationDeg, rangeM, rssiDbm, ...estimate };
  if (measured.aoaDeg === undefined || !sounding) return measured;
  const { layout } = sounding;
  return { ...arrayOf(layout), ...(scansOf(layout).arrival.fullCircle && { fullCircle: true }), ...measured };
}
