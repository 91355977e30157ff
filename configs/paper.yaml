# The design of Cai, Cai and Zhang (2016), section 5: TCGA's ovarian miRNA imputed in its own
# validation set and in three other studies. The data are not shipped; docs/inputs.md says what to download.
version: 1
output: results
anchor: mrna

# The paper imputes from 426 genes: those of two published signatures that all four studies have.
features: [tcga2011_genes.txt, denkert2009_genes.txt]

studies:
  - name: TCGA
    assays:
      mrna: tcga/mrna.tsv.gz
      mirna: tcga/mirna.tsv.gz
    clinical: {path: tcga/clinical.tsv, time: OS.time, event: OS, unit: days}
    # The paper trains on 230 patients and holds out 322. For a split of your own: {fraction: 0.58}
    holdout: {samples: tcga/validation.txt}
  - name: TOTH
    assays: {mrna: tothill/mrna.tsv}
    clinical: tothill/clinical.tsv
  - name: DRES
    assays: {mrna: dressman/mrna.tsv}
    clinical: dressman/clinical.tsv
  - name: BONO
    assays: {mrna: bonome/mrna.tsv}
    clinical: bonome/clinical.tsv

impute:
  method: smc
  threshold: row              # patients are a random sample; genes are not
  c: 2                        # T = 2 sqrt(p1 / m1)
  compare: [nnm]              # gives the paper's Table 2

survival:
  score: {weights: tcga2011_weights.tsv}   # the 193-gene risk score
  screen_p: 0.05
  components: 2
