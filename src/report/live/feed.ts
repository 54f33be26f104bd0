import type { Writable } from 'node:stream';
import { messageOf } from '../../core/errors.js';
import { Markup, markup } from '../markup.js';
import { renderPage } from '../page.js';
import { LIVE_SCRIPT, LIVE_STYLE } from './client.js';
import { type LiveState, liveView, type LiveView } from './view.js';

const MIN_PAUSE_MS = 200;
/** Drawing shares a thread with the run, and gets a tenth of its time at most. */
const PAUSE_PER_DRAWING = 9;

/** Draws the latest state when a browser wants it, and sends each browser the parts that it lacks. */
export class Feed {
  #state: LiveState | undefined;
  #view: LiveView | undefined;
  #timer: NodeJS.Timeout | undefined;
  #restUntilMs = 0;
  /** What each was last sent. */
  readonly #browsers = new Map<Writable, LiveView | undefined>();

  update(state: LiveState): void {
    this.#state = state;
    this.#view = undefined;
    this.#schedule();
  }

  page(): string {
    const parts = Object.entries(this.#currentView()).map(
      ([id, source]) => markup`<div id="${id}">${new Markup(source)}</div>\n`,
    );
    const body = markup`<p id="lost" class="problem" hidden>No contact with the run. Trying again.</p>\n${parts}`;
    return renderPage({ title: 'locbed live', body, live: { script: LIVE_SCRIPT, style: LIVE_STYLE } });
  }

  subscribe(browser: Writable): void {
    this.#browsers.set(browser, undefined);
    browser.on('close', () => this.#browsers.delete(browser)).on('drain', () => this.#schedule());
    this.#send(browser);
  }

  end(): void {
    clearTimeout(this.#timer);
    for (const browser of this.#browsers.keys()) {
      this.#send(browser);
      browser.end();
    }
    this.#browsers.clear();
  }

  #schedule(): void {
    if (this.#timer || this.#browsers.size === 0) return;
    const sendToAll = (): void => {
      this.#timer = undefined;
      // A browser that is behind gets the newest state when it has caught up, so nothing piles up for it.
      for (const browser of this.#browsers.keys()) if (!browser.writableNeedDrain) this.#send(browser);
    };
    this.#timer = setTimeout(sendToAll, Math.max(0, this.#restUntilMs - performance.now()));
  }

  #send(browser: Writable): void {
    const [sent, view] = [this.#browsers.get(browser), this.#currentView()];
    const changed = Object.entries(view).filter(([id, source]) => sent?.[id as keyof LiveView] !== source);
    if (changed.length === 0) return;
    this.#browsers.set(browser, view);
    // After an interruption the browser goes on trying, and finds a run that is resumed on the same port.
    const finished = this.#state?.finished === true;
    browser.write(`data: ${JSON.stringify({ parts: Object.fromEntries(changed), finished })}\n\n`);
  }

  #currentView(): LiveView {
    if (this.#view) return this.#view;
    const startMs = performance.now();
    try {
      this.#view = liveView(this.#state);
    } catch (error) {
      // A fault in a picture must not end a day's measurements.
      this.#view = liveView({ activity: `The page cannot be drawn: ${messageOf(error)}` });
    }
    const endMs = performance.now();
    this.#restUntilMs = endMs + Math.max(MIN_PAUSE_MS, PAUSE_PER_DRAWING * (endMs - startMs));
    return this.#view;
  }
}
