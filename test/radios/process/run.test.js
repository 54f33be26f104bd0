import { execFileSync } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { copyFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { hostOf, localHost } from '#dist/radios/process/host.js';
import { fetchFile, putFile, runCommand, script } from '#dist/radios/process/run.js';
import { shellQuote, sshSettings } from '#dist/radios/process/ssh.js';
import { openWorkspace } from '#dist/radios/process/workspace.js';
import { scratchFolder } from '#support/cli.js';
import { needsDropbear, startDropbear } from '#support/dropbear.js';
import { eventually, processesWith } from '#support/processes.js';

const PATIENT = { deadlineS: 60 };
const AWKWARD = [
  "it's",
  '',
  'a  b',
  '$HOME',
  '`echo x`',
  '$(echo x)',
  '"',
  '\\',
  'a\nb',
  '*',
  '~',
  '-n',
  '; #',
  'é',
  'A=b',
];

t.test('a shell reads a quoted word back unchanged', (t) => {
  const words = fc.sample(fc.string({ unit: 'binary-ascii' }), { seed: 1, numRuns: 500 });
  const printable = words.map((word) => word.replaceAll('\0', ''));
  const echoed = execFileSync('sh', ['-c', `printf '%s\\0' ${printable.map(shellQuote).join(' ')}`], {
    encoding: 'utf8',
  });
  t.same(echoed.split('\0').slice(0, -1), printable);
  t.end();
});

t.test('a name that ssh could read as an option or hand to a shell is refused', (t) => {
  for (const name of ['-v', 'a b', 'a;b', '$x', '']) {
    t.notOk(sshSettings.safeParse({ host: name }).success, `host ${name}`);
    t.notOk(sshSettings.safeParse({ host: 'enb', user: name }).success, `user ${name}`);
  }
  for (const host of ['enb-pc.lab', '127.0.0.1', '::1']) t.ok(sshSettings.safeParse({ host }).success, host);
  t.end();
});

t.test('a failure names the command and carries its output', async (t) => {
  await t.rejects(runCommand(localHost, script('echo out; exit 4'), { ...PATIENT, name: 'probe' }), {
    message: 'probe on this computer ended with status 4\n  | out',
    status: 4,
  });
  await t.rejects(runCommand(localHost, ['no-such-program'], PATIENT), { status: 127, output: /not found/ });
  await t.rejects(runCommand({ ...localHost, command: () => ['no-such-ssh'] }, ['true'], PATIENT), { status: 127 });
});

t.test('an abort stops the command and gives its reason', async (t) => {
  const [mark, stop] = [randomUUID(), new AbortController()];
  const running = runCommand(localHost, script('sleep 600; :', mark), { ...PATIENT, signal: stop.signal });
  stop.abort(new Error('enough'));
  await t.rejects(running, { message: 'enough' });
  t.ok(await eventually(() => processesWith(mark).length === 0));
});

t.test('over ssh to BusyBox', needsDropbear, async (t) => {
  const { ssh, home } = await startDropbear(t, { busybox: true });
  const host = hostOf(ssh, '.');
  const folder = scratchFolder(t);

  t.test('text stays text', async (t) => {
    t.same((await runCommand(host, ['printf', '%s|', ...AWKWARD], PATIENT)).split('|').slice(0, -1), AWKWARD);
  });

  t.test('files travel byte for byte, under any name', async (t) => {
    const [name, bytes, text] = ["-a b'$x", randomBytes(300_000), AWKWARD.join('').repeat(200)];
    writeFileSync(join(home, name), bytes);
    await fetchFile(host, name, join(folder, 'copy'), PATIENT);
    t.ok(readFileSync(join(folder, 'copy')).equals(bytes));
    await putFile(host, `${name}2`, text, PATIENT);
    t.equal(readFileSync(join(home, `${name}2`), 'utf8'), text);
    t.equal(statSync(join(home, `${name}2`)).mode & 0o777, 0o600);
    await t.rejects(fetchFile(host, 'absent', join(folder, 'none'), PATIENT), { message: /reading absent on 127/ });
    t.same(readdirSync(folder), ['copy']);
  });

  t.test('a working folder holds its files until it is removed', async (t) => {
    const { path, remove } = await openWorkspace(host, { 'a.conf': 'a = 1' }, PATIENT);
    t.equal(readFileSync(join(path, 'a.conf'), 'utf8'), 'a = 1');
    await remove();
    t.notOk(existsSync(path));
  });

  t.test('a command past its deadline is ended there', async (t) => {
    const mark = randomUUID();
    await t.rejects(runCommand(host, script('sleep 600; :', mark), { deadlineS: 1 }), { message: /within 1 s/ });
    t.ok(await eventually(() => processesWith(mark).length === 0));
  });

  t.test('host keys and identities are checked, and each refusal has its fix', async (t) => {
    const attempt = (changes) => runCommand(hostOf({ ...ssh, ...changes }, folder), ['echo', 'in'], PATIENT);
    const knownHostsFile = 'known "hosts" 100%';
    await t.rejects(attempt({ knownHostsFile }), { fix: /store the host key/ });
    t.equal(await attempt({ knownHostsFile, hostKeys: 'accept-new' }), 'in\n');
    t.match(readFileSync(join(folder, knownHostsFile), 'utf8'), /ssh-ed25519/);

    const other = await startDropbear(t);
    writeFileSync(
      join(folder, 'stale'),
      readFileSync(other.ssh.knownHostsFile, 'utf8').replace(other.ssh.port, ssh.port),
    );
    await t.rejects(attempt({ knownHostsFile: 'stale', hostKeys: 'accept-new' }), { fix: /has changed/ });
    await t.rejects(attempt({ identityFile: other.ssh.identityFile }), { fix: /Install your public key/ });
    copyFileSync(ssh.identityFile, join(folder, 'my key %d'));
    t.equal(await attempt({ identityFile: 'my key %d' }), 'in\n');
    await other.server.stop();
    await t.rejects(attempt({ port: other.ssh.port }), { fix: /Start the ssh server/ });
  });
});
