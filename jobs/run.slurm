#!/usr/bin/env bash
# One run. If it needs longer than the job has, it ends with status 3, and the same line goes on with it:
#   sbatch [--ntasks=N --time=T] run.slurm CASE.yaml [options of swme run]
#SBATCH --job-name=swme
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
set -euo pipefail

left=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %L)
[[ $left == *:* ]] || left=365-00:00:00
srun "${SWME:-swme}" run "$@" --restart --walltime "$left"
