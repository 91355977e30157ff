# Slurm under Snakemake 8 and later, which read this file instead and need snakemake-executor-plugin-slurm.
executor: slurm
jobs: 100
latency-wait: 60
