import type { Contents } from '../core/atomic-file.js';
import { type Content, type Markup, markup } from './markup.js';
import { definitionsBlock, figureBlock, fileStem, renderPage } from './page.js';
import { type PageFiles, pageFiles } from './page-files.js';
import { type Figure, svgFile } from './plot/figure.js';
import { tableLatex } from './tables/latex.js';
import { MAX_ROWS_UNSCROLLED, type Table, tableCsv, tableMarkup } from './tables/table.js';

export interface Section {
  title: string;
  content: Content;
}

/** The files have every row. */
const MAX_ROWS_SHOWN = 400;

/** Puts figures and tables on a page, and keeps each for a file of its own beside it. */
export class Exhibits {
  readonly #files = new Map<string, Contents>();
  readonly #figures: Figure[] = [];

  /** `prefix` starts the name of every file, so that two pages can share a folder. */
  constructor(readonly prefix = '') {}

  figures(figures: readonly Figure[]): Markup {
    const blocks = figures.map((figure) => {
      const stem = this.#freeStem(figure.title, (free) => `figures/${free}.svg`);
      this.#files.set(`figures/${stem}.svg`, svgFile(figure));
      this.#figures.push(figure);
      return figureBlock(figure, stem);
    });
    return markup`<div class="figures">${blocks}</div>`;
  }

  table<Row>(table: Table<Row>): Markup {
    const stem = this.#freeStem(table.title, (free) => `tables/${free}.csv`);
    const whole = table.rows.length <= MAX_ROWS_SHOWN;
    const link = (format: string, ending: string, text: string): Markup => {
      const file = `tables/${stem}.${ending}`;
      this.#files.set(file, text);
      if (!whole) return markup` <a href="${file}">${file}</a>`;
      const data = Buffer.from(text).toString('base64');
      return markup` <a download="${stem}.${ending}" href="data:application/octet-stream;base64,${data}">Save ${format}</a>`;
    };
    const links = [link('CSV', 'csv', tableCsv(table)), link('LaTeX', 'tex', tableLatex(table))];
    const rows = table.rows.length;
    const note = whole
      ? rows > MAX_ROWS_UNSCROLLED && `${rows} rows.`
      : `The first ${MAX_ROWS_SHOWN} of ${rows} rows. All are in`;
    return markup`${tableMarkup({ ...table, rows: table.rows.slice(0, MAX_ROWS_SHOWN) }, { final: true })}
<p class="save"><small>${note}${links}</small></p>`;
  }

  /** The page of these sections, with every export made so far. */
  files(directory: string, name: string, title: string, header: Content, sections: readonly Section[]): PageFiles {
    const links = sections.map((section) => markup`<a href="#${fileStem(section.title)}">${section.title}</a>`);
    const parts = sections.map(
      (section) => markup`<section id="${fileStem(section.title)}"><h2>${section.title}</h2>
${section.content}</section>\n`,
    );
    const body = markup`<header><h1>${title}</h1>${header}</header><nav>${links}</nav>\n<main>${parts}</main>
${definitionsBlock(this.#figures)}`;
    return pageFiles(directory, name, renderPage({ title, body }), this.#files);
  }

  #freeStem(title: string, fileOf: (stem: string) => string): string {
    const wanted = this.prefix + fileStem(title);
    let stem = wanted;
    for (let number = 2; this.#files.has(fileOf(stem)); number++) stem = `${wanted}-${number}`;
    return stem;
  }
}
