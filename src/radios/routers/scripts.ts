// What runs on a router. Values arrive as arguments and are never parsed as code. ASUS builds BusyBox without
// `command`, setsid, timeout, mktemp, stat and sha256sum, so none of those appears.

export const SCRIPTS = {
  /** Takes the scratch directory. The boot's id keeps one that outlives a reboot from speaking for the next boot. */
  preamble: `PATH=$PATH:/sbin:/usr/sbin; state=$1/locbed-$(cat /proc/sys/kernel/random/boot_id); scratch=$1; shift;`,

  /** Takes the toolkit's folder, the radio's interface, and the programs to look for. */
  status: `folder=$1 radio=$2; shift 2; exec 2>/dev/null;
    for program; do [ -x "$folder/$program" ] || echo "missing=$program"; done;
    [ -d "$state/loading" ] && echo driver=loading; [ -d "$state/loaded" ] && echo driver=loaded;
    cat "$state/tuning";
    echo "monitor=$(wl -i "$radio" monitor)";
    echo "address=$(ifconfig br0 | grep 'inet ')";
    echo "model=$(nvram get productid)";
    echo "firmware=$(nvram get firmver).$(nvram get buildno)_$(nvram get extendno)";
    echo "free=$(df -k "$scratch" | tail -n 1)";
    echo "cmdserver=$(pidof cmdserver)"`,

  /** A second load in one boot crashes the router. Only one mkdir can succeed, even among several controllers. */
  load: `cd "$1" && mkdir -p "$state" && mkdir "$state/loading" && ./reload.sh && mkdir "$state/loaded"`,

  /** Whoever tunes has found the driver loaded, perhaps by hand. */
  forgetTuning: `mkdir -p "$state/loading" "$state/loaded" && rm -f "$state/tuning"`,

  /** Fails if the router has rebooted meanwhile. */
  noteTuning: `[ -d "$state/loaded" ] && printf 'tuning=%s\\nsetup=%s\\n' "$1" "$2" >"$state/tuning"`,

  /** The AX-CSI scripts work only from their own folder. */
  call: `cd "$1" && shift && exec "$@"`,

  /** Takes the folder, the trace's name, that of an older one to keep, a program to run first, and tcpdump's arguments. */
  record: `cd "$1" && trace=$state/$2 kept=$state/$3 && "$4" && shift 4 || exit;
    for old in "$state"/trace-*.pcap; do [ "$old" = "$kept" ] || rm -f "$old"; done; exec ./tcpdump -w "$trace" "$@"`,

  /** BusyBox's date has no fractions, so this prints the time as a new second begins. */
  clock: `last=$(date +%s); while now=$(date +%s) && [ "$now" = "$last" ]; do :; done; echo "second=$now"`,

  /** Prints three lines: the tuning, the trace's MD5 sum and its path. What does not exist leaves its line empty. */
  digest: `exec 2>/dev/null; echo "$(sed -n s/^tuning=//p "$state/tuning")";
    echo "$(md5sum <"$state/$1" | cut -d' ' -f1)"; printf '%s\\n' "$state/$1"`,
} as const;

export interface RouterStatus {
  /** Programs that are absent or not executable. */
  missing: string[];
  /** As far as locbed knows. */
  driver: 'none' | 'loading' | 'loaded';
  /** Only the authors' scripts put the radio in monitor mode, so their driver is in. */
  isMonitoring: boolean;
  tuning?: string;
  setup?: string;
  /** Of the LAN bridge; empty if it has none. */
  address: string;
  model: string;
  firmware: string;
  freeBytes?: number;
  runsCommandServer: boolean;
}

/** Reads what `SCRIPTS.status` printed. */
export function parseStatus(output: string): RouterStatus {
  const lines = output.split('\n');
  const all = (key: string): string[] =>
    lines.filter((line) => line.startsWith(`${key}=`)).map((line) => line.slice(key.length + 1).trim());
  const last = (key: string): string => all(key).at(-1) ?? '';
  const driver = last('driver');
  const freeKiB = /(\d+) +\d+%/.exec(last('free'))?.[1];
  return {
    missing: all('missing'),
    driver: driver === 'loading' || driver === 'loaded' ? driver : 'none',
    isMonitoring: /^[1-9]/.test(last('monitor')),
    tuning: last('tuning') || undefined,
    setup: last('setup') || undefined,
    address: /\d+\.\d+\.\d+\.\d+/.exec(last('address'))?.[0] ?? '',
    model: last('model'),
    firmware: last('firmware'),
    freeBytes: freeKiB === undefined ? undefined : 1024 * Number(freeKiB),
    runsCommandServer: last('cmdserver') !== '',
  };
}
