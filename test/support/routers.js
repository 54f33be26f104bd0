// Stand-ins for ASUS routers: a real Dropbear and BusyBox each, with scripts in place of the authors' tools.
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodePcap } from '#dist/formats/pcap.js';
import { scratchFolder } from './cli.js';
import { startDropbear } from './dropbear.js';

/** What ASUS leaves out of its BusyBox, and a script might reach for. */
const ABSENT_APPLETS = ['setsid', 'base64', 'timeout', 'mktemp', 'seq', 'tee', 'xargs', 'stat', 'id', 'sha256sum'];
/** Run as code, this would leave a file behind. */
export const AWKWARD_NAME = `a b 'c' "d" $(touch $HOME.ran) \`touch $HOME.ran\` ;*`;

const NOTE = 'echo "${0##*/} $*" >>"$HOME/calls"';
const NEEDS_DRIVER = '[ -e "$HOME/ram/driver" ] || { echo "wl: unsupported" >&2; exit 1; }';
const CONFIGURE = `${NOTE}; ${NEEDS_DRIVER}; touch "$HOME/ram/monitor"`;
/** Each train of frames from the client moves on to the next scene. */
const SEND = `${NOTE}; ${NEEDS_DRIVER}; [ "$NODE" != 0 ] || echo $(($(cat "$AIR/sent") + 1)) >"$AIR/sent"`;

/** Once there is a live air, it keeps the records that are added to that while it runs. */
const LIVE_TCPDUMP = `live=$AIR/live-$NODE
if [ -e "$live" ]; then
  from=$(($(wc -c <"$live") + 1)); cp "$AIR/empty.pcap" "$2"
  trap 'trap "" TERM; tail -c +$from "$live" >>"$2"; exit 0' TERM
  echo "tcpdump: listening on $4" >&2
  while :; do sleep 600 & wait; done
fi`;

const TCPDUMP = `${LIVE_TCPDUMP}
trace=$2 scene=$(($(cat "$AIR/sent") + 1)); fault=$(cat "$AIR/$scene/$NODE.fault" 2>/dev/null)
[ "$fault" != hang ] || exec sleep 600
finish() {
  trap '' TERM
  if [ "$fault" = reboot ]; then rm -r "$HOME"/ram/* "\${trace%/*}"; exit 1; fi
  [ "$fault" != lose ] || { rm "$trace"; exit 0; }
  case $fault in cut-*) echo "\${fault#cut-}" >"$HOME/cuts" ;; esac
  if [ "$(cat "$AIR/sent")" = $scene ] && [ -e "$HOME/ram/monitor" ]; then cp "$AIR/$scene/$NODE.pcap" "$trace"; fi
  exit 0
}
trap finish TERM; cp "$AIR/empty.pcap" "$trace"
echo "tcpdump: listening on $4, link-type EN10MB (Ethernet)" >&2
while :; do sleep 600 & wait; done`;

const COMMON_TOOLS = {
  'reload.sh': `${NOTE}; [ ! -e "$HOME/ram/driver" ] || echo crash >>"$HOME/calls"; touch "$HOME/ram/driver"`,
  tcpdump: TCPDUMP,
};

const TOOLS = {
  tofsoftware: { ...COMMON_TOOLS, 'config.sh': CONFIGURE, 'transmit4ever80fastng.sh': `${SEND}; sleep 600` },
  send_periodically: {
    ...COMMON_TOOLS,
    'config.sh': CONFIGURE,
    'config_rx.sh': CONFIGURE,
    'disable_phase_jumps.sh': NEEDS_DRIVER,
    'send.sh': SEND,
  },
  // These scripts use relative paths.
  CSI5G: {
    ...COMMON_TOOLS,
    'config5GHZ.sh': `[ -e ./tcpdump ] || exit; ${CONFIGURE}`,
    'setsourceinfo.sh': NOTE,
    'sendsta.sh': SEND,
  },
};

/** Nobody has set the routers' clocks. */
export const CLOCK_BEHIND_S = 300_000_000;

const SYSTEM = {
  date: `sleep 0.01; echo $(($(/bin/busybox date +%s) - ${CLOCK_BEHIND_S}))`,
  wl: 'if [ -e "$HOME/ram/monitor" ]; then echo 1; else echo 0; fi',
  ifconfig: 'echo "          inet addr:192.168.2.$((NODE + 3))  Bcast:192.168.2.255  Mask:255.255.255.0"',
  nvram:
    'case $2 in productid) echo RT-AC86U ;; firmver) echo 3.0.0.4 ;; buildno) echo 382 ;; *) echo 15098-g1a2b3c ;; esac',
  // Cuts the transfer of a trace: by turns with an error and without one.
  cat: `if [ $# = 0 ] && [ -f /dev/stdin ] && read -r cuts 2>/dev/null <"$HOME/cuts" && [ "$cuts" -gt 0 ]; then
  echo $((cuts - 1)) >"$HOME/cuts"; head -c 50000; exit $((cuts % 2 * 255))
fi
exec /bin/busybox cat "$@"`,
};

function install(folder, scripts) {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(scripts)) {
    writeFileSync(join(folder, name), `#!/bin/busybox sh\n${text}\n`, { mode: 0o755 });
  }
}

/** Router 0 is the client. Their addresses match those of `drawRouters`. */
export async function startRouters(t, count) {
  const air = scratchFolder(t);
  writeFileSync(join(air, 'sent'), '0\n');
  writeFileSync(join(air, 'empty.pcap'), encodePcap([]));
  const routers = [];
  for (let node = 0; node < count; node++) {
    const environment = { AIR: air, NODE: `${node}` };
    const { ssh, home, bin, server } = await startDropbear(t, { busybox: true, without: ABSENT_APPLETS, environment });
    const [toolsDirectory, scratchDirectory, ram] = [`jffs ${AWKWARD_NAME}`, `tmp ${AWKWARD_NAME}`, 'ram'].map((name) =>
      join(home, name),
    );
    for (const [folder, scripts] of Object.entries(TOOLS)) install(join(toolsDirectory, folder), scripts);
    install(bin, SYSTEM);
    for (const folder of [scratchDirectory, ram]) mkdirSync(folder);
    routers.push({
      entry: { ...ssh, toolsDirectory, scratchDirectory },
      home,
      server,
      /** Each call of a tool so far; `crash` after a second load of the driver. */
      calls: () =>
        (existsSync(join(home, 'calls')) ? readFileSync(join(home, 'calls'), 'utf8') : '')
          .split('\n')
          .filter(Boolean)
          .map((call) => call.trim()),
      ranAName: () => existsSync(`${home}.ran`),
      reboot() {
        for (const folder of [scratchDirectory, ram]) {
          for (const name of readdirSync(folder)) rmSync(join(folder, name), { recursive: true });
        }
      },
    });
  }
  let scenes = 0;
  /** Queues what each router captures, by its number, when the client next sends; and its fault, if any. */
  const addScene = (pcaps, faults = {}) => {
    const folder = join(air, `${++scenes}`);
    mkdirSync(folder);
    for (const [node, pcap] of Object.entries(pcaps)) writeFileSync(join(folder, `${node}.pcap`), pcap);
    for (const [node, fault] of Object.entries(faults)) writeFileSync(join(folder, `${node}.fault`), fault);
  };
  /** Gives a function that lets this router hear packets at a Unix time, which it stamps by its own clock. */
  const goLive = (node) => {
    const live = join(air, `live-${node}`);
    writeFileSync(live, '');
    return (packets, timeS) => {
      const pcap = encodePcap(packets.map((data) => ({ data, timeS: timeS - CLOCK_BEHIND_S })));
      appendFileSync(live, pcap.subarray(encodePcap([]).length));
    };
  };
  return { routers, addScene, goLive };
}
