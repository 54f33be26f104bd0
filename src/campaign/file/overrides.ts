import { InputError } from '../../core/errors.js';
import { type KeyPath, useOneOf } from '../../core/validation.js';
import { parseYaml, type Source } from './source.js';

/** Values by dotted key, as `--set` and sweeps give them: `radios.ac.bandwidthMHz`. */
export type Overrides = Record<string, unknown>;

/** `key=value`, with the value in YAML. */
export function parseAssignments(assignments: readonly string[]): Overrides {
  return Object.fromEntries(
    assignments.map((assignment) => {
      const [, key, value] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
      if (!key) throw new InputError(`--set ${assignment} has no key=value`, { fix: 'Write it like --set seed=7.' });
      // Under its own last key, so that a name stays text as it does in the file.
      const last = key.slice(key.lastIndexOf('.') + 1);
      const { data } = parseYaml(`${JSON.stringify(last)}: ${value}`, `--set ${key}`);
      return [key, (data as Overrides)[last]];
    }),
  );
}

/**
 * A copy of the source with the values put in. A list entry is picked by its name or its index, or all by `*`; null
 * removes a key. `placeOf` says where a key was given, for the errors that its value causes.
 */
export function override(source: Source, overrides: Overrides, placeOf: (key: string) => string): Source {
  const changed: { path: KeyPath; key: string }[] = [];
  let { data } = source;
  for (const [key, value] of Object.entries(overrides)) {
    const fail = (problem: string, fix: string): never => {
      throw new InputError(problem, { file: source.file, place: placeOf(key), fix });
    };
    const put = (node: unknown, rest: string, path: KeyPath): unknown => {
      if (rest === '') {
        changed.push({ path, key });
        return value ?? undefined;
      }
      if (Array.isArray(node)) {
        const names = node.map((entry: { name?: unknown } | null, index) => nameOf(entry) ?? String(index));
        // A name may hold dots itself.
        const step = names.find((name) => `${rest}.`.startsWith(`${name}.`)) ?? rest.split('.')[0];
        const picked = (index: number): boolean =>
          step === '*' || step === names[index] || (!names.includes(step) && step === String(index));
        if (!node.some((_, index) => picked(index))) fail(`${path.join('.')} has no "${step}"`, useOneOf(names));
        return node
          .map((entry: unknown, i) => (picked(i) ? put(entry, rest.slice(step.length + 1), [...path, i]) : entry))
          .filter((entry) => entry !== undefined);
      }
      if (node !== undefined && typeof node !== 'object') fail(`${path.join('.')} has no keys`, 'Set it as a whole.');
      // The keys of a sweep's grid are dotted themselves.
      const step = path.join('.') === 'sweep.grid' ? rest : rest.split('.')[0];
      const entries = new Map(Object.entries(node ?? {}));
      entries.set(step, put(entries.get(step), rest.slice(step.length + 1), [...path, step]));
      return Object.fromEntries([...entries].filter(([, entry]) => entry !== undefined));
    };
    data = put(data, key, []);
  }
  return {
    file: source.file,
    data,
    placeOf(path) {
      const cause = changed.findLast((change) => change.path.every((step, i) => path[i] === step));
      return cause ? placeOf(cause.key) : source.placeOf(path);
    },
  };
}

function nameOf(entry: { name?: unknown } | null): string | undefined {
  return typeof entry?.name === 'string' ? entry.name : undefined;
}
