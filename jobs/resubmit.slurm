#!/usr/bin/env bash
# A run that goes back into the queue, with the same job number and resources, until it is done:
#   sbatch [--ntasks=N --time=T] resubmit.slurm CASE.yaml [options of swme run]
#SBATCH --job-name=swme
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

left=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %L)
[[ $left == *:* ]] || left=365-00:00:00
status=0
srun "${SWME:-swme}" run "$@" --restart --walltime "$left" || status=$?
if ((status == 3 && ${SLURM_RESTART_COUNT:-0} < ${SWME_MOST_RESTARTS:-100})); then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
