import { printable } from '../markup.js';
import type { Table } from './table.js';

const ALIGNMENTS = { text: 'l', number: 'r', prose: 'p{0.35\\linewidth}' };

const COMMANDS: Record<string, string> = {
  '\\': '\\textbackslash{}',
  '^': '\\textasciicircum{}',
  '~': '\\textasciitilde{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  '"': '\\texttt{\\char34}',
  '`': '\\textasciigrave{}',
  '°': '$^\\circ$',
  '−': '$-$',
  '–': '--',
  // At the start of a row these would be read as arguments of the line break before it.
  '[': '{[}',
  '*': '{*}',
};

function escape(text: string): string {
  return printable(text)
    .replace(/[\\^~<>|"`°−–[*#$%&_{}]|-(?=-)/g, (sign) => (sign === '-' ? '-{}' : (COMMANDS[sign] ?? `\\${sign}`)))
    .trim();
}

/** A `tabular` for `\input`, which needs no package. */
export function tableLatex<Row>({ title, columns, rows }: Table<Row>): string {
  const line = (cells: string[]): string => `${cells.map(escape).join(' & ')} \\\\`;
  return [
    `% ${escape(title)}`,
    `\\begin{tabular}{${columns.map(({ kind }) => ALIGNMENTS[kind]).join('')}}`,
    '\\hline',
    line(columns.map((column) => column.title)),
    '\\hline',
    ...rows.map((row) => line(columns.map(({ text }) => text(row)))),
    '\\hline',
    '\\end{tabular}\n',
  ].join('\n');
}
