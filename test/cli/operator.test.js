import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readCsv, readLines, readText, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { CLI, locbed, userEnvironment } from '#support/cli.js';
import { needs } from '#support/data.js';
import { eventually } from '#support/processes.js';

const needsTmux = needs(spawnSync('tmux', ['-V']).status === 0, 'tmux');

/** Runs locbed in a real terminal. `expect` waits for the screen to end with a pattern, then types the keys. */
function inTerminal(t, folder, args) {
  const tmux = (...words) =>
    execFileSync('tmux', ['-u', '-S', join(folder, 'tmux'), ...words], { encoding: 'utf8', env: userEnvironment() });
  const shell = 'trap : INT; "$@"; echo "exit $?"; read -r _';
  tmux(
    '-f',
    '/dev/null',
    'new-session',
    '-d',
    '-x',
    '150',
    '-y',
    '200',
    'sh',
    '-c',
    shell,
    'sh',
    process.execPath,
    CLI,
    ...args,
  );
  const server = Number(tmux('display-message', '-p', '#{pid}'));
  t.teardown(() => process.kill(server));
  const screen = () => tmux('capture-pane', '-p', '-J').trimEnd();
  return {
    screen,
    type: (...keys) => tmux('send-keys', ...keys),
    async expect(pattern, ...keys) {
      if (!(await eventually(() => pattern.test(screen())))) throw new Error(`no ${pattern} in:\n${screen()}`);
      if (keys.length > 0) tmux('send-keys', ...keys);
    },
  };
}

const atPoint = (name) => new RegExp(`put the client on ${name} .*\\n.*capture.*quit:$`);

t.test('the operator accepts, retries, skips and quits', needsTmux, async (t) => {
  const { folder, file, out } = writeCampaign(t, tapeCampaign({}, { real: true }));
  writeFileSync(join(folder, 'fail-p2'), '');
  const terminal = inTerminal(t, folder, ['run', file, '--out', out]);
  await terminal.expect(/Point 1 of 4: put the client on p1 at x 2 m, y 2 m\n.*quit:$/, 'Enter');
  await terminal.expect(
    /SNR \(dB\) +calibrated.*\n(.*\n){3}tape: x 2\.00 m, y 2\.00 m, error 0\.00 m\n.*accept.*:$/,
    'Enter',
  );
  await terminal.expect(atPoint('p2'), 'Enter');
  await terminal.expect(/NO FIX: the tape snapped\n.*retry.*:$/, 'x', 'Enter');
  rmSync(join(folder, 'fail-p2'));
  await terminal.expect(/quit: x\n.*retry.*:$/, 'r', 'Enter');
  await terminal.expect(/x 7\.00 m, y 3\.00 m.*\n.*accept.*:$/, 'Enter');
  await terminal.expect(atPoint('p3'), 's', 'Enter');
  await terminal.expect(atPoint('p4'), 'q', 'Enter');
  await terminal.expect(/--resume\.\n[^]*Report: .*\nexit 0$/);
  t.same(
    readCsv(out, 'fixes.csv').map(({ status }) => status),
    ['ok', 'ok', 'skipped', 'skipped'],
  );
  t.same(readLines(folder, 'events.log'), ['start 0', 'capture p1', 'capture p2', 'capture p2', 'stop']);
});

t.test('keys pressed early are ignored, and Ctrl-C at a prompt stops the radio', needsTmux, async (t) => {
  const hooks = { after: 'touch waiting; until [ -e go ]; do sleep 0.1; done' };
  const { folder, file, out } = writeCampaign(t, tapeCampaign({ hooks }, { real: true }));
  const terminal = inTerminal(t, folder, ['run', file, '--out', out]);
  await terminal.expect(atPoint('p1'), 'Enter');
  await terminal.expect(/accept.*:$/, 'Enter');
  await eventually(() => existsSync(join(folder, 'waiting')));
  terminal.type('Enter', 'Enter', 'c', 'Enter');
  await terminal.expect(/\nc$/);
  writeFileSync(join(folder, 'go'), '');
  await terminal.expect(atPoint('p2'), 'C-c');
  await terminal.expect(/stopped by Ctrl-C\n.*--resume\.\nexit 1$/);
  t.same(readLines(folder, 'events.log'), ['start 0', 'capture p1', 'stop']);
});

t.test('real radios with nobody to move the client draw a warning', async (t) => {
  const { file, out } = writeCampaign(t, tapeCampaign({}, { real: true }));
  t.match(await locbed(['run', file, '--out', out]), { status: 0, stderr: /nothing moves the client/ });
});

t.test('calibrate starts from no calibration, asks, and says how to use the result', async (t) => {
  const { file, out } = writeCampaign(t, tapeCampaign({}, { calibration: 'old' }));
  const args = ['calibrate', file, '--out', out];
  t.match(await locbed(args, { input: '' }), { status: 1, stderr: /the input ended/ });
  t.match(await locbed(args, { input: '0.25\n' }), {
    status: 0,
    stderr: /Length of the hook/,
    stdout: `offsetM: 0.25\nstartedFrom: nothing\n\nTo use it, give radio tape the setting\n  calibration: ${out}\n`,
  });
  t.match(await locbed(args, { input: '9\n' }), { status: 2, stderr: /not empty/ });
  t.equal(readText(out, 'offset.txt'), '0.25');
  t.match(await locbed([...args, '--radio', 'lte']), { status: 2, stderr: /Use one of: tape/ });
});
