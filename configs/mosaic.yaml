# No assay is in every study, so each is imputed from what it shares with the donors.
version: 1
outputs: [imputed, integrated]
studies:
  - name: complete
    assays:
      mrna: complete/counts.tsv       # raw counts are recognised, and become counts per million
      mirna: complete/mirna.tsv
      protein: complete/rppa.tsv
  - name: only-mirna                  # gets genes and proteins
    assays:
      mirna: {path: only-mirna/mature.tsv, match: mirna-stem}
  - name: only-genes                  # gets miRNAs and proteins
    assays:
      mrna: {path: only-genes/array.tsv, aliases: hgnc_complete_set.txt}
  - name: judge                       # shows how well its miRNAs are imputed, in another study
    assays:
      mrna: judge/mrna.tsv
      mirna: judge/mirna.tsv
    holdout: all
impute:
  method: auto
