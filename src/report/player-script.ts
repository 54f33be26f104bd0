import { INK } from './plot/palette.js';

/** Of each track, the player draws so much of the past. */
const TRAIL_S = 8;

/**
 * Runs in the browser, and plays each walk of a page from its `PlayerData`. Without it a walk's figures and table stand
 * as they are, and its controls stay hidden.
 */
export const PLAYER_SCRIPT = `
for (const player of document.querySelectorAll('.player')) {
  const { durationS, cornerM, pxPerM, tracks } = JSON.parse(player.dataset.walk);
  const [play, speed, clock, slider] = player.querySelector('.controls').children;
  const plan = player.querySelector('.tracks').parentNode;
  const frame = player.querySelector('.time-frame');
  const cells = player.querySelectorAll('td:nth-child(2)');
  const set = (element, attributes) => Object.entries(attributes).forEach((entry) => element.setAttribute(...entry));
  function add(parent, name, attributes) {
    const element = parent.appendChild(document.createElementNS(parent.namespaceURI, name));
    set(element, { class: 'moving', 'stroke-width': 1.6, 'stroke-linejoin': 'round', ...attributes });
    return element;
  }
  const lines = tracks.map(({ color }) => add(plan, 'polyline', { fill: 'none', stroke: color }));
  const dots = tracks.map(({ color, isTruth }) =>
    add(plan, 'circle', isTruth ? { r: 6, fill: '#fff', stroke: color } : { r: 4, fill: color, stroke: '#fff' }),
  );
  const [left, top, width, height] = ['x', 'y', 'width', 'height'].map((name) => frame?.[name].baseVal.value);
  const cursor = frame && add(frame.parentNode, 'rect', { y: top, height, width: 1, fill: '${INK}' });
  let nowS = 0;
  let lastMs = 0;
  let request = 0;

  // A fix holds for its window, and the truth moves evenly between its poses. Neither reaches into a gap.
  function trailOf({ stretches, reachS, isTruth }) {
    const stretch = stretches.find((own) => own[0][0] - reachS <= nowS && nowS <= own.at(-1)[0] + reachS);
    if (!stretch) return [];
    const before = stretch.findLast(([timeS]) => timeS <= nowS) ?? stretch[0];
    const after = stretch.find(([timeS]) => timeS > nowS) ?? before;
    const share = after === before ? 0 : (nowS - before[0]) / (after[0] - before[0]);
    const head = isTruth ? before.map((from, i) => from + share * (after[i] - from)) : share > 0.5 ? after : before;
    return [...stretch.filter(([timeS]) => timeS < head[0] && timeS >= nowS - ${TRAIL_S}), head];
  }

  function readingOf([, rightM, downM, errorM]) {
    if (frame) return errorM?.toFixed(2) ?? 'no score';
    return (cornerM[0] + rightM).toFixed(1) + ', ' + (cornerM[1] - downM).toFixed(1);
  }

  function show(timeS) {
    slider.value = nowS = Math.max(0, Math.min(durationS, timeS));
    slider.ariaValueText = clock.value = nowS.toFixed(1) + ' of ' + durationS.toFixed(1) + ' s';
    tracks.forEach((track, index) => {
      const trail = trailOf(track);
      const pixels = trail.map(([, rightM, downM]) => [rightM * pxPerM, downM * pxPerM]);
      const [cx, cy] = pixels.at(-1) ?? [0, 0];
      set(lines[index], { points: pixels.join(' ') });
      set(dots[index], { cx, cy, visibility: trail.length > 0 ? 'visible' : 'hidden' });
      if (!track.isTruth) cells[index - 1].textContent = trail.length > 0 ? readingOf(trail.at(-1)) : 'no fix';
    });
    if (cursor) set(cursor, { x: left + (width * nowS) / durationS - 0.5 });
  }

  function seek(timeS) {
    player.classList.add('played');
    show(timeS);
  }

  function advance(ms) {
    // A hidden tab gets no frames, and goes on where it was.
    seek(nowS + (speed.value * Math.min(ms - (lastMs || ms), 500)) / 1000);
    lastMs = ms;
    if (nowS < durationS) request = requestAnimationFrame(advance);
    else toggle();
  }

  function toggle() {
    cancelAnimationFrame(request);
    request = request ? 0 : requestAnimationFrame(advance);
    lastMs = 0;
    play.textContent = request ? 'Pause' : 'Play';
    if (request && nowS >= slider.max - slider.step / 2) seek(0);
  }

  play.onclick = toggle;
  slider.oninput = () => seek(slider.valueAsNumber);
  slider.onkeydown = (event) => {
    if (event.key !== ' ') return;
    event.preventDefault();
    toggle();
  };
  frame?.ownerSVGElement.addEventListener('click', ({ clientX }) => {
    const box = frame.getBoundingClientRect();
    seek((durationS * (clientX - box.left)) / box.width);
  });
  player.querySelector('th:nth-child(2)').textContent = frame ? 'Error now (m)' : 'x, y now (m)';
  play.parentNode.hidden = false;
  show(0);
}
`;
