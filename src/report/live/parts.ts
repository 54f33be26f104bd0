// What a live page shows, as it is sent to a browser.

/** The ids of the page's parts, from top to bottom. The first is not seen: it holds the floor's picture. */
export const PARTS = ['definitions', 'heading', 'status', 'latest', 'spectra', 'totals'] as const;

export interface LiveView {
  /** As markup. A browser keeps what it has of a part that is absent. */
  parts: Partial<Record<(typeof PARTS)[number], string>>;
  /** The run is over, so that losing contact is no fault. */
  ended: boolean;
  /** It also left nothing for `--resume` to capture. */
  finished: boolean;
}
