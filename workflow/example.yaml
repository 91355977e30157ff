# Settings of a batch. Paths start from the working directory.
#
#   integrate demo
#   snakemake --snakefile workflow/Snakefile --configfile workflow/example.yaml --cores all

configs: [integrate-demo/config.yaml] # or NAME: PATH pairs
seeds: 5                              # 1 to 5; or a list
variants:                             # optional: each is a list of --set values
  smc: [impute.method=smc]
  auto: [impute.method=auto]

# The rest are the defaults.
split: false         # true runs each value of the config's split_by alone
out: batch
integrate: integrate # the program, on the PATH or by its path
threads: 1           # of each job
mem_mb: 2000
minutes: 60
# cache: batch/cache # every node must see it
