/** HTML or SVG that is ready to send. Anything else that is put into a template is text, and is escaped. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** XML has no way to write control characters, half a surrogate pair or a noncharacter. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ');
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return '';
  if (typeof content === 'string') return printable(content).replace(/[&<>"']/g, (character) => ENTITIES[character]);
  // Numbers in templates are coordinates and counts.
  if (typeof content === 'number') return String(Math.round(content * 100) / 100);
  return content.map(sourceOf).join('');
}

/** A template tag for HTML and SVG. Attribute values must be in quotes. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  let source = parts[0];
  for (let i = 0; i < contents.length; i++) source += sourceOf(contents[i]) + parts[i + 1];
  return new Markup(source);
}

/** Text that keeps its lines and their indents, such as a traceback. */
export function preformatted(text: string): Markup {
  const lines = text.trimEnd().split(/\r?\n/);
  return markup`<pre tabindex="0">${lines.map((line) => markup`${line.replaceAll('\t', '    ')}\n`)}</pre>`;
}
