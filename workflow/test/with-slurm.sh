#!/bin/bash
# Starts a one-node Slurm, runs a command beside it, and stops it again:
#
#   sudo workflow/test/with-slurm.sh COMMAND [ARGUMENT ...]
#
# All of it runs in a network namespace that has only loopback, with a key and
# state of its own, so it neither meets a real cluster nor can be reached.
# It needs Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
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
mkdir "$state/controller" "$state/node"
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
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }

stop() {
	scancel --user=root && within 30 queue_is_empty || echo "$0: jobs may be left" >&2
	kill "${daemons[@]}" || true
	wait
	rm -rf "$state"
}

cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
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
CONF

mungekey --create --keyfile="$state/munge.key"
munged --foreground --key-file="$state/munge.key" --socket="$state/munge.socket" \
	--pid-file="$state/munged.pid" --seed-file="$state/munged.seed" &>"$state/munged.log" &
daemons+=($!)
trap stop EXIT
within 10 test -S "$state/munge.socket" || { cat "$state/munged.log" >&2; exit 1; }
for daemon in slurmctld slurmd; do
	"$daemon" -D &>"$state/$daemon.log" &
	daemons+=($!)
done
within 60 node_is_idle || { cat "$state"/*.log >&2; exit 1; }

"$@"
