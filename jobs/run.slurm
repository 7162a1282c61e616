#!/usr/bin/env bash
# One run. If it needs longer than the job has, it ends with status 3, and the same line goes on with it:
#   sbatch [--ntasks=N --cpus-per-task=C --time=T] run.slurm CASE.yaml [options of swme run]
#SBATCH --job-name=swme
#SBATCH --time=01:00:00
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
srun "${SWME:-swme}" run --threads "$threads" "$@" --restart --walltime "$left"
