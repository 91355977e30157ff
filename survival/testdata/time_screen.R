#!/usr/bin/env Rscript
# Times a loop of coxph.fit on data like BenchmarkScreen's.
library(survival)
set.seed(1)
patients <- 500
features <- 20000
x <- matrix(rnorm(patients * features), patients)
event <- rexp(patients, exp(0.5 * x[, 1]))
censoring <- runif(patients, 0, 3)
y <- Surv(floor(1000 * pmin(event, censoring)), event <= censoring)
control <- coxph.control()
took <- system.time(for (j in seq_len(features)) {
  coxph.fit(x[, j, drop = FALSE], y, NULL, NULL, NULL, control, NULL, "efron", NULL, resid = FALSE)
})
cat(sprintf("%.1f microseconds a feature (%.1f of processor time)\n",
            1e6 * took[["elapsed"]] / features, 1e6 * (took[["user.self"]] + took[["sys.self"]]) / features))
