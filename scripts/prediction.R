#!/usr/bin/env Rscript
# Sets the scoreboard of runs with method: auto beside cv.glmnet's ridge Cox model of the shared genes.
# Usage: prediction.R PROGRAM CONFIG...      Needs glmnet, yaml and data.table.
# A first study that has a holdout is halved anew six times. Prints the mean of the pooled Harrell's C.
suppressMessages({
  library(glmnet)
  library(survival)
})
arguments <- commandArgs(TRUE)

load_study <- function(study, folder) {
  table <- function(path) data.table::fread(cmd = paste("gzip -cdf", shQuote(file.path(folder, path))), header = TRUE, data.table = FALSE)
  genes <- t(as.matrix(data.frame(table(study$assays$mrna), row.names = 1, check.names = FALSE)))
  if (max(genes, na.rm = TRUE) > 50) genes <- log2(genes + 1)
  outcomes <- data.frame(table(study$clinical$path), row.names = 1)[rownames(genes), c("time", "event")]
  usable <- complete.cases(outcomes)
  list(genes = genes[usable, colMeans(is.na(genes)) <= 0.2], outcomes = outcomes[usable, ])
}

# Each cohort but the first is judged by all the others, and weighs as much as its events.
by_glmnet <- function(cohorts) {
  shared <- Reduce(intersect, lapply(cohorts, function(cohort) colnames(cohort$genes)))
  x <- do.call(rbind, lapply(cohorts, function(cohort) scale(cohort$genes[, shared])))
  x[is.na(x)] <- 0
  outcomes <- do.call(rbind, lapply(cohorts, `[[`, "outcomes"))
  y <- Surv(outcomes$time + 0.5, outcomes$event) # glmnet refuses a time of 0
  from <- rep(seq_along(cohorts), sapply(cohorts, function(cohort) nrow(cohort$genes)))
  each <- sapply(seq_along(cohorts)[-1], function(judged) {
    test <- from == judged
    set.seed(1)
    fit <- cv.glmnet(x[!test, ], y[!test], family = "cox", alpha = 0, standardize = FALSE, nfolds = 5, nlambda = 30, lambda.min.ratio = 0.001)
    concordance(y[test] ~ c(predict(fit, x[test, ], s = "lambda.min")), reverse = TRUE)$concordance
  })
  weighted.mean(each, tapply(outcomes$event, from, sum)[-1])
}

by_integrate <- function(config, overrides = NULL) {
  out <- tempfile()
  status <- system2(arguments[1], shQuote(c("run", config, "--out", out, "--set", "impute.method=auto", overrides)), stdout = FALSE, stderr = FALSE)
  if (status != 0) stop("the run of ", config, " failed")
  board <- read.delim(file.path(out, "prediction.tsv"))
  with(board[board$cohort == "pooled", ], setNames(c, model))
}

for (config in arguments[-1]) {
  specs <- yaml::read_yaml(config)$studies
  studies <- lapply(specs, load_study, dirname(config))
  halve <- function(seed) {
    set.seed(seed)
    ids <- rownames(studies[[1]]$genes)
    held <- ids %in% sample(ids, length(ids) %/% 2)
    writeLines(ids[held], list <- tempfile())
    halves <- lapply(c(FALSE, TRUE), function(side) lapply(studies[[1]], function(part) part[held == side, ]))
    c(by_integrate(config, c("--set", sprintf("studies.%s.holdout.samples=%s", specs[[1]]$name, list))), glmnet = by_glmnet(c(halves, studies[-1])))
  }
  means <- suppressWarnings(if (is.null(specs[[1]]$holdout)) c(by_integrate(config), glmnet = by_glmnet(studies)) else rowMeans(sapply(1:6, halve)))
  cat(basename(dirname(config)), sprintf("%s %.4f", names(means), means), "\n")
}
