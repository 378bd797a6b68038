#!/bin/bash
# Starts a one-node Slurm with accounting, runs a command beside it, and stops it again:
#
#   sudo workflow/test/with-slurm.sh COMMAND [ARGUMENT ...]
#
# All of it runs in a network namespace that has only loopback, with a key and
# state of its own, so it neither meets a real cluster nor can be reached.
# Besides the default partition and account, it has one of each named other.
# It needs Debian's slurmctld, slurmd, slurmdbd, slurm-client, mariadb-server, munge and iproute2.
set -euo pipefail

if [ $# -eq 0 ] || [ "$(id -u)" -ne 0 ]; then
	echo "usage, as root: $0 COMMAND [ARGUMENT ...]" >&2
	exit 2
fi
if [ "$1" != --isolated ]; then
	exec unshare --net --uts "$0" --isolated "$@"
fi
shift
hostname localhost
ip link set lo up
# Slurm resolves no address, not even a number, unless the host has one besides 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

state=$(mktemp -d)
chmod 755 "$state" # munged wants its socket reachable by all
export SLURM_CONF=$state/slurm.conf
mkdir -m 700 "$state/controller" "$state/node" "$state/database"
daemons=()

# within SECONDS COMMAND...: waits for the command to succeed.
within() {
	local deadline=$((SECONDS + $1))
	until "${@:2}"; do
		((SECONDS < deadline)) || return 1
		sleep 0.2
	done
}
node_is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
accounting_answers() { sacctmgr list cluster &>/dev/null; }
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }

# start DAEMON [ARGUMENT ...]
start() {
	"$@" &>"$state/$1.log" &
	daemons=($! "${daemons[@]}")
}

# await COMMAND...: gives up, with the daemons' messages, unless the command comes to succeed.
await() {
	within 60 "$@" || { cat "$state"/*.log >&2; exit 1; }
}

stop() {
	scancel --user=root && within 30 queue_is_empty || echo "$0: jobs may be left" >&2
	# The last one first, since each needs those before it to shut down.
	for daemon in "${daemons[@]}"; do
		kill "$daemon" && wait "$daemon" || true
	done
	rm -rf "$state"
}

cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePass=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
# The node claims enough for the workflow's largest jobs, whatever the machine has.
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=16 RealMemory=32000
PartitionName=test Nodes=localhost Default=YES MaxTime=INFINITE State=UP
PartitionName=other Nodes=localhost MaxTime=INFINITE State=UP
CONF

cat >"$state/slurmdbd.conf" <<CONF
DbdHost=localhost
SlurmUser=root
AuthInfo=socket=$state/munge.socket
PidFile=$state/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
CONF
chmod 600 "$state/slurmdbd.conf"

mungekey --create --keyfile="$state/munge.key"
trap stop EXIT
start munged --foreground --key-file="$state/munge.key" --socket="$state/munge.socket" \
	--pid-file="$state/munged.pid" --seed-file="$state/munged.seed"
await test -S "$state/munge.socket"
start mariadbd --no-defaults --user=root --datadir="$state/database" --socket="$state/database/socket" \
	--bind-address=127.0.0.1 --skip-grant-tables
await test -S "$state/database/socket"
start slurmdbd -D
await accounting_answers
sacctmgr --immediate add cluster test >/dev/null
sacctmgr --immediate add account other >/dev/null
sacctmgr --immediate add user root account=other >/dev/null
start slurmctld -D
start slurmd -D
await node_is_idle

"$@"
