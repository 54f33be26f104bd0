// Shell scripts stand in for the interpreters, so these run where there is no Python.
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, relative } from 'node:path';
import t from 'tap';
import { findPython } from '#dist/campaign/outside/python/interpreter.js';
import { scratchFolder } from '#support/cli.js';

t.test('the first Python with NumPy serves unless one is chosen, and what is missing is named', async (t) => {
  const folder = scratchFolder(t);
  const [bare, ready, venv] = [
    ['one/python3', 'bare'],
    ['two/python', 'ready'],
    ['venv/bin/python3', 'ready'],
  ].map(([path, state]) => {
    const program = join(folder, path);
    mkdirSync(dirname(program), { recursive: true });
    writeFileSync(program, `#!/bin/sh\necho ${state}\n`, { mode: 0o755 });
    return program;
  });
  const find = (programs, chosen = '') => {
    Object.assign(process.env, { PATH: programs.map(dirname).join(delimiter), LOCBED_PYTHON: chosen });
    return findPython(join(folder, 'mine.py')).program;
  };
  t.equal(find([bare, ready]), ready);
  t.equal(find([ready], relative('.', join(folder, 'venv'))), venv);
  t.equal(process.env.LOCBED_PYTHON, venv, "Slurm's tasks get the whole path");
  t.equal(find([ready], venv), venv);
  t.throws(() => find([]), { name: 'InputError', message: /mine\.py: it needs Python, and there is none on the PATH/ });
  t.throws(() => find([ready], bare), { message: `it needs NumPy, which ${bare} lacks` });
  t.throws(() => find([ready], 'python9'), { message: 'LOCBED_PYTHON is "python9", which is none' });
});
