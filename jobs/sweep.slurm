#!/usr/bin/env bash
# A parameter sweep. Task K runs with the overrides on line K of a table, into TABLE.out/K. A line such as
#   friction.mu=0.2; model.order=3
# is text, never code. Submitting it again goes on with the runs that have not finished.
#   sbatch --array=1-LINES [--ntasks=N --time=T] sweep.slurm CASE.yaml TABLE [options of swme run]
#SBATCH --job-name=swme-sweep
#SBATCH --time=01:00:00
set -euo pipefail

# A thread for each CPU of a task, which stays on it
threads=${SLURM_CPUS_PER_TASK:-1}
((threads == 1)) || export SRUN_CPUS_PER_TASK=$threads SLURM_CPU_BIND=cores OMP_PROC_BIND=${OMP_PROC_BIND:-close}

case_file=${1:?expected a case file} table=${2:?expected a table of overrides}
task=${SLURM_ARRAY_TASK_ID:?submit this with --array=1-LINES}
shift 2
line=$(sed '1s/^\xef\xbb\xbf//' -- "$table" | tr -d '\r' | awk -v task="$task" 'NR == task')
IFS=';' read -ra items <<<"$line"
overrides=()
for item in "${items[@]}"; do
  read -r item <<<"$item"
  [[ -z $item ]] || overrides+=("--set=$item")
done
if ((${#overrides[@]} == 0)); then
  echo "$table: expected overrides on line $task" >&2
  exit 2
fi

# The time that the job has left. If neither source tells it, Slurm's SIGTERM at the limit still brings a checkpoint.
if [[ ${SLURM_JOB_END_TIME:-} =~ ^[1-9][0-9]*$ ]]; then
  seconds=$((SLURM_JOB_END_TIME - $(date +%s)))
  left=$((seconds > 0 ? seconds / 60 : 0)):$((seconds > 0 ? seconds % 60 : 1))
else
  left=$(squeue --noheader --jobs "${SLURM_ARRAY_JOB_ID}_$task" --format %L) || left=
fi
[[ $left == *:* ]] || left=365-00:00:00
srun "${SWME:-swme}" run "$case_file" "${overrides[@]}" --output "$table.out/$task" --threads "$threads" "$@" \
  --restart --walltime "$left"
