# Slurm under Snakemake 7. Choose a partition or an account with SBATCH_PARTITION and SBATCH_ACCOUNT.
cluster: >-
  sbatch --parsable --job-name=integrate-{rule} --output=.snakemake/slurm-%j.out
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
# squeue needs no accounting database. A job that Slurm has forgotten is judged by its output.
cluster-status: >-
  status() { case $(squeue --noheader --states=all --format=%T --jobs="${1%;*}" 2>&1) in
  COMPLETED | *"Invalid job id"* | "") echo success ;;
  FAILED | CANCELLED | TIMEOUT | OUT_OF_MEMORY | NODE_FAIL | BOOT_FAIL | DEADLINE | PREEMPTED) echo failed ;;
  *) echo running ;; esac; }; status
cluster-cancel: scancel
jobs: 100
latency-wait: 60
