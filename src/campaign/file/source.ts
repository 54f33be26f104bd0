import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import type { z } from 'zod';
import { InputError, messageOf } from '../../core/errors.js';
import { formatPath, type KeyPath, type Problem, validate } from '../../core/validation.js';

const MAX_CHARACTERS = 2 ** 24;
const MAX_DEPTH = 32;
const MAX_ALIAS_USES = 10_000;
const PROBLEMS_SHOWN = 10;
const NAME_KEYS: unknown[] = ['name', 'point', 'anchor', 'anchors', 'tags', 'layers', 'sheet'];

/** Unchecked campaign data, and the way back from a value to where the user wrote it. */
export interface Source {
  file: string;
  data: unknown;
  placeOf(path: KeyPath): string | undefined;
}

/** One error that lists the problems, each with its place and fix. */
export function refuse(source: Source, problems: readonly Problem[]): InputError {
  const lines = problems.slice(0, PROBLEMS_SHOWN).map(({ path, problem, fix }) => {
    const subject = formatPath(path) || 'the campaign';
    return new InputError(`${subject} ${problem}`, { file: source.file, place: source.placeOf(path), fix }).message;
  });
  if (problems.length > PROBLEMS_SHOWN) lines.push(`and ${problems.length - PROBLEMS_SHOWN} more`);
  return new InputError(lines.join('\n'));
}

/** The value at `at`, or the error that says what is wrong with it. */
export function parsed<Value>(source: Source, schema: z.ZodType<Value>, input: unknown, at: KeyPath): Value {
  const result = validate(schema, input, at);
  if (result.problems) throw refuse(source, result.problems);
  return result.value;
}

export function parseYaml(text: string, file: string): Source {
  if (text.length > MAX_CHARACTERS) {
    throw new InputError(`longer than ${MAX_CHARACTERS} characters`, { file, fix: 'Put the points in a table.' });
  }
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): string => `line ${lineCounter.linePos(offset).line}`;
  const tooDeep = (place?: string): InputError =>
    new InputError(`nested more than ${MAX_DEPTH} deep`, { file, place, fix: 'Check the brackets and indentation.' });
  // The parser recurses, so the cheapest way to nest is refused before it starts.
  if (new RegExp(`([[{]\\s*|[-?] +){${MAX_DEPTH + 1}}`).test(text)) throw tooDeep();

  // A lone carriage return, as old Mac editors write, ends a line too.
  const document = parseDocument(text.replace(/\r(?!\n)/g, '\n'), { lineCounter, merge: true, prettyErrors: false });
  for (const { code, message, pos } of document.errors) {
    if (code === 'RESOURCE_EXHAUSTION') throw tooDeep(lineAt(pos[0]));
    const fix =
      code === 'TAB_AS_INDENT' ? 'Indent with spaces.' : 'Mend the YAML there, and quote text that holds : or #.';
    throw new InputError(message, { file, place: lineAt(pos[0]), fix });
  }
  visit(document, {
    Node(_, node, ancestors) {
      const place = (): string => lineAt(node.range?.[0] ?? 0);
      if (ancestors.length > 2 * MAX_DEPTH) throw tooDeep(place());
      if (isAlias(node) && ancestors.some((ancestor) => isNode(ancestor) && ancestor.anchor === node.source)) {
        throw new InputError(`*${node.source} contains itself`, { file, place: place(), fix: 'Remove that alias.' });
      }
    },
    Pair(_, { key, value }) {
      if (isScalar(key) && NAME_KEYS.includes(key.value)) (isSeq(value) ? value.items : [value]).forEach(keepAsText);
    },
  });
  try {
    const data: unknown = document.toJS({ maxAliasCount: MAX_ALIAS_USES });
    return { file, data, placeOf: (path) => lineAt(offsetOf(document, path)) };
  } catch (error) {
    const fix = `Set each &anchor before its *alias, and keep to ${MAX_ALIAS_USES} uses.`;
    throw new InputError(messageOf(error), { file, fix });
  }
}

/** Points named 01 or 1.10 keep their spelling. */
function keepAsText(node: unknown): void {
  if (isScalar(node) && node.value !== null && typeof node.value !== 'string') node.value = node.source;
}

/** Where the deepest key of `path` that the document has is written. */
function offsetOf(document: Document, path: KeyPath): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find((item) => String(item.key) === String(key)) : undefined;
    const marker: unknown = pair ? pair.key : isSeq(node) ? node.items[Number(key)] : undefined;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
    node = pair ? pair.value : marker;
  }
  return offset;
}
