/* Shell functions for what POSIX has no one tool for. */

/**
 * `facts FILE` prints the mode in hex, the size and the time of the last change; `listing` does so for each entry of the
 * working folder, with its name between "./" and "/".
 */
export const FACTS = {
  code: String.raw`by_stat() { stat -c %s / >/dev/null 2>&1 || { command -v perl >/dev/null || echo "the host has neither perl nor a stat with -c" >&2; false; }; }
facts() {
  if by_stat; then stat -L -c '%f %s %.3Y' "$1"
  else perl -e '@s = stat $ARGV[0] or die "$!\n"; printf "%x %s %s\n", @s[2, 7, 9]' "$1"; fi
}
listing() {
  if by_stat; then find . ! -name . -prune -exec stat -c '%f %s %.3Y %n/' {} +
  else perl -e 'opendir D, "." or die; /^\.\.?\z/ or printf "%x %s %s ./%s/\n", (lstat)[2, 7, 9], $_ for readdir D'; fi
}`,
};

/** Prints seconds, of which `parseFloat` takes the fraction where there is one. */
export const NOW = { code: "date +%s.%3N" };

/** `resolve PATH` sets $real to where it leads through every link, whether or not anything is there. */
export const RESOLVE = {
  code: `resolve() {
  case $1 in /*) todo=$1 ;; *) todo=$PWD/$1 ;; esac
  real= hops=0
  while [ -n "$todo" ]; do
    part=\${todo%%/*}
    case $todo in */*) todo=\${todo#*/} ;; *) todo= ;; esac
    case $part in "" | .) continue ;; ..) real=\${real%/*}; continue ;; esac
    [ -L "$real/$part" ] || { real=$real/$part; continue; }
    hops=$((hops + 1))
    [ $hops -le 40 ] || { echo "$1 leads through too many links" >&2; exit 1; }
    target=$(readlink "$real/$part" && echo .) || exit 1
    case $target in /*) real= ;; esac
    todo=\${target%??}/$todo
  done
  real=\${real:-/}
}`,
};

const BLOCK_BYTES = 65_536;

/** A command that copies its input, and ends soon after this many bytes. */
export const copyingOver = (bytes: number): { code: string } => ({
  code: `dd bs=${BLOCK_BYTES} count=${Math.floor(bytes / BLOCK_BYTES) + 1} 2>/dev/null`,
});
