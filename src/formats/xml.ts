import { createRequire } from 'node:module';
import type * as Saxes from 'saxes';

const MAX_DEPTH = 500;

/** A strict parser that fetches nothing and expands no entity of the document's own. It is loaded when first needed. */
export function xmlParser(handlers: {
  open: (name: string, attributes: Record<string, string>) => void;
  close?: (name: string) => void;
  text?: (text: string) => void;
}): Saxes.SaxesParser {
  const { SaxesParser } = createRequire(import.meta.url)('saxes') as typeof Saxes;
  const { open, close, text } = handlers;
  const parser = new SaxesParser();
  let depth = 0;
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > MAX_DEPTH) parser.fail(`nested more than ${MAX_DEPTH} deep`);
    open(name, attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    close?.(name);
  });
  if (text) for (const event of ['text', 'cdata'] as const) parser.on(event, text);
  return parser;
}

/** Without its namespace's prefix, which each writer chooses for itself. */
export function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}
