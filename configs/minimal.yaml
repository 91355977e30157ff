# The least that runs: impute miRNA in one study from another, with no survival analysis.
# With no holdout, the imputation is judged by cross-validation among the donors.
version: 1
studies:
  - name: donors
    assays:
      mrna: donors/mrna.tsv   # paths are relative to this file
      mirna: donors/mirna.tsv
  - name: recipients
    assays:
      mrna: recipients/mrna.tsv
impute:
  method: auto                # the most accurate; the default is smc, the paper's
