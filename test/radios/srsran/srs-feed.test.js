import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { Publisher } from 'zeromq';
import { SrsFeed } from '#dist/radios/srsran/srs-feed.js';
import { SMALL_CELL, srsMessage, srsTail } from '#support/srsran.js';

const samples = srsTail(0);
const MESSAGE_BYTES = srsMessage({ tti: 0, samples }).length;
const LISTENING = { isOurs: () => true, silenceS: 60, signal: new AbortController().signal };

/** A relay to `endpoint` that passes one message's bytes every 10 ms. */
async function slowLink(t, endpoint) {
  const relay = createServer((near) => {
    const far = connect(Number(new URL(endpoint).port), '127.0.0.1');
    const timer = setInterval(() => near.write(far.read(Math.min(MESSAGE_BYTES, far.readableLength)) ?? ''), 10);
    near.pipe(far).on('error', () => near.destroy());
    near.on('error', () => near.destroy());
    near.on('close', () => {
      clearInterval(timer);
      far.destroy();
    });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => relay.close());
  return `tcp://127.0.0.1:${relay.address().port}`;
}

/** An eNB and its feed. `hear` takes SRS while the eNB publishes one every 10 ms, with the fields given. */
async function feedOf(t, link = (_, endpoint) => endpoint) {
  const enb = new Publisher({ linger: 0 });
  await enb.bind('tcp://127.0.0.1:*');
  t.teardown(() => enb.close());
  const feed = new SrsFeed(await link(t, enb.lastEndpoint), SMALL_CELL);
  let tti = 0;
  const send = (fields) => enb.send(srsMessage({ tti: (tti = (tti + 10) % 10240), samples, ...fields }));
  const hear = async (count, fields) => {
    const heard = feed.take(count, LISTENING);
    while (!(await Promise.race([heard, sleep(10)]))) await send(fields);
    return heard;
  };
  return { send, hear };
}

for (const [cause, link] of [['while locbed was busy'], ['in a slow link', slowLink]]) {
  t.test(`SRS that queued up ${cause} are not taken for new ones`, async (t) => {
    const { send, hear } = await feedOf(t, link);
    await hear(1, { advanceTs: 16 });
    for (let count = 0; count < 200; count++) await send({ advanceTs: 16 });
    t.same(
      (await hear(3, { advanceTs: 48 })).map(({ advanceTs }) => advanceTs),
      [48, 48, 48],
    );
  });
}

t.test('a message that is no SRS names the fix', async (t) => {
  const { hear } = await feedOf(t);
  await t.rejects(hear(1, { advanceTs: 1e6 }), { message: /no SRS\. Patch srsRAN/ });
});
