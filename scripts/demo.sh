#!/bin/sh
# What `make run` does once the binary is built: serve, apply the example, run it, and go on serving.
set -eu
export JOBNET_HOME="$1"
jobnet=dist/jobnet

if $jobnet status >/dev/null 2>&1; then
  echo "A daemon already serves $JOBNET_HOME at $(cat "$JOBNET_HOME/endpoint"). Stop it first." >&2
  exit 1
fi

$jobnet serve --port "$2" &
daemon=$!
trap 'kill "$daemon" 2>/dev/null || true; wait "$daemon" || true' EXIT
trap 'exit 0' INT TERM

until $jobnet status >/dev/null 2>&1; do
  kill -0 "$daemon" 2>/dev/null || exit 1
  sleep 0.1
done

$jobnet apply examples
$jobnet activate SALES/NIGHTLY --wait
echo
$jobnet sysout SALES/NIGHTLY/last/REPORT
echo
echo "jobnet serves $(cat "$JOBNET_HOME/endpoint") until Ctrl-C."
echo "Log in there as admin, with the text of $JOBNET_HOME/admin.token; or in another terminal, try:"
echo "  $jobnet --home $JOBNET_HOME runs"
wait "$daemon"
