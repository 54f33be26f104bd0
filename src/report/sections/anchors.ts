import type { RunResults } from '../../campaign/results.js';
import { quantile } from '../../dsp/statistics.js';
import { estimateQuantile } from '../blocks.js';
import type { Exhibits, Section } from '../exhibits.js';
import { residualsFigure } from '../figures/residuals.js';
import { markup } from '../markup.js';
import { fold, note } from '../page.js';
import { type Residuals, residualsOf, valuesOf } from '../residuals.js';
import { ANGLE, blocksIn, hasErrors, leadsOf, type Quantity, RANGE, type Series, titled } from '../series.js';
import { seriesColumns, uncalibratedColumns } from '../tables/errors.js';
import { estimateColumns, numberColumn, type Table, textColumn } from '../tables/table.js';
import { findingSentences } from './caveats.js';

/** Signed errors anchor by anchor, and what the run's self-check made of them. The series are those of one case. */
export function anchorsSection(
  results: RunResults,
  series: readonly Series[],
  exhibits: Exhibits,
): Section | undefined {
  const quantities = [ANGLE, RANGE].filter((quantity) => hasErrors(series, quantity));
  if (quantities.length === 0) return undefined;
  const { findings, checkNotes = [] } = results;
  const order = results.anchors.map(({ name }) => name);
  const inOrder = (one: Series, quantity: Quantity): Residuals[] =>
    residualsOf(one, quantity).sort((a, b) => order.indexOf(a.anchor) - order.indexOf(b.anchor));
  const figures = quantities.flatMap((quantity) =>
    leadsOf(series).flatMap((lead) => {
      const rows = inOrder(lead, quantity);
      const suspects = new Set(findings?.filter(({ radio }) => radio === lead.radio).map(({ anchor }) => anchor));
      return rows.length > 0 ? residualsFigure(rows, quantity, suspects) : [];
    }),
  );
  return {
    title: titled('Residuals by anchor', series),
    content: [
      note(
        'On a sound bench each anchor’s errors lie about zero. Angles to one side suggest a turned anchor or wrong ' +
          'chain phases, and ranges to one side an offset. Walls and echoes lengthen NLOS ranges too.',
      ),
      findings?.length === 0 && note('The run’s self-check found no anchor to suspect.'),
      findingSentences(results).map((text) => markup`<p class="problem">${text}</p>`),
      checkNotes.map(note),
      !!findings?.length &&
        markup`<p>Check the bench. To correct what is stored, run <code>locbed survey RUN --out site.json</code> and then
 <code>locbed analyze RUN --set site=site.json</code>.</p>`,
      exhibits.figures(figures),
      quantities.map((quantity) => {
        const rows = series.flatMap((one) => inOrder(one, quantity));
        return fold(`${quantity.name} residuals: table`, exhibits.table(residualTable(series, rows, quantity)));
      }),
    ],
  };
}

function residualTable(all: readonly Series[], rows: readonly Residuals[], quantity: Quantity): Table<Residuals> {
  const { name, unit, suffix, decimals } = quantity;
  const medians = new Map(
    rows.map((row) => {
      const blocks = blocksIn(
        row.series,
        row.links.map(({ point }) => point),
      );
      return [row, estimateQuantile(valuesOf(row), 0.5, blocks)];
    }),
  );
  const quartile = (title: string, percent: number) =>
    numberColumn(
      `${title} (${unit})`,
      `p${percent}_${suffix}`,
      (row: Residuals) => quantile(valuesOf(row), percent / 100),
      decimals,
    );
  return {
    title: titled(`${name} residuals`, all),
    columns: [
      ...seriesColumns<Residuals>(all),
      textColumn('Anchor', 'anchor', (row) => row.anchor),
      numberColumn('Links', 'links', (row) => row.links.length),
      ...estimateColumns(`Median (${unit})`, ['median', suffix], (row: Residuals) => medians.get(row), decimals),
      quartile('25th pct.', 25),
      quartile('75th pct.', 75),
      ...uncalibratedColumns(rows, (row) => row.uncalibrated),
    ],
    rows,
  };
}
