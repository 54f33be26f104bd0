import type { z } from 'zod';
import { someOf } from './words.js';

/** Keys and list indices from the root of a document down to a value. */
export type KeyPath = (string | number)[];

export interface Problem {
  path: KeyPath;
  problem: string;
  fix: string;
}

/** The parsed value, or what is wrong with it in words that a user can act on. */
export function validate<Value>(
  schema: z.ZodType<Value>,
  input: unknown,
  at: KeyPath = [],
): { value: Value; problems?: undefined } | { value?: undefined; problems: Problem[] } {
  const parsed = schema.safeParse(input, { error: fixFor, reportInput: true });
  if (parsed.success) return { value: parsed.data };
  return { problems: parsed.error.issues.flatMap((issue) => problemsOf(issue, at)) };
}

/** `radios[0].name` */
export function formatPath(path: KeyPath): string {
  return path.map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i > 0 ? '.' : ''}${key}`)).join('');
}

/** A fix for a name that is none of `names`. */
export function useOneOf(names: readonly unknown[]): string {
  return `Use one of: ${someOf(names, 30)}.`;
}

const TYPE_WORDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'keys with values',
  record: 'keys with values',
};

/** Becomes the issue's message, unless the schema has its own. Only here does zod tell which schema complained. */
function fixFor(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      if (typeof issue.input === 'string' && /^-?\d+,\d+$/.test(issue.input))
        return 'Write a decimal point, not a comma.';
      return `Give ${TYPE_WORDS[issue.expected] ?? issue.expected}.`;
    case 'invalid_value':
      return useOneOf(issue.values);
    case 'invalid_union':
      return Array.isArray(issue.options)
        ? useOneOf(issue.options.filter((option) => option !== undefined))
        : undefined;
    case 'unrecognized_keys':
      return useOneOf(Object.keys((issue.inst as Partial<z.ZodObject> | undefined)?.shape ?? {}));
    case 'too_small':
      return `Give ${issue.inclusive === false ? 'more than' : 'at least'} ${issue.minimum}${counted(issue.origin)}.`;
    case 'too_big':
      return `Give ${issue.inclusive === false ? 'less than' : 'at most'} ${issue.maximum}${counted(issue.origin)}.`;
    default:
      return undefined;
  }
}

function counted(origin: string): string {
  return origin === 'array' ? ' entries' : origin === 'string' ? ' characters' : '';
}

function problemsOf(issue: z.core.$ZodIssue, at: KeyPath): Problem[] {
  const path = [...at, ...(issue.path as KeyPath)];
  const fix = /[.?]$/.test(issue.message) ? issue.message : `${issue.message}.`;
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => ({
      path: [...path, key],
      problem: 'is not a known key',
      // In { xM: 1,5 } the comma starts a key named 5.
      fix: /^\d+$/.test(key) ? 'Write a decimal point, not a comma.' : fix,
    }));
  }
  if (issue.code === 'invalid_union' && issue.errors.length > 0) {
    // The branch that got past the value's type is the one that the user meant.
    const meant = issue.errors.find((branch) => branch.some((inner) => inner.path.length > 0));
    if (meant) return meant.flatMap((inner) => problemsOf(inner, path));
    const choices = issue.errors.flat().flatMap((inner) => (inner.code === 'invalid_value' ? inner.values : []));
    if (choices.length > 0) return [{ path, problem: describe(issue.input), fix: useOneOf(choices) }];
  }
  const discriminator = issue.code === 'invalid_union' ? issue.discriminator : undefined;
  const input = discriminator ? (issue.input as Record<string, unknown>)[discriminator] : issue.input;
  return [{ path, problem: describe(input), fix }];
}

function describe(input: unknown): string {
  if (input === undefined) return 'is missing';
  if (input === null) return 'is empty';
  if (Array.isArray(input)) return `is a list of ${input.length}`;
  if (typeof input === 'object') return 'does not fit';
  return `is ${typeof input === 'number' ? input : JSON.stringify(input).slice(0, 80)}`;
}
