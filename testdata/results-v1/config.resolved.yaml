version: 1
seed: 1
output: .
output_format: tsv
anchor: mrna
scale: false
studies:
  - name: A
    assays:
      mirna:
        path: ../small/A/mirna.tsv
        log: none
        samples: columns
        missing: gap
      mrna:
        path: ../small/A/mrna.tsv
        log: none
        samples: columns
        missing: gap
    clinical:
      path: ../small/A/clinical.tsv
      id: sample
      time: time
      event: event
      unit: days
    holdout:
      fraction: 0.4
  - name: B
    assays:
      mrna:
        path: ../small/B/mrna.tsv
        log: log2p1
        samples: columns
        missing: gap
    clinical:
      path: ../small/B/clinical.tsv
      id: sample
      time: time
      event: event
      unit: days
  - name: C
    assays:
      mrna:
        path: ../small/C/mrna.tsv
        log: none
        samples: columns
        missing: gap
    clinical:
      path: ../small/C/clinical.tsv
      id: sample
      time: time
      event: event
      unit: days
impute:
  method: ridge
  threshold: row
  c: 2
  rank: 3
  k: 10
survival:
  score:
    method: trained
  covariates:
    - name: age
      type: numeric
    - name: stage
      type: categorical
      reference: II
  screen_p: 0.05
  components: 2
  ties: efron
  tau: 0
  horizons:
    - 730
  ridge: 0
  bootstrap: 0
limits:
  line_bytes: 67108864
  rows: 10000000
  columns: 2000000
  cells: 2000000000
  decompressed_bytes: 68719476736
checksums:
  ../small/A/clinical.tsv: 0a40971a5da68a6a7db483e22bef7e89fa900a1ac3d8fd93cbf57e0fcd700eec
  ../small/A/mirna.tsv: 36909586128cf8184800d2cd86ebe8789fe421f6d049f03c0daef26e2ae6ec5d
  ../small/A/mrna.tsv: 7b9b213e08b17be53218c6d7532168b0f01057fc7f98e5b1ca685122b85b67ca
  ../small/B/clinical.tsv: 0755d0410430fdc3d3e9b6257d2afb14b0ae34c11b462f350296cdf36db2519d
  ../small/B/mrna.tsv: c675813e6436a00ffc6563262afcf2cbda32d9787dd7fa4493e4d2ab729da304
  ../small/C/clinical.tsv: 6ac75a0917aed8a9bc5bb07eddde9bd04dfa04a8a7cb599f6db8caff4079794c
  ../small/C/mrna.tsv: deed5b87c9599de9f5d2ed40201ab491f1ff4586a3ffa739d75ca4098cc76d36
