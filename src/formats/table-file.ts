import { z } from 'zod';

/** A table as a campaign names it when its path alone is not enough. Without `file` it is a `TableLayout`. */
export const tableFileSchema = z.strictObject({
  file: z.string().min(1).describe('Path of a CSV file or an .xlsx workbook'),
  sheet: z.string().optional().describe('Default: the one that has the columns'),
  columns: z.record(z.string(), z.string().min(1)).optional().describe('Column: your own title, as in x_m: Easting'),
});

export type TableFile = z.infer<typeof tableFileSchema>;

/** A path alone stands for `{ file }`. */
export function tableFileOf(written: string | TableFile): TableFile {
  return typeof written === 'string' ? { file: written } : written;
}
