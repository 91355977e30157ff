# Works out config.yaml's results with R's svd and survival package. Run it from this folder.
library(survival)
dir.create("expected", showWarnings = FALSE)
save <- function(table, file) write.table(table, file.path("expected", file), sep = "\t", quote = FALSE, row.names = FALSE)
assay <- function(file) t(as.matrix(read.delim(file, row.names = 1, check.names = FALSE)))

genes <- list(A = assay("A/mrna.tsv"), B = log2(assay("B/mrna.tsv") + 1), C = assay("C/mrna.tsv"))
shared <- Reduce(intersect, lapply(genes, colnames))
genes <- do.call(rbind, lapply(genes, function(x) x[, shared]))
mirna <- assay("A/mirna.tsv")
d <- do.call(rbind, lapply(c("A", "B", "C"), function(s) cbind(cohort = s, read.delim(file.path(s, "clinical.tsv")))))
d$cohort[d$cohort == "A" & !d$sample %in% rownames(mirna)] <- "A-unmeasured"
d$cohort[d$sample %in% readLines("A/holdout.txt")] <- "A-holdout"
within_cohorts <- function(x) {
  cohort <- d$cohort[match(rownames(x), d$sample)]
  x <- apply(x, 2, function(v) v - ave(v, cohort, FUN = function(w) mean(w, na.rm = TRUE)))
  ifelse(is.na(x), 0, x)
}
genes <- within_cohorts(genes)
mirna <- within_cohorts(mirna)
donors <- d[d$cohort == "A", ]
x <- genes[donors$sample, ]
y <- mirna[donors$sample, ]

# Algorithm 1 at rank 3.
m <- svd(cbind(x, y))$u[, 1:3]
n <- svd(genes)$v[, 1:3]
imputed <- genes %*% n %*% solve(t(m) %*% x %*% n, t(m) %*% y)

screen <- function(values) t(apply(values, 2, function(v) coef(summary(coxph(Surv(time, event) ~ v, donors)))[c(1, 3, 5)]))
marginal <- screen(x)
weights <- marginal[, 1] * (marginal[, 3] < 0.01)
d$score <- drop(genes %*% weights) / sd(x %*% weights)
marginal <- screen(y)
kept <- marginal[, 3] < 0.05
save(data.frame(feature = colnames(y), log_hr = marginal[, 1], se = marginal[, 2], p = marginal[, 3], selected = kept), "screen.tsv")
loadings <- apply(svd(y[, kept])$v[, 1:2], 2, function(v) v * sign(v[which.max(abs(v))]))
d[c("mirna_PC1", "mirna_PC2")] <- imputed[, kept] %*% loadings

d <- d[d$cohort != "A", ]
d$stage <- relevel(factor(d$stage), "II")
base <- Surv(time, event) ~ score + age + stage + strata(cohort)
full <- update(base, ~ . + mirna_PC1 + mirna_PC2)
fit <- coxph(full, d)
risk_by <- function(model, data) drop(model.matrix(model, model.frame(model$terms, data, na.action = na.pass)) %*% coef(model))
d$risk <- risk_by(fit, d)
save(d[c("cohort", "sample", "time", "event", "score", "age", "mirna_PC1", "mirna_PC2", "risk")], "scores.tsv")

d <- d[!is.na(d$age), ]
zph <- cox.zph(fit, terms = FALSE)$table
save(data.frame(
  model = "integrated", cohort = "all", term = sub("stage", "stage=", names(coef(fit))), log_hr = coef(fit), se = sqrt(diag(vcov(fit))),
  hr_low = exp(confint(fit)[, 1]), robust_se = sqrt(diag(vcov(update(fit, robust = TRUE)))), ph_p = head(zph[, "p"], -1)
), "cox.tsv")

d$third <- cut(rank(d$risk), c(0, floor(1:3 * nrow(d) / 3)))
save(data.frame(
  model = c(rep("integrated", 4), "apparent"), cohort = "all",
  test = c("wald", "likelihood-ratio", "components", "proportional-hazards", "log-rank"),
  chisq = c(fit$wald.test, 2 * diff(fit$loglik), 2 * (fit$loglik[2] - coxph(base, d)$loglik[2]), zph["GLOBAL", "chisq"],
            survdiff(Surv(time, event) ~ third + strata(cohort), d)$chisq)
), "tests.tsv")

by_cohort <- function(rows) do.call(rbind, lapply(unique(d$cohort), function(name) rows(name, d[d$cohort == name, ])))
gains <- by_cohort(function(name, own) {
  both <- lapply(list(base, full), function(formula) {
    risk <- risk_by(coxph(formula, d[d$cohort != name, ], model = TRUE), d)[d$cohort == name]
    concordance(Surv(own$time, own$event) ~ risk, reverse = TRUE, influence = 1)
  })
  data.frame(cohort = name, statistic = "harrell", fit = "cross-study", c_base = both[[1]]$concordance,
             c_full = both[[2]]$concordance, se = sqrt(sum((both[[1]]$dfbeta - both[[2]]$dfbeta)^2)))
})
save(gains, "concordance.tsv")
pooled <- metafor::rma(gains$c_full - gains$c_base, sei = gains$se, method = "DL")
save(data.frame(quantity = "gain", statistic = "harrell", fit = "cross-study", effects = "random",
                estimate = pooled$b[1], se = sqrt(2) * pooled$se, tau2 = pooled$tau2, i2 = pooled$I2), "pooling.tsv")

# The censoring curve has the deaths of a day leave before its censorings.
save(by_cohort(function(name, own) {
  alive <- summary(survfit(fit, newdata = own), times = 730, extend = TRUE)$surv
  censoring <- survfit(Surv(time - 0.1 * event, 1 - event) ~ 1, own)
  uncensored <- stepfun(censoring$time, c(1, censoring$surv))
  loss <- ifelse(own$time > 730, (1 - alive)^2 / uncensored(730), own$event * alive^2 / uncensored(own$time - 0.05))
  data.frame(cohort = name, fit = "apparent", horizon = 730, brier_full = mean(loss))
}), "brier.tsv")
