# Four SYNTHETIC studies, drawn from seed %[1]d. No value here comes from a patient.
# Their sizes are those of the ovarian cancer studies in Cai, Cai and Zhang (2016).
# Paths are relative to this file.
version: 1
seed: %[1]d
output: results
outputs: [imputed, integrated]

anchor: mrna                 # the assay that every study has

studies:
  # The only synthetic study with miRNA. Its 230 donors teach the imputation;
  # the 322 samples in the list are held out to judge it.
  - name: SYN-A
    assays:                  # unlogged, so each is taken to log2(x + 1)
      mrna: SYN-A/mrna.tsv
      mirna: SYN-A/mirna.tsv
    clinical: {path: SYN-A/clinical.tsv, time: time, event: event, unit: days}
    holdout: {samples: SYN-A/holdout.txt}

  # Three synthetic studies with genes only, each on its own platform. 426 genes are in all four.
  - name: SYN-B
    assays: {mrna: SYN-B/mrna.tsv}
    clinical: {path: SYN-B/clinical.tsv, time: time, event: event, unit: days}
  - name: SYN-C
    assays: {mrna: SYN-C/mrna.tsv}
    clinical: {path: SYN-C/clinical.tsv, time: time, event: event, unit: days}
  - name: SYN-D
    assays: {mrna: SYN-D/mrna.tsv}
    clinical: {path: SYN-D/clinical.tsv, time: time, event: event, unit: days}

impute:
  method: smc                # smc | ridge | nnm | knn | mean | auto
  threshold: row
  c: 2                       # a larger constant admits a higher rank

survival:
  model: combined            # the one to save: paper | genes | imputed | combined | signature
  covariates: [age, stage]   # clinical columns, in every model
  screen_p: 0.05             # keep the miRNAs with a smaller marginal p among the donors
  components: 2              # principal components of those miRNAs
  ties: efron
  horizons: [1095, 1825]     # for the AUC, calibration and the Brier score: days, or as in 3y
