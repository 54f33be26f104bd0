/** What locbed writes to a guard's standard input, once a second. */
export const HEARTBEAT = 'beat\n';

/**
 * Runs on the program's own host, so it needs neither locbed nor the network to end the program. It sends SIGTERM to
 * the program's process group, and SIGKILL after the grace time, once its input closes (locbed asked, crashed or was
 * killed; ssh ended) or falls silent (locbed hangs; the cable is out). It exits with the program's status.
 *
 * POSIX has no `read` with a timeout, so a clock's ticks are merged into the input. Groups are addressed by number and
 * never as 0: under Dropbear, group 0 is the ssh server's. Without `setsid`, as on some routers, the program has no
 * group of its own, and what it started is known by a variable that it inherits. Their shell has no `command` either.
 */
const SCRIPT = `
  grace=$1 patience=$2; cd "$3" || exit 126; shift 3;
  type "$1" >/dev/null 2>&1 || { echo "$1: not found" >&2; exit 127; };
  if type setsid >/dev/null 2>&1; then
    set -- setsid "$@"; sweep() { kill -$1 -$child; };
  else
    sweep() { kill -$1 $(grep -l "LOCBED_GUARD=$$/" /proc/[0-9]*/environ | cut -d/ -f3); };
  fi;
  exec 3<&0; LOCBED_GUARD=$$/ "$@" </dev/null 3<&- & child=$!;
  send() { sweep $1 || kill -$1 $child; };
  { { cat <&3; echo end; } & while echo tick; do sleep 1; done; } 2>/dev/null | {
    quiet=0;
    while read -r word && [ "$word" != end ] && [ $quiet -le $patience ]; do
      kill -0 $child || exit;
      if [ "$word" = tick ]; then quiet=$((quiet + 1)); else quiet=0; fi;
    done;
    send TERM;
    while [ $grace -gt 0 ] && sleep 1; do kill -0 $child || break; grace=$((grace - 1)); done;
    send KILL;
  } >/dev/null 2>&1 &
  exec 2>/dev/null; wait $child; status=$?;
  sweep KILL; trap "" TERM; kill -TERM -$$; exit $status`;

export interface GuardOptions {
  /** The working directory on the host. */
  directory?: string;
  /** Between SIGTERM and SIGKILL. */
  graceS?: number;
  /** How long the program goes on without a sign of life from locbed. */
  orphanS?: number;
}

export const DEFAULT_GRACE_S = 3;
const DEFAULT_ORPHAN_S = 60;

/** The command line that runs `argv` under a guard. */
export function guarded(argv: readonly string[], options: GuardOptions): string[] {
  const { directory = '.', graceS = DEFAULT_GRACE_S, orphanS = DEFAULT_ORPHAN_S } = options;
  const seconds = [graceS, orphanS].map((value) => String(Math.ceil(value)));
  // On one line, which even a csh login passes on.
  return ['sh', '-c', SCRIPT.trim().replace(/\s+/g, ' '), 'locbed-guard', ...seconds, directory, ...argv];
}
