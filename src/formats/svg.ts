import { InputError, messageOf } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { localName, xmlParser } from './xml.js';

/** Without them a browser shows nothing, and an SVG that was copied out of a web page has neither. */
const NAMESPACES = { xmlns: 'http://www.w3.org/2000/svg', 'xmlns:xlink': 'http://www.w3.org/1999/xlink' };
/** CSS has 96 pixels to the inch. */
const PIXELS_PER: Partial<Record<string, number>> = {
  '': 1,
  px: 1,
  pt: 4 / 3,
  pc: 16,
  in: 96,
  cm: 96 / 2.54,
  mm: 96 / 25.4,
};
/** What runs, loads or changes something, in place of drawing. */
const ACTIVE = /^(script|foreignObject|handler|listener|animate\w*|set|i?frame|object|embed|link|meta|audio|video)$/i;
const MAX_CHARACTERS = 2 ** 24;

export interface Svg {
  text: string;
  widthPx: number;
  heightPx: number;
}

/**
 * The drawing without its scripts and its links to other files, and its size as a browser shows it. Pages do not rely
 * on this: they show it in an image element, where a browser runs and fetches nothing.
 */
export function inertSvg(source: string, file: string, log: Log): Svg {
  let text = '';
  let root: Partial<Record<string, string>> | undefined;
  let [skippedDepth, hasLinkedImage] = [0, false];
  const parser = xmlParser({
    open(name, attributes) {
      if (!root && localName(name) !== 'svg') parser.fail(`it starts with <${name}>`);
      const own = root ? attributes : (root = { ...NAMESPACES, ...attributes });
      if (skippedDepth > 0 || ACTIVE.test(localName(name))) return void skippedDepth++;
      const isImage = localName(name) === 'image';
      const kept = Object.entries<string>(own).filter(([key, value]) => {
        const isLink = /^(href|src)$/.test(localName(key)) && !(isImage ? /^\s*data:image\// : /^\s*#/).test(value);
        hasLinkedImage ||= isLink && isImage;
        return !isLink && !/^on/i.test(key);
      });
      text += `<${name}${kept.map(([key, value]) => ` ${key}="${escaped(value)}"`).join('')}>`;
      if (text.length > MAX_CHARACTERS) parser.fail('its entities make it too long');
    },
    close(name) {
      if (skippedDepth > 0) skippedDepth--;
      else text += `</${name}>`;
    },
    text(piece) {
      if (piece.length + text.length > MAX_CHARACTERS) parser.fail('its entities make it too long');
      if (root && skippedDepth === 0) text += escaped(piece);
    },
  });
  // Illustrator abbreviates namespaces and styles by entities. One that holds another stays undefined.
  parser.on('doctype', (doctype) => {
    for (const [, name, , value] of doctype.matchAll(/<!ENTITY\s+([\w.-]+)\s+(["'])([^&<]{0,500}?)\2/g))
      parser.ENTITIES[name] = value;
  });
  try {
    parser.write(source.trimStart()).close();
  } catch (error) {
    const problem = `the SVG is damaged or cut short (${messageOf(error).slice(0, 100)})`;
    throw new InputError(problem, { file, fix: 'Save it again as a plain SVG, or as a PNG.' });
  }
  if (hasLinkedImage) log.warn(`${file} links to a picture, which will not show. Embed it, or save the plan as a PNG.`);
  return { text, ...sizeOf(root!, file) };
}

function sizeOf(
  { width = '', height = '', viewBox = '' }: Partial<Record<string, string>>,
  file: string,
): Omit<Svg, 'text'> {
  const [ownWidthPx, ownHeightPx] = [width, height].map((length) => {
    const [, number, unit] = /^([\d.e+-]+)([a-z]*)$/.exec(length.trim()) ?? [];
    return Number(number) * (PIXELS_PER[unit] ?? NaN);
  });
  const [, , boxWidth, boxHeight] = viewBox
    .trim()
    .split(/[\s,]+/)
    .map(Number);
  const widthPx = ownWidthPx || (ownHeightPx * boxWidth) / boxHeight || boxWidth;
  const heightPx = ownHeightPx || (widthPx * boxHeight) / boxWidth;
  if ([widthPx, heightPx].every((sidePx) => sidePx > 0 && sidePx < Infinity)) return { widthPx, heightPx };
  throw new InputError('the SVG states no size', { file, fix: 'Give it a viewBox, or a width and a height.' });
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
