#!/usr/bin/env Rscript
# Writes cases.json: seeded data sets and what R makes of them. Run it in this folder.
# Needs survival, metafor and jsonlite.
suppressMessages({
  library(survival)
  library(metafor)
})
set.seed(2016)

# Three covariates on very different scales, and strata labelled with gaps.
patients <- function(n, labels, coarsen) {
  d <- data.frame(age = round(rnorm(n, 60, 10)), treated = rbinom(n, 1, 0.4), marker = round(rexp(n) / 1000, 6),
                  stratum = labels[sample(length(labels), n, TRUE)])
  event <- rexp(n, exp(0.04 * (d$age - 60) - 0.6 * d$treated + 300 * d$marker + 0.2 * d$stratum)) * 10
  censoring <- runif(n, 0, 25)
  d$time <- coarsen(pmin(event, censoring))
  d$event <- event <= censoring
  d$risk <- round(0.04 * d$age - 0.6 * d$treated, 1)
  d$group <- c(-1, 3, 7)[sample(3, n, TRUE)]
  d$predicted <- round(plogis(2.5 - d$risk + rnorm(n, 0, 0.3)), 2)
  d
}
terms <- c("age", "treated", "marker")
chi <- function(statistic, df) list(ChiSquare = unname(statistic), DF = df, P = unname(pchisq(statistic, df, lower.tail = FALSE)))

# Survival of the first two patients, in each stratum, at several times.
curves <- function(fit, d, times) {
  unlist(lapply(sort(unique(d$stratum)), function(label) lapply(1:2, function(patient) {
    new <- d[patient, ]
    new$stratum <- label
    list(Stratum = label, Patient = patient - 1, Time = times,
         Survival = summary(survfit(fit, new, se.fit = FALSE), times, extend = TRUE)$surv)
  })), recursive = FALSE)
}

cox <- function(d, ties, theta) {
  strata <- if (length(unique(d$stratum)) > 1) "strata(stratum)"
  model <- function(terms, ...) coxph(reformulate(c(terms, strata), "Surv(time, event)"), d, ties = ties, model = TRUE, ...)
  fit <- model(if (theta == 0) terms else sprintf("ridge(age, treated, marker, theta = %g, scale = TRUE)", theta))
  # The unpenalised model held at the fitted coefficients gives residuals and curves.
  held <- model(terms, init = unname(coef(fit)), iter.max = 0)
  robust <- if (theta == 0) model(terms, robust = TRUE)$var else crossprod(residuals(held, "score") %*% fit$var)
  # cox.zph 3.5-3 recycles ridge()'s diagonal penalty over a full matrix, which can give a negative
  # chi-square. Hand it the matrix.
  if (theta > 0) fit$coxlist2$second <- diag(fit$coxlist2$second)
  zph <- cox.zph(fit, transform = "km", terms = FALSE)$table[, "chisq"]
  result <- list(
    Breslow = ties == "breslow", Ridge = theta, Coef = unname(coef(fit)), SE = sqrt(diag(fit$var)),
    RobustSE = sqrt(diag(robust)), LogLik = fit$loglik[2], NullLogLik = fit$loglik[1],
    Wald = chi(fit$wald.test, 3), LikelihoodRatio = chi(2 * diff(fit$loglik), 3),
    PerTerm = lapply(unname(zph[1:3]), chi, 1), Global = chi(zph[4], 3), Curves = curves(held, d, c(0, 1, 2.5, 6, 40))
  )
  if (theta == 0) {
    result$AgainstAge <- chi(anova(model("age"), fit)$Chisq[2], 2)
    result$Marginals <- lapply(terms, function(term) {
      row <- coef(summary(model(term)))
      list(Coef = row[, "coef"], SE = row[, "se(coef)"], P = row[, "Pr(>|z|)"])
    })
  }
  result
}

concord <- function(d, uno, tau) {
  of <- function(risk) {
    formula <- Surv(time, event) ~ risk + strata(stratum)
    d$risk <- risk
    if (!uno) return(concordance(formula, d, reverse = TRUE, influence = 1))
    concordance(formula, d, reverse = TRUE, influence = 1, timewt = "n/G2",
                ymax = if (tau > 0) tau else unname(quantile(d$time, 0.9)))
  }
  full <- of(d$risk)
  base <- of(d$age)
  count <- colSums(rbind(full$count))
  list(Uno = uno, Tau = tau, C = full$concordance, SE = sqrt(full$var), Influence = drop(full$dfbeta),
       Concordant = count[["concordant"]], Discordant = count[["discordant"]], Tied = count[["tied.x"]],
       GainOverAge = list(Value = full$concordance - base$concordance, SE = sqrt(sum((full$dfbeta - base$dfbeta)^2))))
}

# The Brier score by its definition. G is the chance of being uncensored; events leave first.
brier <- function(d, horizon) {
  d$time <- aeqSurv(Surv(d$time, d$event))[, 1]
  mean(sapply(seq_len(nrow(d)), function(i) {
    s <- d[d$stratum == d$stratum[i], ]
    g <- function(times) prod(vapply(unique(times), function(t) {
      censored <- sum(s$time == t & !s$event)
      1 - censored / (sum(s$time > t) + censored)
    }, 0))
    lost <- s$time[!s$event]
    if (d$time[i] > horizon) return((1 - d$predicted[i])^2 / g(lost[lost <= horizon]))
    if (d$event[i]) d$predicted[i]^2 / g(lost[lost < d$time[i]]) else 0
  }))
}

calibration <- function(d, horizon, bins) {
  limits <- sort(d$predicted)[floor(seq_len(bins) * nrow(d) / bins)]
  unname(lapply(split(d, cut(d$predicted, c(-1, limits))), function(bin) {
    km <- summary(survfit(Surv(time, event) ~ 1, bin), horizon)
    list(N = nrow(bin), Predicted = mean(bin$predicted), Observed = km$surv, SE = km$std.err)
  }))
}

case <- function(name, d) {
  km <- summary(survfit(Surv(time, event) ~ 1, d), censored = TRUE)
  list(
    Name = name, Time = d$time, Event = d$event, Stratum = d$stratum, X = c(t(d[terms])),
    Risk = d$risk, Group = d$group, Predicted = d$predicted,
    Cox = list(cox(d, "efron", 0), cox(d, "breslow", 0), cox(d, "efron", 5)),
    Concordance = list(concord(d, FALSE, 0), concord(d, TRUE, 0), concord(d, TRUE, 4)),
    Curve = list(Time = km$time, Survival = km$surv, SE = ifelse(km$surv > 0, km$std.err, 0), AtRisk = km$n.risk, Events = km$n.event),
    MedianFollowUp = summary(survfit(Surv(time, !event) ~ 1, d))$table[["median"]],
    LogRank = chi(survdiff(Surv(time, event) ~ group + strata(stratum), d)$chisq, 2),
    Horizon = 2.5, Brier = brier(d, 2.5), Calibration = calibration(d, 2.5, 3)
  )
}

pool <- function(value, se) {
  of <- function(method) {
    fit <- rma(value, sei = se, method = method)
    list(Value = c(fit$beta), SE = fit$se, Weights = I(unname(weights(fit)) / 100), Tau2 = fit$tau2, I2 = fit$I2, Q = fit$QE)
  }
  list(Estimates = data.frame(Value = value, SE = se), Fixed = of("FE"), Random = of("DL"))
}

writeLines(jsonlite::toJSON(auto_unbox = TRUE, digits = I(12), list(
  Versions = sprintf("R %s, survival %s, metafor %s", getRversion(), packageVersion("survival"), packageVersion("metafor")),
  Cases = list(
    case("no ties", patients(60, 0, function(t) round(t, 5))),
    case("heavy ties and zero times", patients(80, 0, floor)),
    case("heavy ties in three strata", patients(120, c(0, 2, 3), floor)),
    case("ties but for rounding", patients(70, 0:1, function(t) ceiling(t) * (1 + sample(0:2, length(t), TRUE) * 1e-10)))
  ),
  Pools = list(
    pool(c(0.11, -0.02, 0.31, 0.05), c(0.04, 0.03, 0.1, 0.07)),
    pool(c(0.04, 0.05, 0.045), c(0.02, 0.03, 0.025)),
    pool(0.2, 0.1)
  )
)), "cases.json")
