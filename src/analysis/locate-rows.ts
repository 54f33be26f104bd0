// The rows of a table of observations, one line at a time.
import { InputError } from '../core/errors.js';
import { type Log, silentLog } from '../core/log.js';
import { quoted } from '../formats/table-header.js';
import { TableStream } from '../formats/table-stream.js';
import type { FusionScene } from '../locate/fusion.js';
import { matchAnchors } from '../locate/match-anchors.js';
import { OBSERVATION_COLUMNS, type ObservationRow, observationsIn } from '../locate/observation-table.js';
import type { InputOptions } from './locate-input.js';

export class RowReader {
  badRows = 0;
  readonly #table: TableStream;
  readonly #anchorNames: string[];
  #hasGivenRow = false;

  constructor(
    private readonly options: InputOptions,
    { anchors }: FusionScene,
    private readonly log: Log,
  ) {
    this.#table = new TableStream(options.observationsPath, OBSERVATION_COLUMNS, log, options.layouts?.observations);
    this.#anchorNames = anchors.map(({ name }) => name);
  }

  /** The line's row, if it has a good one that the options choose. Only a fault of the header is an error. */
  next(line: Buffer): ObservationRow | undefined {
    try {
      const read = this.#table.next(line);
      const row = read && observationsIn(read.table, [read.row], this.log)[0];
      const chosen = row && this.#isChosen(row) ? this.#matched(row) : undefined;
      this.#hasGivenRow ||= chosen !== undefined;
      return chosen;
    } catch (error) {
      if (!(error instanceof InputError && this.#table.hasHeader)) throw error;
      this.badRows++;
      this.log.warn(`left out a row: ${error.message}`);
      return undefined;
    }
  }

  /** Throws if the table had nothing to locate. */
  end(): void {
    this.#table.end();
    if (this.#hasGivenRow) return;
    const { observationsPath: file, radio, method = 'default' } = this.options;
    const ofRadio = radio === undefined ? '' : ` and the radio ${quoted(radio)}`;
    const fix = `Send a row for each measurement. Of a run's table, only those of the method ${method}${ofRadio} count.`;
    throw new InputError('the table has no row to use', { file, fix });
  }

  #isChosen(row: ObservationRow): boolean {
    const { radio = row.radio, method = 'default' } = this.options;
    return row.radio === radio && (row.method ?? method) === method;
  }

  #matched(row: ObservationRow): ObservationRow | undefined {
    if (this.#anchorNames.includes(row.observation.anchor)) return row;
    try {
      return matchAnchors([row], this.#anchorNames, this.options, silentLog)[0];
    } catch (error) {
      if (!this.options.skipUnknownAnchors) throw error;
      return undefined;
    }
  }
}
