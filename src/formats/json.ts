import type { z } from 'zod';
import { InputError, messageOf } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { formatPath, type KeyPath, validate } from '../core/validation.js';
import { readText } from './text.js';

/** The value in a JSON file. A syntax error is reported with its line. */
export function readJson(file: string, log: Log): unknown {
  const text = readText(file, log);
  if (text.trim() === '') throw new InputError('the file is empty', { file, fix: 'Write or copy it again.' });
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    const place = position && `line ${text.slice(0, Number(position)).split('\n').length}`;
    const reason = messageOf(error)
      .replace(/ in JSON at position.*|, (\.\.\.)?".*/s, '')
      .replace(/\p{Cc}/gu, ' ');
    throw new InputError(`this is not JSON (${reason})`, { file, place, fix: 'Correct it, or name another file.' });
  }
}

/** A value from a file as its schema parses it, or an error that names the first key at fault. */
export function checkJson<Value>(schema: z.ZodType<Value>, input: unknown, file: string, at: KeyPath = []): Value {
  const { value, problems } = validate(schema, input, at);
  if (!problems) return value;
  const [{ path, problem, fix }] = problems;
  throw new InputError(`${formatPath(path) || 'the content'} ${problem}`, { file, fix });
}
