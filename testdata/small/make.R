# Writes three small synthetic studies beside this script. Run it from this folder.
set.seed(11)
factors <- 3
draw <- function(rows, cols) matrix(rnorm(rows * cols), rows)
gene_loadings <- draw(factors, 30) * c(1, 0.7, 0.5)
mirna_loadings <- draw(factors, 12) * c(1, 0.7, 0.5)
save <- function(table, study, file) write.table(table, file.path(study, file), sep = "\t", quote = FALSE, row.names = FALSE)
save_matrix <- function(x, ids, features, study, file) {
  colnames(x) <- features
  save(data.frame(feature = features, `colnames<-`(t(x), ids), check.names = FALSE), study, file)
}

write_study <- function(study, n, genes, unlogged = FALSE, gaps = 0, measured = 0) {
  dir.create(study, showWarnings = FALSE)
  ids <- sprintf("%s%02d", study, seq_len(n))
  latent <- draw(n, factors)
  x <- (latent %*% gene_loadings + 0.4 * draw(n, 30) + rep(runif(30, 7, 10), each = n))[, genes]
  x <- if (unlogged) round(2^x) else round(x, 2)
  x[sample(length(x), gaps)] <- NA
  save_matrix(x, ids, sprintf("G%02d", genes), study, "mrna.tsv")
  if (measured > 0) {
    y <- round(latent %*% mirna_loadings + 0.4 * draw(n, 12) + 6, 2)[seq_len(measured), ]
    save_matrix(y, ids[seq_len(measured)], sprintf("miR-%d", 1:12), study, "mirna.tsv")
    writeLines(ids[seq(2, measured, by = 3)], file.path(study, "holdout.txt"))
  }
  age <- round(rnorm(n, 60, 9))
  stage <- sample(c("I", "II", "III"), n, replace = TRUE)
  death <- rexp(n, exp(0.6 * latent[, 1] - 0.6 * latent[, 2] + 0.03 * (age - 60) + 0.5 * (stage == "III")) / 900)
  end <- runif(n, 300, 3000)
  age[5] <- NA
  # Whole months, so that times are tied.
  save(data.frame(sample = ids, time = 30 * ceiling(pmin(death, end) / 30), event = +(death <= end), age, stage), study, "clinical.tsv")
}

write_study("A", 114, 1:28, measured = 90)
write_study("B", 45, 3:30, unlogged = TRUE)
write_study("C", 40, 30:2, gaps = 15)
