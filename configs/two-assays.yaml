# Two target assays from portal downloads, with clinical covariates and a bootstrap.
version: 1
seed: 1
output_format: arrow          # imputed matrices as Feather files
anchor: mrna
scale: true                   # evens out the platforms' different spreads

studies:
  - name: TCGA
    assays:
      mrna: xena/HiSeqV2.gz
      mirna: {path: xena/miRNA_HiSeq_gene.gz, missing: zero}   # NA there means undetected
      methylation: {path: xena/HumanMethylation27.gz, log: none}
    clinical:
      path: xena/clinicalMatrix.gz
      columns: {age: age_at_initial_pathologic_diagnosis, sex: gender}
    holdout: {fraction: 0.3}
  - name: GEO
    assays:
      mrna: {path: geo/series_matrix.txt.gz, map: geo/GPL570.annot.gz}
    clinical:                 # the keys of the samples' characteristics
      path: geo/series_matrix.txt.gz
      time: survival months
      event: survival status
      unit: months

impute:
  method: auto

survival:
  covariates: [age, {name: sex, reference: female}]
  horizons: [1095, 1825]      # days, for the Brier score and calibration
  bootstrap: 200              # intervals that include the uncertainty of imputing
