import fc from 'fast-check';
import t from 'tap';
import { parseStatus } from '#dist/radios/routers/scripts.js';

const STATUS = `missing=./tcpdump
driver=loading
driver=loaded
tuning=17
setup=CSI5G: ./config5GHZ.sh 36 160 15 15 1
monitor=1
address=          inet addr:192.168.2.14  Bcast:192.168.2.255  Mask:255.255.255.0
model=RT-AX86U
firmware=3.0.0.4.384_9262
free=tmpfs                   220208      1620    218588   1% /tmp
cmdserver=1234
`;

t.test("BusyBox's ifconfig and df are read, after a login banner", async (t) => {
  t.strictSame(parseStatus(`Welcome\n${STATUS}`), {
    missing: ['./tcpdump'],
    driver: 'loaded',
    isMonitoring: true,
    tuning: '17',
    setup: 'CSI5G: ./config5GHZ.sh 36 160 15 15 1',
    address: '192.168.2.14',
    model: 'RT-AX86U',
    firmware: '3.0.0.4.384_9262',
    freeBytes: 218_588 * 1024,
    runsCommandServer: true,
  });
});

t.test('damaged output gives a well-formed status', async (t) => {
  const place = fc.nat(STATUS.length);
  const property = fc.property(place, place, fc.string({ unit: 'binary' }), (from, to, junk) => {
    const { driver, address, freeBytes = 0 } = parseStatus(STATUS.slice(0, from) + junk + STATUS.slice(to));
    return ['none', 'loading', 'loaded'].includes(driver) && /^(\d+(\.\d+){3})?$/.test(address) && freeBytes >= 0;
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 5, numRuns: 500 }));
});
