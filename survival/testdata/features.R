#!/usr/bin/env Rscript
# Writes features.json: seeded donors, with coxph's fits of each feature. Run it in this folder.
library(survival)
set.seed(2000)

patients <- function(n, strata) {
  signal <- matrix(rnorm(n * 3), n)
  measured <- signal + rnorm(n * 3, sd = 0.7)
  measured[, 2] <- exp(measured[, 2]) # skewed, so that much is pulled in
  d <- data.frame(age = round(rnorm(n, 60, 10)), late = rbinom(n, 1, 0.4), s = sample(strata, n, TRUE))
  d$rare <- as.numeric(seq_len(n) <= 3) # a level without events, whose coefficient is infinite
  event <- rexp(n, exp(0.03 * (d$age - 60) + 0.5 * signal[, 1] + 0.4 * signal[, 2] + 0.2 * d$s)) * 10
  censoring <- runif(n, 0, 25)
  d$time <- floor(pmin(event, censoring))
  d$event <- event <= censoring & !d$rare
  list(d = d, measured = round(measured + d$age / 20 + d$s, 2), predicted = round(signal + rnorm(n * 3, sd = 0.3), 2))
}

fit <- function(d, x, terms, ties) {
  z <- ave(x, d$s, FUN = function(v) pmin(pmax(scale(v), -2), 2))
  d$x <- z / sqrt(sum((z - ave(z, d$s))^2) / (nrow(d) - length(unique(d$s))))
  model <- function(first) {
    formula <- reformulate(c(first, terms, "strata(s)"), "Surv(time, event)")
    suppressWarnings(coxph(formula, d, ties = ties, model = TRUE, iter.max = 50))
  }
  full <- model("x")
  b <- coef(full)[[1]]
  se <- sqrt(vcov(full)[1, 1])
  ratio <- 2 * (full$loglik[2] - rev(model(NULL)$loglik)[1])
  list(Value = b, SE = se, P = max(2 * pnorm(-abs(b / se)), pchisq(ratio, 1, lower.tail = FALSE)),
       influence = as.matrix(residuals(full, "dfbeta"))[, 1])
}

donors <- patients(90, c(0, 2))
case <- function(terms, ties) {
  features <- lapply(1:3, function(j) {
    b <- fit(donors$d, donors$measured[, j], terms, ties)
    g <- fit(donors$d, donors$predicted[, j], terms, ties)
    c(b[c("Value", "SE", "P")], list(Predicted = g[c("Value", "SE")], Correlation = cor(b$influence, g$influence)))
  })
  list(Covariates = length(terms), Breslow = ties == "breslow", Features = features)
}
covariates <- c("age", "late", "rare")
flat <- function(x) as.vector(t(as.matrix(x)))
jsonlite::write_json(list(
  Time = donors$d$time, Event = donors$d$event, Stratum = donors$d$s,
  Covariates = flat(donors$d[covariates]), Measured = flat(donors$measured), Predicted = flat(donors$predicted),
  Cases = list(case(NULL, "efron"), case(NULL, "breslow"), case(covariates[1:2], "efron"),
               case(covariates[1:2], "breslow"), case(covariates, "efron"))
), "features.json", auto_unbox = TRUE, digits = 12)
