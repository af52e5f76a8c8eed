#!/bin/sh
# Usage: sh scripts/with-slurm.sh COMMAND...
# Runs the command beside a Slurm cluster of one node with accounting, in a network namespace that reaches nothing else.
set -eu
PATH=$PATH:/usr/sbin:/sbin

fail() {
  echo "with-slurm: $*" >&2
  exit 1
}

if [ "${1-}" != --in-namespace ]; then
  [ $# -gt 0 ] || fail "name the command to run"
  [ "$(id -u)" = 0 ] || fail "run this as root: it makes a network namespace and starts slurmd"
  missing=
  for need in sshd:openssh-server ssh:openssh-client slurmctld:slurmctld slurmd:slurmd sbatch:slurm-client \
    munged:munge slurmdbd:slurmdbd mariadbd:mariadb-server ip:iproute2 unshare:util-linux; do
    command -v "${need%:*}" >/dev/null || missing="$missing ${need#*:}"
  done
  [ -z "$missing" ] || fail "install these Debian packages first:$missing"
  unshare --net true || fail "this machine does not allow a network namespace"
  exec unshare --net sh "$0" --in-namespace "$@"
fi
shift

# Tries a command every 0.1 s, for so many seconds.
within() {
  deadline=$(($(date +%s) + $1))
  shift
  until "$@" 2>/dev/null; do
    [ "$(date +%s)" -lt "$deadline" ] || return 1
    sleep 0.1
  done
}

is_idle() { [ "$(sinfo --noheader --partition=batch --format=%T)" = idle ]; }
is_gone() { ! grep -q '^State:.[^Z]' "/proc/$1/status"; }
# Each job's slurmstepd keeps a socket here, and would outlive slurmd.
has_no_jobs() { [ -z "$(find "$rig/spool" -type s)" ]; }

stop() {
  kill "$1" 2>/dev/null || return 0
  within 5 is_gone "$1" || kill -KILL "$1"
}

clean_up() {
  set +e
  trap '' HUP INT TERM
  [ -z "$command_pid" ] || stop "$command_pid"
  if [ -n "$is_up" ]; then
    scancel --partition=urgent
    scancel --partition=batch
    within 10 has_no_jobs || echo "with-slurm: some jobs did not end" >&2
  fi
  for pid in $daemons; do stop "$pid"; done
  rm -rf "$rig"
}

start() {
  "$@" >"$rig/$1.log" 2>&1 &
  daemons="$! $daemons"
}

give_up() {
  tail -n 20 "$rig"/*.log >&2
  fail "$1"
}

daemons= command_pid= is_up=
rig=$(mktemp -d "${TMPDIR:-/tmp}/jobnet-slurm-XXXXXX")
trap clean_up EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM
# munged insists that everybody can reach its socket.
chmod 755 "$rig"
mkdir "$rig/state" "$rig/spool"

# Slurm resolves with AI_ADDRCONFIG, which finds nothing while 127.0.0.1 is the only address.
ip link set lo up
ip link add rig0 type veth peer name rig1
ip address add 127.0.0.2/32 dev rig0
ip link set rig0 up

export SLURM_CONF="$rig/slurm.conf" JOBNET_TEST_ENGINES=1
cat >"$SLURM_CONF" <<END
ClusterName=jobnet
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$rig/munge.socket
StateSaveLocation=$rig/state
SlurmdSpoolDir=$rig/spool
SlurmctldPidFile=$rig/slurmctld.pid
SlurmdPidFile=$rig/slurmd.pid
MailProg=/bin/true
MpiDefault=none
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=localhost
AccountingStoragePass=$rig/munge.socket

# No cgroups: they would take the jobs out of whatever limits the tests run under.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none

SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=256
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0,bf_interval=1
KillWait=2
ReturnToService=0
PreemptType=preempt/partition_prio
PreemptMode=CANCEL

NodeName=rig NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=16 RealMemory=16384
PartitionName=batch Nodes=rig Default=YES PriorityTier=1
PartitionName=urgent Nodes=rig PriorityTier=2 PreemptMode=OFF
END

(umask 077 && head -c 128 /dev/urandom >"$rig/munge.key")
start munged --foreground --socket="$rig/munge.socket" --key-file="$rig/munge.key" \
  --pid-file="$rig/munged.pid" --seed-file="$rig/munged.seed" --origin=127.0.0.1
within 10 test -S "$rig/munge.socket" || give_up "munged did not start"

cat >"$rig/slurmdbd.conf" <<END
AuthInfo=socket=$rig/munge.socket
DbdHost=localhost
DbdAddr=127.0.0.1
SlurmUser=root
PidFile=$rig/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
END
chmod 600 "$rig/slurmdbd.conf"
mariadb-install-db --no-defaults --user=root --datadir="$rig/db" --skip-test-db >"$rig/install.log" 2>&1 ||
  give_up "the database was not made"
start mariadbd --no-defaults --user=root --datadir="$rig/db" --socket="$rig/db.socket" --bind-address=127.0.0.1 \
  --skip-grant-tables --innodb-flush-log-at-trx-commit=0
within 30 test -S "$rig/db.socket" || give_up "the database did not start"
start slurmdbd -D
within 30 sacctmgr list cluster >/dev/null || give_up "slurmdbd did not start"
start slurmctld -D
start slurmd -D -N rig
within 30 is_idle || give_up "the node did not become idle"
is_up=1

# In the background, because a shell handles no signal while it waits for a command in the foreground.
exec 3<&0
env --default-signal=INT,QUIT "$@" <&3 3<&- &
command_pid=$!
status=0
wait "$command_pid" || status=$?
command_pid=
exit "$status"
