version: 1
anchor: mrna
studies:
  - name: A
    assays:
      mrna: A/mrna.tsv
      mirna: A/mirna.tsv
    clinical: {path: A/clinical.tsv, time: time, event: event, unit: days}
    holdout: {samples: A/holdout.txt}
  - name: B
    assays: {mrna: B/mrna.tsv}
    clinical: {path: B/clinical.tsv, time: time, event: event, unit: days}
  - name: C
    assays: {mrna: C/mrna.tsv}
    clinical: {path: C/clinical.tsv, time: time, event: event, unit: days}
impute:
  method: smc
  rank: 3
survival:
  covariates: [age, {name: stage, reference: II}]
  horizons: [730]
