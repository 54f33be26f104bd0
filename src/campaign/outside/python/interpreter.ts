import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { InputError } from '../../../core/errors.js';

const NAMES = process.platform === 'win32' ? ['python.exe', 'Scripts/python.exe'] : ['python3', 'python'];
/**
 * Prints a word, so that a program that is no Python cannot pass by its exit status. The working folder is left out of
 * the imports, since a `signal.py` or `random.py` there would be taken for Python's own.
 */
const PROBE = `import sys
if sys.version_info < (3, 8): print("old"); sys.exit()
sys.path = list(filter(None, sys.path))
print("bare")
import numpy
print("ready %s %s" % (sys.version.split()[0], numpy.__version__))`;
const PROBE_TIMEOUT_MS = 30_000;
const CHOOSE = 'set LOCBED_PYTHON to an interpreter or a virtual environment that has NumPy.';

export interface Python {
  program: string;
  software: { python: string; numpy: string };
}

/**
 * The interpreter that LOCBED_PYTHON names, or else the first on the PATH that has NumPy.
 * The path is not resolved through links, by which an interpreter finds its virtual environment.
 */
export function findPython(method: string): Python {
  const chosen = process.env.LOCBED_PYTHON;
  const candidates = chosen ? programsMeantBy(chosen) : onPath(NAMES);
  // Where the method will run, since pyenv chooses its Python by the folder.
  const options = { cwd: dirname(method), encoding: 'utf8', timeout: PROBE_TIMEOUT_MS } as const;
  const states = new Map<string, string>();
  for (const program of candidates) {
    const { stdout } = spawnSync(program, ['-c', PROBE], options);
    const [state, python, numpy] = (stdout ?? '').trim().split('\n').at(-1)!.split(' ');
    if (state === 'ready') {
      // Slurm's tasks inherit the variable, and start in another folder.
      if (chosen) process.env.LOCBED_PYTHON = program;
      return { program, software: { python, numpy } };
    }
    if (!states.has(state)) states.set(state, program);
  }
  const refusal = (problem: string, fix: string): InputError => new InputError(problem, { file: method, fix });
  const [bare, old] = [states.get('bare'), states.get('old')];
  if (bare) throw refusal(`it needs NumPy, which ${bare} lacks`, `Run \`${bare} -m pip install numpy\`, or ${CHOOSE}`);
  if (old) throw refusal(`it needs Python 3.8 or later, and ${old} is older`, `Install one, or ${CHOOSE}`);
  if (chosen)
    throw refusal(`it needs Python, and LOCBED_PYTHON is "${chosen}", which is none`, `Unset it, or ${CHOOSE}`);
  throw refusal('it needs Python, and there is none on the PATH', `Install Python 3 with NumPy, or ${CHOOSE}`);
}

/** A virtual environment's folder, a path, or a name on the PATH. */
function programsMeantBy(chosen: string): string[] {
  if (statSync(chosen, { throwIfNoEntry: false })?.isDirectory()) {
    return [resolve(chosen, 'bin'), resolve(chosen)].flatMap((folder) => inFolder(folder, NAMES)).slice(0, 1);
  }
  return /[\\/]/.test(chosen) ? [resolve(chosen)] : onPath([chosen]).slice(0, 1);
}

function onPath(names: readonly string[]): string[] {
  const folders = new Set((process.env.PATH ?? '').split(delimiter).filter(Boolean));
  return [...folders].flatMap((folder) => inFolder(resolve(folder), names).slice(0, 1));
}

function inFolder(folder: string, names: readonly string[]): string[] {
  return names.map((name) => join(folder, name)).filter((program) => existsSync(program));
}
