import { readdirSync, statSync } from 'node:fs';
import { isAbsolute, join, parse } from 'node:path';
import { withPartner } from './recording.js';

const PLACEHOLDER = /\{(?:point|walk|anchor)\}/g;
const TOKEN = /(\{point\}|\{walk\}|\{anchor\}|\*)/;

export interface LinkNames {
  /** Or the walk. */
  point: string;
  anchor: string;
}

/** `{walk}` is another word for `{point}`. */
const keyOf = (placeholder: string): keyof LinkNames => (placeholder === '{anchor}' ? 'anchor' : 'point');

export function namesIts(pattern: string, key: keyof LinkNames): boolean {
  return (pattern.match(PLACEHOLDER) ?? []).some((placeholder) => keyOf(placeholder) === key);
}

/** Whether a path holds a placeholder or `*`, each of which stands for a part of one file or folder name. */
export function isPattern(path: string): boolean {
  return TOKEN.test(path);
}

/** The files that a pattern may stand for, whatever the names are: relative to `folder` if the pattern is. */
export function filesLike(folder: string, pattern: string): string[] {
  const { root } = parse(pattern);
  const start = isAbsolute(pattern) ? '' : folder;
  const statOf = (path: string) => statSync(join(start, path), { throwIfNoEntry: false });
  let paths = [root];
  for (const step of pattern.slice(root.length).split('/')) {
    const parents = paths.filter((path) => statOf(path)?.isDirectory());
    const shape = new RegExp(`^${expressionOf(step, () => '.+')}$`, 's');
    // Copies from macOS have a hidden ._NAME beside each file.
    const fits = (name: string): boolean => !name.startsWith('.') && shape.test(name.normalize());
    const namesIn = (parent: string): string[] =>
      isPattern(step) ? readdirSync(join(start, parent)).filter(fits).sort() : [step];
    paths = parents.flatMap((parent) => namesIn(parent).map((name) => `${parent}${parent === root ? '' : '/'}${name}`));
  }
  const files = new Set(paths.filter((path) => statOf(path)?.isFile()));
  return [...files].filter((path) => !isSecondHalf(join(start, path), (half) => files.has(withEndingOf(path, half))));
}

const withEndingOf = (path: string, other: string): string => path.slice(0, path.lastIndexOf('.')) + parse(other).ext;

/** A SigMF or sounding pair is one recording, which goes by its .sigmf-meta or .npy. */
function isSecondHalf(file: string, isListed: (half: string) => boolean): boolean {
  return /\.(json|sigmf-data)$/.test(file) && withPartner(file).slice(1).some(isListed);
}

/** Reads the point and the anchor off a path that `filesLike` gave. Undefined if it bears none of these names. */
export function nameReader(
  pattern: string,
  known: Record<keyof LinkNames, readonly string[]>,
): (path: string) => Partial<LinkNames> | undefined {
  const seen = new Set<string>();
  const expression = expressionOf(pattern, (key) => {
    if (seen.has(key)) return `\\k<${key}>`;
    seen.add(key);
    const names = known[key].map((name) => escapedForRegExp(name.normalize())).sort((a, b) => b.length - a.length);
    // Beside a *, p1 must not pass for the start of p12.
    const insideNumber = '(?<=\\d)\\d';
    return `(?!${insideNumber})(?<${key}>${names.join('|')})(?!${insideNumber})`;
  });
  const shape = new RegExp(`^${expression}$`, 's');
  return (path) => {
    const match = shape.exec(path.normalize());
    return match ? { ...match.groups } : undefined;
  };
}

/** The pattern for one link. */
export function withNames(pattern: string, names: Partial<LinkNames>): string {
  return pattern.replace(PLACEHOLDER, (placeholder) => names[keyOf(placeholder)] ?? placeholder);
}

function expressionOf(pattern: string, nameExpression: (key: keyof LinkNames) => string): string {
  const parts = pattern.normalize().split(TOKEN);
  const tokenExpression = (token: string): string => (token === '*' ? '[^/]*?' : nameExpression(keyOf(token)));
  return parts.map((part, index) => (index % 2 === 0 ? escapedForRegExp(part) : tokenExpression(part))).join('');
}

export const escapedForRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
