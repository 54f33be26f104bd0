import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { Publisher } from 'zeromq';
import { SrsFeed } from '#dist/radios/srsran/srs-feed.js';
import { SMALL_CELL, srsMessage, srsTail } from '#support/srsran.js';

const ENDPOINT = 'inproc://srs';

t.test('SRS that queued up while locbed was busy are not taken for new ones', async (t) => {
  const enb = new Publisher({ linger: 0 });
  await enb.bind(ENDPOINT);
  const feed = new SrsFeed(ENDPOINT, SMALL_CELL);
  feed.failure.catch(() => undefined);
  t.teardown(() => [feed, enb].forEach((end) => end.close()));

  const samples = srsTail(0);
  let tti = 0;
  const send = () => enb.send(srsMessage({ tti: (tti += 10), samples }));
  const hearNext = async () => {
    let heard;
    const listening = { isOurs: () => true, silenceS: 60, signal: new AbortController().signal };
    void feed.take(1, listening).then(([first]) => (heard = first));
    while (!heard) await send().then(() => sleep(10));
    return heard;
  };

  await hearNext();
  for (let count = 0; count < 200; count++) await send();
  const lastQueuedTti = tti;
  t.ok((await hearNext()).tti > lastQueuedTti);
});
