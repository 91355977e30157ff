#!/usr/bin/env Rscript
# Times cv.glmnet, with 5 folds and 30 penalties, on the data of BenchmarkFitRidge.
suppressMessages(library(glmnet))
for (set in c("ovarian", "adrenal")) {
  study <- file.path(Sys.getenv("INTEGRATE_SHARED"), "data", set, "TCGA")
  x <- t(read.delim(file.path(study, "mrna.tsv.gz"), check.names = FALSE)[-1])
  x <- scale(if (max(x) > 50) log2(x + 1) else x)
  x[is.nan(x)] <- 0
  clinical <- read.delim(file.path(study, "clinical.tsv"), row.names = 1)[rownames(x), ]
  y <- survival::Surv(clinical$time + 0.5, clinical$event) # glmnet refuses a time of 0
  set.seed(1)
  took <- system.time(cv.glmnet(x, y, family = "cox", alpha = 0, nfolds = 5, nlambda = 30, lambda.min.ratio = 0.001, standardize = FALSE))
  cat(sprintf("%s: %.2f s of processor time\n", set, took[["user.self"]] + took[["sys.self"]]))
}
