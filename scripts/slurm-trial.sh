#!/bin/bash
# Run a study through a real one-node Slurm, and check it against the same study run locally.
# Usage, as root on Debian or Ubuntu: scripts/slurm-trial.sh [STUDY]
#
# The daemons have a private network with nothing but loopback, and keep all their files in a
# scratch folder. They end with the script.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
greenband=${GREENBAND:-$here/../.venv/bin/greenband}
study=${1:-$here/../examples/main-street/study.yaml}

if [ "$(id -u)" != 0 ]; then
    echo "Run this as root: slurmd and the private network need it." >&2
    exit 1
fi
if [ -z "${GREENBAND_ISOLATED:-}" ]; then
    hash slurmctld slurmd sbatch munged ip 2>/dev/null ||
        "$here/apt-install.sh" slurmctld slurmd slurm-client munge iproute2
    GREENBAND_ISOLATED=1 exec unshare --net --mount "$0" "$@"
fi

ip link set lo up
ip address add 127.0.0.2/8 dev lo # Slurm's name look-ups fail if 127.0.0.1 is the only address

scratch=$(mktemp -d)
chmod 755 "$scratch"
daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait; echo "Results and logs are in $scratch"' EXIT

mungekey --create --keyfile "$scratch/munge.key"
munged --foreground --force --key-file "$scratch/munge.key" --socket "$scratch/munge.socket" \
    --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed" 2>"$scratch/munged.log" &
daemons+=($!)

# The executor hides SLURM_CONF from srun. Only this script's processes see the mount.
mkdir "$scratch/etc" "$scratch/state" "$scratch/spool"
mount --bind "$scratch/etc" /etc/slurm
cat >"$scratch/etc/slurm.conf" <<CONF
ClusterName=trial
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
JobCompType=jobcomp/filetxt
JobCompLoc=$scratch/jobs.txt
MinJobAge=43200
# The node claims room for the profile's largest job, whatever this machine has.
SlurmdParameters=config_overrides
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=trial Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF
for daemon in slurmctld slurmd; do
    sleep 1
    "$daemon" -D >"$scratch/$daemon.log" 2>&1 &
    daemons+=($!)
done
timeout 60 sh -c 'until sinfo --noheader --states idle --format %n | grep -q .; do sleep 1; done'

# There is no accounting database here, so no sacct and no accounts.
"$greenband" run "$study" --out "$scratch/on-slurm" -- --profile slurm \
    --slurm-status-command squeue --slurm-no-account --slurm-init-seconds-before-status-checks 5
"$greenband" run "$study" --out "$scratch/local" >/dev/null

cmp "$scratch/on-slurm/runs.csv" "$scratch/local/runs.csv"
echo "Slurm completed $(grep -c JobState=COMPLETED "$scratch/jobs.txt") jobs," \
    "and runs.csv is the same as from a local run."
