import { ALARM } from '../plot/palette.js';

/** A run with no news sends an empty message this often, so that silence means a lost network. */
export const HEARTBEAT_MS = 5000;
/** An estimate on the run's own thread can hold up a few heartbeats. */
const SILENCE_MS = 6 * HEARTBEAT_MS;
/** A machine refuses a closed port at once (Windows within 2 s), whereas an unreachable one takes 3 s or more to fail. */
const REFUSAL_MS = 2500;
export const RETRY_MS = 2000;

/**
 * Runs in the browser. Each message holds the parts of the page that changed, by id, as markup that the server has
 * escaped. The page goes on listening after a run has ended with points left over, and so finds it when it is resumed.
 */
export const LIVE_SCRIPT = `
const lost = document.getElementById('lost');
const parts = [...document.querySelectorAll('body > div')];
let heardAt = new Date();
let ended = false;

// A table that stays the same element keeps its sideways scroll position and the focus.
function patch(shown, wanted) {
  const nodes = [...wanted.childNodes];
  while (shown.childNodes.length > nodes.length) shown.lastChild.remove();
  nodes.forEach((node, index) => {
    const old = shown.childNodes[index];
    if (!old) shown.append(node);
    else if (node instanceof HTMLElement && old.cloneNode().isEqualNode(node.cloneNode())) patch(old, node);
    else if (!old.isEqualNode(node)) old.replaceWith(node);
  });
}

// No part shrinks, and where one grows above the reader the page scrolls by as much.
function show(sources) {
  const read = scrollY > 0 && parts.find((part) => part.id !== 'status' && part.getBoundingClientRect().bottom > innerHeight / 3);
  const top = read && read.getBoundingClientRect().top;
  for (const [id, innerHTML] of Object.entries(sources)) {
    const part = document.getElementById(id);
    if (id !== 'status') part.style.minHeight = part.getBoundingClientRect().height + 'px';
    patch(part, Object.assign(document.createElement('div'), { innerHTML }));
  }
  if (read) scrollBy(0, read.getBoundingClientRect().top - top);
}
matchMedia('(orientation: portrait)').onchange = () => parts.forEach((part) => (part.style.minHeight = ''));

function listen() {
  const events = new EventSource('events');
  const askedMs = Date.now();
  let answered = false;
  let silence = setTimeout(retry, ${SILENCE_MS});
  function retry() {
    events.close();
    clearTimeout(silence);
    setTimeout(listen, ${RETRY_MS});
    const refused = !answered && navigator.onLine && Date.now() - askedMs < ${REFUSAL_MS};
    const since = heardAt.toLocaleTimeString();
    lost.hidden = ended;
    lost.textContent = refused
      ? 'The run seems to have died: its machine has refused this page since ' + since + '. Look at its terminal. A campaign can go on with --resume.'
      : 'No contact with the run since ' + since + '. Check the network. Trying again.';
  }
  events.onerror = retry;
  events.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    [answered, heardAt, ended, lost.hidden] = [true, new Date(), message.ended, true];
    show(message.parts);
    clearTimeout(silence);
    if (message.finished) events.close();
    else silence = setTimeout(retry, ${SILENCE_MS});
  };
}
listen();
`;

export const LIVE_STYLE = `
html { overflow-anchor: none; }
body > div { display: flow-root; }
#status { position: sticky; top: 0; z-index: 1; padding: 6px 0; background: #fff; }
#lost { position: fixed; inset: auto 0 0; z-index: 2; max-width: none; margin: 0; padding: 10px; background: ${ALARM}; color: #fff; }
#status p { margin: 0; }
#status .line { height: 21px; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
#status .line:first-child { height: 32px; line-height: 32px; }
#status strong { font-size: 22px; }
#latest h3 { margin-top: 6px; }
.warning { display: block; color: ${ALARM}; }
progress { width: 100%; }
h2 { margin-top: 16px; }
.plan { width: 560px; }
.plan svg { width: 100%; }
.latest { display: flex; flex-wrap: wrap; gap: 0 24px; align-items: flex-start; }
.latest > div { flex: 1 1 320px; min-width: 0; }
.latest .cards { margin-top: 0; }
`;
