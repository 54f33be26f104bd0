import { parse, resolve } from 'node:path';
import { lookUp } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { type Method, METHODS } from '../methods/methods.js';
import type { Technology } from '../radios/adapter.js';
import type { LoadedCampaign } from './file/load.js';
import type { Campaign, RadioEntry } from './file/schema.js';
import { importModule, isModulePath } from './modules.js';
import { guardMethod } from './outside/method.js';
import { OutsideModule } from './outside/module.js';
import { checkPythonMethod, loadPythonMethod } from './outside/python/method.js';

export const METHOD_NAMES = [...Object.keys(METHODS), 'thesis'];

/** The methods to run on a radio, with `thesis` spelled out for its technology. */
export function methodsOf(campaign: Campaign, radio: RadioEntry, technology: Technology): string[] {
  const thesis = technology === 'lte' ? 'srs-music' : 'ubilocate-adt';
  return [...new Set((radio.methods ?? campaign.methods).map((name) => (name === 'thesis' ? thesis : name)))];
}

/** Whether a campaign names a method by its file rather than as a built-in. */
export function isMethodFile(name: string): boolean {
  return isModulePath(name) || isPythonFile(name);
}

function isPythonFile(name: string): boolean {
  return name.endsWith('.py');
}

/** A method's name in results. A module goes by its file's, ending included, so it cannot pass for a built-in. */
export function methodLabel(name: string): string {
  return isMethodFile(name) ? parse(name).base : name;
}

/** Throws an `InputError` for a method that cannot run on this computer. */
export async function checkMethod(name: string, baseDirectory: string, timeoutS?: number): Promise<void> {
  if (isPythonFile(name)) checkPythonMethod(resolve(baseDirectory, name));
  else await loadMethod(name, baseDirectory, timeoutS);
}

/** The names of all methods that any case runs on any radio. */
export function methodsIn({ cases }: LoadedCampaign): Set<string> {
  return new Set(cases.flatMap(({ campaign }) => campaign.radios.flatMap((radio) => methodsOf(campaign, radio, 'ac'))));
}

/** The versions of Python and NumPy, if a method runs on them. */
export function methodSoftware(loaded: LoadedCampaign): Record<string, string> {
  const file = [...methodsIn(loaded)].find(isPythonFile);
  return file ? checkPythonMethod(resolve(loaded.baseDirectory, file)).software : {};
}

/** A module may bring either half of a method; the default's serves for the other. `log` is warned of tracebacks. */
export async function loadMethod(name: string, baseDirectory: string, timeoutS?: number, log?: Log): Promise<Method> {
  if (isPythonFile(name)) {
    return { ...METHODS.default, ...(await loadPythonMethod(resolve(baseDirectory, name), timeoutS, log)) };
  }
  if (!isModulePath(name)) return lookUp(METHODS, name, 'method');
  const own = await importModule<Partial<Method>>(name, baseDirectory, {
    fits: ({ estimateLink, fuse }) => typeof (estimateLink ?? fuse) === 'function',
    expected: 'estimateLink, fuse or both',
    timeoutS,
  });
  return { ...METHODS.default, ...guardMethod(own, new OutsideModule(name, timeoutS)) };
}
