import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readCsv, readJson } from '#support/campaigns.js';
import { scratchFolder } from '#support/cli.js';
import { processesWith } from '#support/processes.js';
import { runVirtualExample } from '#support/srsran.js';

const skip = !process.env.LOCBED_SRSRAN && 'needs a patched srsRAN: set LOCBED_SRSRAN to its build folder';

/** The fields of the packets that Wireshark finds with this filter. */
function dissect(pcap, filter, fields) {
  const link = 'uat:user_dlts:"User 2 (DLT=149)","udp","0","","0",""';
  const options = ['-n', '-o', link, '--enable-heuristic', 'mac_lte_udp', '-Y', filter, '-T', 'fields'];
  const args = ['-r', pcap, ...options, ...fields.flatMap((field) => ['-e', `lte-rrc.${field}`])];
  return execFileSync('tshark', args, { encoding: 'utf8', stdio: 'pipe' }).split('\n')[0].split('\t');
}

t.setTimeout(3_600_000);
t.test('the example campaign on the real srsRAN and GNU Radio', { skip, timeout: 3_600_000 }, async (t) => {
  const { run, out, temporary } = await runVirtualExample(scratchFolder(t));
  if (!t.match(run, { status: 0 })) return;
  t.same([...processesWith(temporary), ...readdirSync(temporary)], [], 'nothing is left');

  const fixes = readCsv(out, 'fixes.csv');
  for (const { point, method, los, error_m } of fixes) t.comment(`${point}, ${method}, los ${los}: ${error_m} m`);
  const { scored, medianM } = run.json.results.find(({ isDefault, condition }) => isDefault && condition === 'los');
  t.ok(scored >= 5 && medianM <= 2, `line-of-sight median of ${medianM} m over ${scored} points`);

  const kept = (pattern) => readdirSync(out, { recursive: true }).filter((name) => pattern.test(name));
  const advancesTs = kept(/\/enb\.sigmf-meta$/).map(
    (name) => readJson(out, name).captures[0]['locbed:timing_advance_ts'],
  );
  t.ok(new Set(advancesTs).size > 1, `timing advances of ${advancesTs} Ts`);
  const far = readCsv(out, 'observations.csv').find(({ point, method }) => point === 'far' && method === 'default');
  t.ok(Math.abs(far.range_m - far.true_range_m) < 20, 'the far range is off by much less than one step of 78 m');

  const pcap = join(out, kept(/ue-mac\.pcap$/)[0]);
  t.same(dissect(pcap, 'lte-rrc.sib2_element', ['srs_BandwidthConfig', 'srs_SubframeConfig']), ['0', '9']);
  t.same(dissect(pcap, 'lte-rrc.rrcConnectionSetup_element', ['srs_Bandwidth', 'srs_ConfigIndex']), ['0', '7']);
});
