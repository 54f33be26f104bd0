/** m_SRS,b in resource blocks, `[srs-BandwidthConfig][b]`: TS 36.211 tables 5.5.3.2-1 to -4. */
// prettier-ignore
const TABLES = [
  { upToPrb: 40, rows: [[36, 12, 4, 4], [32, 16, 8, 4], [24, 4, 4, 4], [20, 4, 4, 4],
                        [16, 4, 4, 4], [12, 4, 4, 4], [8, 4, 4, 4], [4, 4, 4, 4]] },
  { upToPrb: 60, rows: [[48, 24, 12, 4], [48, 16, 8, 4], [40, 20, 4, 4], [36, 12, 4, 4],
                        [32, 16, 8, 4], [24, 4, 4, 4], [20, 4, 4, 4], [16, 4, 4, 4]] },
  { upToPrb: 80, rows: [[72, 24, 12, 4], [64, 32, 16, 4], [60, 20, 4, 4], [48, 24, 12, 4],
                        [48, 16, 8, 4], [40, 20, 4, 4], [36, 12, 4, 4], [32, 16, 8, 4]] },
  { upToPrb: Infinity, rows: [[96, 48, 24, 4], [96, 32, 16, 4], [80, 40, 20, 4], [72, 24, 12, 4],
                              [64, 32, 16, 4], [60, 20, 4, 4], [48, 24, 12, 4], [48, 16, 8, 4]] },
];

/** The width of an SRS at each level b of the hopping tree. N_b is the ratio of two neighbours. */
export function srsWidthsPrb(uplinkPrb: number, bandwidthConfig: number): readonly number[] {
  return TABLES.find(({ upToPrb }) => uplinkPrb <= upToPrb)!.rows[bandwidthConfig];
}

/** The lowest srs-BandwidthConfig that fits the uplink. */
export function widestBandwidthConfig(uplinkPrb: number): number {
  return [0, 1, 2, 3, 4, 5, 6, 7].findIndex((config) => srsWidthsPrb(uplinkPrb, config)[0] <= uplinkPrb);
}
