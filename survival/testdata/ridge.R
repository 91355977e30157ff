#!/usr/bin/env Rscript
# Writes ridge.json: seeded data sets and coxph's ridge fits to them. Run it in this folder.
library(survival)
set.seed(1972)

case <- function(name, patients, widths, penalties, ties, gehan = FALSE) {
  groups <- lapply(widths, function(p) round(matrix(rnorm(patients * p, 1), patients) + rnorm(patients), 2))
  d <- data.frame(age = round(rnorm(patients, 60, 10)), treated = rbinom(patients, 1, 0.4), s = sample(c(0, 2, 3), patients, TRUE))
  event <- rexp(patients, exp(0.04 * (d$age - 60) + 0.5 * groups[[1]][, 1] - 0.4 * groups[[2]][, 2] + 0.2 * d$s)) * 10
  censoring <- runif(patients, 0, 25)
  d$time <- floor(pmin(event, censoring))
  d$event <- event <= censoring

  rows <- seq_len(patients)
  weight <- rep(1, patients)
  fitted <- d
  if (gehan) { # Each risk set is a stratum of its own, so that a weight can depend on the time.
    rows <- rep(rows, d$time + 1)
    now <- sequence(d$time + 1) - 1
    fitted <- transform(d[rows, ], event = event & time == now, s = paste(s, now), time = 1)
    weight <- mapply(function(s, t) mean(d$time[d$s == s] >= t), d$s[rows], now)
    weight <- weight * sum(weight[fitted$event]) / sum(weight[fitted$event]^2)
  }
  first <- groups[[1]][rows, ]
  second <- groups[[2]][rows, ]
  fit <- coxph(Surv(time, event) ~ age + treated + strata(s) +
                 ridge(first, theta = penalties[1], scale = FALSE) + ridge(second, theta = penalties[2], scale = FALSE),
               fitted, weights = weight, ties = ties, robust = FALSE, eps = 1e-11, iter.max = 100)
  coef <- unname(split(unname(coef(fit)), rep(0:2, c(2, widths))))
  list(Name = name, Time = d$time, Event = d$event, Stratum = d$s, Z = c(t(d[c("age", "treated")])),
       X = lapply(groups, function(x) c(t(x))), Penalty = penalties, Breslow = ties == "breslow", Gehan = gehan,
       Covariates = coef[[1]], Coef = coef[-1])
}

writeLines(jsonlite::toJSON(auto_unbox = TRUE, digits = I(12), list(
  case("more patients", 70, c(4, 6), c(3, 20), "efron"),
  case("more patients, Breslow", 50, c(3, 3), c(0.01, 5), "breslow"),
  case("more patients, Gehan", 50, c(3, 3), c(2, 5), "efron", gehan = TRUE),
  case("more features", 40, c(35, 25), c(10, 80), "efron"),
  case("more features, Breslow, light penalty", 30, c(20, 20), c(0.3, 1), "breslow")
)), "ridge.json")
