#!/usr/bin/env bash
# An ensemble, which goes back into the queue until all its members have ended. N / G of them run at a time:
#   sbatch [--ntasks=N --time=T] ensemble.slurm CASE.yaml [--group-size G] [options of swme ensemble]
#SBATCH --job-name=swme-ensemble
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# A thread for each CPU of a task, which stays on it
threads=${SLURM_CPUS_PER_TASK:-1}
((threads == 1)) || export SRUN_CPUS_PER_TASK=$threads SLURM_CPU_BIND=cores OMP_PROC_BIND=${OMP_PROC_BIND:-close}

# The time that the job has left. If neither source tells it, Slurm's SIGTERM at the limit still brings a checkpoint.
if [[ ${SLURM_JOB_END_TIME:-} =~ ^[1-9][0-9]*$ ]]; then
  seconds=$((SLURM_JOB_END_TIME - $(date +%s)))
  left=$((seconds > 0 ? seconds / 60 : 0)):$((seconds > 0 ? seconds % 60 : 1))
else
  left=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %L) || left=
fi
[[ $left == *:* ]] || left=365-00:00:00
status=0
srun "${SWME:-swme}" ensemble --threads "$threads" "$@" --restart --walltime "$left" || status=$?
if ((status == 3 && ${SLURM_RESTART_COUNT:-0} < ${SWME_MOST_RESTARTS:-100})); then
  for pause in 5 20 60 0; do # a busy controller may not answer
    scontrol requeue "$SLURM_JOB_ID" && break
    sleep "$pause"
  done
fi
exit "$status"
