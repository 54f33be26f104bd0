import fc from 'fast-check';
import t from 'tap';
import { tableLatex } from '#dist/report/tables/latex.js';
import { numberColumn, textColumn } from '#dist/report/tables/table.js';

const columns = [
  textColumn('Point', 'point', ([name]) => name),
  numberColumn('Angle (°)', 'aoa_deg', ([, at]) => at, 1),
];
const latexOf = (...rows) => tableLatex({ title: 'Angles', columns, rows });

t.test('a table is a plain tabular', async (t) => {
  const lines = [
    '% Angles',
    String.raw`\begin{tabular}{lr}`,
    String.raw`\hline`,
    String.raw`Point & Angle ($^\circ$) \\`,
    String.raw`\hline`,
    String.raw`desk\_1 \& 50\% & $-$12.3 \\`,
    String.raw`{[}door] a-{}-b & -- \\`,
    String.raw`\textbackslash{}input\{x\} \textless{}b\textgreater{} & 0.0 \\`,
    String.raw`\hline`,
    String.raw`\end{tabular}`,
  ];
  t.equal(latexOf(['desk_1 & 50%', -12.34], ['[door] a--b'], ['\\input{x} <b>', -0.01]), `${lines.join('\n')}\n`);
});

t.test('no name adds a row, a column or a command', async (t) => {
  const ours = /\\text[a-z]+\{\}|\\texttt\{\\char34\}|\\[#$%&_{}]|\{[[*]?\}/g;
  const signs = fc.constantFrom(...'\\{}$&#^_~%[]*<>|"`-\n\r\0 ax');
  const property = fc.property(fc.string({ unit: signs }), (name) => {
    const lines = latexOf([name, 1]).split('\n');
    return lines.length === 9 && /^[ax \]-]* & 1\.0 \\\\$/.test(lines[5].replace(ours, ''));
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 500 }));
});
