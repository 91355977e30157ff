#!/usr/bin/env bash
# Runs the workflow through its Slurm profile on a private one-node cluster, and
# compares the tables with those of direct runs. The cluster listens on the loopback
# address only, keeps everything in a temporary folder and is stopped afterwards.
#
#   sudo scripts/slurm-check.sh [PROGRAM]
#
# PROGRAM defaults to a build of this checkout. Needs Debian's slurm-wlm, munge and snakemake.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
port=${SLURM_CHECK_PORT:-26817}
node=$(hostname -s)
daemons=()

fail() {
	echo "slurm-check: $1" >&2
	exit 1
}

stop() {
	local status=$?
	if ((${#daemons[@]})); then
		timeout 5 scancel --user=root 2>/dev/null || true
		kill "${daemons[@]}" 2>/dev/null || true
		wait
	fi
	((status == 0)) || tail -n 20 "$work"/*.log >&2 || true
	rm -rf "$work"
}

start() {
	"$@" >"$work/$1.log" 2>&1 &
	daemons+=($!)
}

await() {
	for _ in {1..60}; do
		if "$@"; then return; fi
		sleep 0.5
	done
	fail "gave up waiting for: $*"
}

node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }

start_cluster() {
	mkdir "$work/state" "$work/spool"
	cat >"$SLURM_CONF" <<-EOF
		ClusterName=check
		SlurmctldHost=$node(127.0.0.1)
		SlurmctldPort=$port
		SlurmdPort=$((port + 1))
		CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
		AuthInfo=socket=$work/munge.socket
		SlurmUser=root
		StateSaveLocation=$work/state
		SlurmdSpoolDir=$work/spool
		SlurmctldPidFile=$work/slurmctld.pid
		SlurmdPidFile=$work/slurmd.pid
		JobCompType=jobcomp/filetxt
		JobCompLoc=$work/jobs.txt
		MailProg=/bin/true
		MpiDefault=none
		ProctrackType=proctrack/linuxproc
		TaskPlugin=task/none
		SelectType=select/cons_tres
		SelectTypeParameters=CR_CPU_Memory
		SlurmdParameters=config_overrides
		NodeName=$node NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
		PartitionName=check Nodes=$node Default=YES State=UP
	EOF
	(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
	start munged --foreground --socket="$work/munge.socket" --key-file="$work/munge.key" \
		--pid-file="$work/munge.pid" --seed-file="$work/munge.seed"
	await test -S "$work/munge.socket"
	start slurmctld -D
	start slurmd -D
	await node_is_idle
	if ss -Hltn "( sport = :$port or sport = :$((port + 1)) )" | awk '{print $4}' | grep -v '^127\.'; then
		fail "Slurm listens beyond the loopback address"
	fi
}

((EUID == 0)) || fail "slurmd needs root; run this with sudo"
for tool in munged slurmctld slurmd sbatch snakemake ss; do
	command -v $tool >/dev/null || fail "$tool is missing; apt-get install slurm-wlm munge snakemake iproute2"
done
# The daemons bind to the address of the host's name.
[[ $(getent ahostsv4 "$(hostname)") == 127.* ]] || fail "$(hostname) must resolve to a loopback address; see /etc/hosts"
[[ -z $(ss -Hltn "( sport = :$port or sport = :$((port + 1)) )") ]] || fail "port $port or the next is taken; set SLURM_CHECK_PORT"

work=$(mktemp -d)
trap stop EXIT
chmod 755 "$work" # munged insists that its socket can be reached
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"
export SLURM_CONF=$work/slurm.conf INTEGRATE_CACHE=$work/cache PATH=$work/bin:$PATH

mkdir "$work/bin" "$work/my project"
if (($#)); then cp "$1" "$work/bin/integrate"; else go -C "$root" build -o "$work/bin/" ./cmd/integrate; fi
cd "$work/my project"
integrate demo --out "demo studies" >"$work/demo.log" 2>&1
echo '{configs: {demo: demo studies/config.yaml}, seeds: 2, threads: 2, mem_mb: 1500}' >batch.yaml

start_cluster
timeout 900 snakemake --snakefile "$root/workflow/Snakefile" --configfile batch.yaml \
	--profile "$root/workflow/profiles/slurm" >"$work/snakemake.log" 2>&1

for seed in 1 2; do
	integrate run "demo studies/config.yaml" --seed $seed --no-cache --out "direct/runs/demo/seed-$seed" >"$work/direct.log" 2>&1
done
diff -r direct/runs batch/runs
[[ -s batch/collected/report.html ]] || fail "nothing was collected"
# Four studies, two runs and the collection.
completed=$(grep -c 'JobState=COMPLETED' "$work/jobs.txt")
((completed == 7)) || fail "Slurm completed $completed jobs, not 7"
echo "$(sinfo --version), Snakemake $(snakemake --version): $completed jobs gave the results of direct runs, byte for byte"
