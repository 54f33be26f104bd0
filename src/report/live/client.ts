import { ALARM } from '../plot/palette.js';

/**
 * Runs in the browser. Each message holds the parts of the page that changed, by id, as markup that the server has
 * escaped. The browser reconnects by itself, say after a phone has slept.
 */
export const LIVE_SCRIPT = `
const events = new EventSource('events');
const lost = document.getElementById('lost');
events.onopen = () => { lost.hidden = true; };
events.onerror = () => { lost.hidden = false; };
events.onmessage = ({ data }) => {
  const { parts, finished } = JSON.parse(data);
  for (const [id, source] of Object.entries(parts)) document.getElementById(id).innerHTML = source;
  if (finished) events.close();
};
`;

export const LIVE_STYLE = `
#status { position: sticky; top: 0; z-index: 1; padding: 6px 0; background: #fff; }
#lost { position: fixed; inset: auto 0 0; z-index: 2; max-width: none; margin: 0; padding: 10px; background: ${ALARM}; color: #fff; }
#status p { margin: 0; }
#status strong { font-size: 22px; }
.warning { display: block; color: ${ALARM}; }
progress { width: 100%; }
h2 { margin-top: 16px; }
.plan { width: 560px; }
.plan svg { width: 100%; }
.latest { display: flex; flex-wrap: wrap; gap: 0 24px; align-items: flex-start; }
.latest > div { flex: 1 1 320px; min-width: 0; }
.latest .cards { margin-top: 0; }
`;
