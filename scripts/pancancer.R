#!/usr/bin/env Rscript
# Sets the survival models beside cv.glmnet's lasso Cox model in each cancer of a pan-cancer folder.
# Usage: pancancer.R PROGRAM DIR      Needs glmnet, yaml and data.table.
# Half of a cancer's patients train and the others judge, six times over. Prints the mean of Harrell's C,
# from the cancer alone, with all the others as references, and with their outcomes shuffled within each cancer.
suppressMessages({
  library(glmnet)
  library(survival)
})
arguments <- commandArgs(TRUE)
path <- function(name) normalizePath(file.path(arguments[2], name))
clinical <- read.delim(path("clinical.tsv"))
clinical <- clinical[complete.cases(clinical[c("time", "event")]), ]
genes <- data.table::fread(cmd = paste("gzip -cd", shQuote(path("mrna.tsv.gz"))), data.table = FALSE)
genes <- t(data.frame(genes, row.names = 1, check.names = FALSE))

set.seed(1)
shuffled <- clinical
shuffled$sample <- ave(clinical$sample, clinical$cancer, FUN = sample)
shuffled_path <- tempfile(fileext = ".tsv")
data.table::fwrite(shuffled, shuffled_path, sep = "\t")

study <- function(name, ...) {
  assays <- list(mrna = list(path = path("mrna.tsv.gz"), log = "none"), mirna = path("mirna.tsv.gz"))
  table <- list(path = path("clinical.tsv"), time = "time", event = "event", unit = "days")
  list(name = name, assays = assays, clinical = table, ...)
}

by_integrate <- function(studies) {
  config <- tempfile()
  out <- tempfile()
  on.exit(unlink(c(config, out), recursive = TRUE))
  survival <- list(model = "combined", score = "none", screen_p = 1)
  yaml::write_yaml(list(studies = studies, impute = "auto", survival = survival, outputs = list()), config)
  if (system2(arguments[1], shQuote(c("run", config, "--out", out)), stdout = FALSE, stderr = FALSE) != 0) {
    stop("a run failed")
  }
  board <- read.delim(file.path(out, "prediction.tsv"))
  pooled <- board[board$cohort == "pooled", ]
  setNames(pooled$c, pooled$model)[c("genes", "combined", "signature")]
}

by_lasso <- function(patients, train) {
  x <- pmin(pmax(scale(genes[patients$sample, ]), -2), 2)
  x[is.na(x)] <- 0
  y <- Surv(patients$time + 0.5, patients$event) # glmnet refuses a time of 0
  fit <- cv.glmnet(x[train, ], y[train], family = "cox", nfolds = 5, nlambda = 30, lambda.min.ratio = 0.2)
  concordance(y[-train] ~ c(predict(fit, x[-train, ], s = "lambda.min")), reverse = TRUE)$concordance
}

halve <- function(seed, patients) {
  set.seed(seed)
  train <- sample(nrow(patients), nrow(patients) %/% 2)
  judges <- tempfile()
  writeLines(patients$sample[-train], judges)
  cancer <- patients$cancer[1]
  own <- study("own", where = list(cancer = cancer, time = list(min = 0)), holdout = list(samples = judges))
  others <- study("others", role = "reference", split_by = "cancer", where = list(cancer = list(not = cancer)))
  noise <- others
  noise$clinical$path <- shuffled_path
  c(
    lasso = suppressWarnings(by_lasso(patients, train)),
    alone = by_integrate(list(own)),
    references = by_integrate(list(own, others)),
    shuffled = by_integrate(list(own, noise))
  )
}

means <- sapply(split(clinical, clinical$cancer), function(patients) rowMeans(sapply(1:6, halve, patients)))
print(round(t(cbind(means, mean = rowMeans(means))), 4), width = 160)
