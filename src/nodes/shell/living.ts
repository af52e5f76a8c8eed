/*
 * Shell functions on the processes of the attempt at $jobnet_stem, whose wrapper bears $mark.
 *
 * `living` prints "wrapper", "others" if only they are left, or nothing; or that the host has "rebooted", that the
 * claim was made "elsewhere", or that it is "unknown" whose some processes are.
 *
 * `claim` reads the record's first lines: "claimed", the wrapper's /proc/PID/stat and the boot's id, or only its pid and
 * "-"; and the host's name.
 *
 * `processes` prints PID:START for those of the wrapper's session, those that an earlier stop has found, and all their
 * descendants, parents first, as a shell that saw a step end would begin the next. A session's number is given away only when it is empty, so a younger leader shows that it is another's.
 * Without /proc, the process group stands in for the session.
 */
export const LIVING = String.raw`boot=- machine=$(uname -n)
[ ! -r /proc/$$/stat ] || read -r boot </proc/sys/kernel/random/boot_id
set -f
claim() {
  first= second=
  { read -r first; read -r second; } 2>/dev/null <"$jobnet_stem.record"
  set -- $first
  [ "$1" = claimed ] || return 1
  pid=$2 session=$7 began=0
  [ $# -lt 23 ] || { shift 22; began=$1; }
  for claimed_boot; do :; done
}
table() {
  if [ "$boot" = - ]; then ps -A -o pid= -o ppid= -o pgid= | awk '{ print $1, $2, $3, 0 }'
  else (set +f; cat /proc/[0-9]*/stat 2>/dev/null) | sed 's/ (.*) / /' | awk '$2 !~ /[ZX]/ || $19 > 1 { print $1, $3, $5, $21 }'; fi
}
processes() {
  earlier=
  [ "$boot" = - ] || earlier=$(cat "$jobnet_stem.stopped" 2>/dev/null)
  { for one in $earlier; do echo "$one"; done; table; } | awk -v wrapper="$pid" -v session="$session" -v began="$began" '
    NF == 1 { earlier[$1] = 1; next }
    { parent[$1] = $2; within[$1] = $3; start[$1] = $4 }
    END {
      if (session == "") session = (wrapper in within) ? within[wrapper] : wrapper
      if ((session in start) && start[session] + 0 > began + 0) session = "none"
      for (p in parent) if (within[p] == session || ((p ":" start[p]) in earlier)) ours[p] = 1
      do { more = 0; for (p in parent) if (!(p in ours) && (parent[p] in ours)) more = ours[p] = 1 } while (more)
      do {
        more = 0
        for (p in ours) if (!(p in told) && (!(parent[p] in ours) || (parent[p] in told))) { more = told[p] = 1; print p ":" start[p] }
      } while (more)
    }'
}
living() {
  claim || return 0
  set -- $second
  [ "$1" != host ] || [ "$2" = "$machine" ] || { [ "$boot" != - ] && [ "$claimed_boot" = "$boot" ]; } || { echo "elsewhere $2"; return; }
  [ "$claimed_boot" = "$boot" ] || { echo rebooted; return; }
  if [ "$boot" = - ]; then
    listed=$(ps -A -o pid= -o args=) || { echo unknown; return; }
    if printf '%s\n' "$listed" | grep -q "^ *$pid .*jobnet-$mark"; then echo wrapper
    elif [ -n "$(processes)" ]; then echo unknown; fi
    return 0
  fi
  if read -r now 2>/dev/null </proc/$pid/stat; then
    set -- $now
    state=$3; shift 21
    [ "$1" != "$began" ] || [ "$state" = Z ] || { echo wrapper; return; }
  fi
  [ -z "$(processes)" ] || echo others
}`;
