/** A failure that the user can act on. The command line prints its message and no stack trace. */
export class LocbedError extends Error {
  override name = 'LocbedError';
}

export interface InputPlace {
  file?: string;
  /** Where in the file, in words: `line 12`, `record 40`, `byte 1024`. */
  place?: string;
  /** What to do about it, as a sentence. */
  fix?: string;
}

/** Bad usage or bad input: exit status 2. Reads `file, place: problem. Fix.` */
export class InputError extends LocbedError {
  override name = 'InputError';

  constructor(problem: string, { file, place, fix }: InputPlace = {}) {
    const where = [file, place].filter(Boolean).join(', ');
    super(`${where && `${where}: `}${fix ? `${problem.replace(/\.$/, '')}. ${fix}` : problem}`);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `ENOENT`-style code of a system error. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

const READ_PROBLEMS: Record<string, [problem: string, fix: string]> = {
  ENOENT: ['no such file', 'Check the path.'],
  ENOTDIR: ['no such file', 'Check the path.'],
  EISDIR: ['this is a folder', 'Name a file in it.'],
  EACCES: ['permission denied', 'Make the file readable for this user.'],
};

/** Runs `read`, and reports a file that cannot be opened as bad input. */
export function readingFile<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const known = READ_PROBLEMS[codeOf(error) ?? ''] as [string, string] | undefined;
    throw known ? new InputError(known[0], { file, fix: known[1] }) : error;
  }
}

/** The entry of a table of named things, or an error that lists the names. */
export function lookUp<Entry>(table: Readonly<Record<string, Entry>>, name: string, what: string): Entry {
  if (Object.hasOwn(table, name)) return table[name];
  throw new InputError(`unknown ${what} "${name}"`, { fix: `Use one of: ${Object.keys(table).join(', ')}.` });
}
