#!/usr/bin/env bash
# A strong-scaling series within one allocation: on all its ranks, on half of them, and so on down to SWME_FEWEST_RANKS.
#   sbatch --ntasks=N [--time=T] scaling.slurm CASE.yaml DIR [options of swme run, such as -ts_max_steps 200]
# Then "tools/scaling.py --output DIR" gives the table and the plot.
#SBATCH --job-name=swme-scaling
#SBATCH --time=01:00:00
#SBATCH --exclusive
set -euo pipefail

# A thread for each CPU of a task, which stays on it
threads=${SLURM_CPUS_PER_TASK:-1}
((threads == 1)) || export SRUN_CPUS_PER_TASK=$threads SLURM_CPU_BIND=cores OMP_PROC_BIND=${OMP_PROC_BIND:-close}

case_file=${1:?expected a case file} directory=${2:?expected a directory for the series}
shift 2
most=${SLURM_NTASKS:-$SLURM_JOB_NUM_NODES}
for ((ranks = most; ranks >= ${SWME_FEWEST_RANKS:-1} && ranks > 0; ranks /= 2)); do
  nodes=$(((ranks * SLURM_JOB_NUM_NODES + most - 1) / most))
  srun --ntasks="$ranks" --nodes="$nodes" "${SWME:-swme}" run "$case_file" --output "$directory/$ranks-ranks-1" \
    --threads "$threads" "$@" --overwrite
done
