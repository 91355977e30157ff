# Writes each case, and what edgeR, limma and base R make of it. Run it from
# this folder. A file has one sample to a line.
set.seed(13)

store <- function(x, ...) {
  write.table(t(signif(x, 10)), paste(..., "tsv", sep = "."),
    sep = "\t", na = "NaN", row.names = FALSE, col.names = FALSE
  )
}

draw_counts <- function(features, samples, level) {
  means <- outer(exp(rnorm(features, level, 1.5)), exp(rnorm(samples, 0, 0.7)))
  matrix(rnbinom(length(means), mu = means, size = 3), features)
}

normal_scores <- function(x) {
  qnorm((rank(x, na.last = "keep") - 0.5) / sum(!is.na(x)))
}

counts <- list(
  deep = draw_counts(60, 5, 6),
  tied = rbind(draw_counts(150, 12, 0.5), matrix(0, 40, 12)),
  sparse = draw_counts(200, 7, -3.5),
  expected = round(draw_counts(40, 4, 3) * runif(160, 0.8, 1), 2)
)
for (name in names(counts)) {
  x <- counts[[name]]
  store(x, name)
  store(edgeR::cpm(x), name, "cpm")
  store(edgeR::cpm(edgeR::calcNormFactors(edgeR::DGEList(x))), name, "tmm")
}

gaps <- matrix(round(rnorm(200, 1, 2), 1), 40)
gaps[sample(160, 25)] <- NA
store(gaps, "gaps")
ranked <- list(gaps = gaps, expected = counts$expected, sparse = counts$sparse)
for (name in names(ranked)) {
  store(limma::normalizeQuantiles(ranked[[name]]), name, "quantile")
}
store(apply(gaps, 2, normal_scores), "gaps", "rank")
