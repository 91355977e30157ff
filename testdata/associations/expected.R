# Works out the measured columns of associations.tsv for ../small with coxph. Run it from this folder.
library(survival)
small <- function(...) file.path("..", "small", ...)
assay <- function(study, name) t(as.matrix(read.delim(small(study, name), row.names = 1, check.names = FALSE)))

genes <- list(assay("A", "mrna.tsv"), log2(assay("B", "mrna.tsv") + 1), assay("C", "mrna.tsv"))
shared <- Reduce(intersect, lapply(genes, colnames))
mirna <- assay("A", "mirna.tsv")
d <- do.call(rbind, lapply(c("A", "B", "C"), function(s) cbind(cohort = s, read.delim(small(s, "clinical.tsv")))))
d$cohort[d$cohort == "A" & !d$sample %in% rownames(mirna)] <- "A-unmeasured"
d$cohort[d$sample %in% readLines(small("A", "holdout.txt"))] <- "A-holdout"

fits <- function(name, values, d) {
  rows <- t(apply(values[d$sample, ], 2, function(x) {
    d$x <- ifelse(is.na(x), ave(x, d$cohort, FUN = function(v) mean(v, na.rm = TRUE)), x)
    d <- na.omit(d)
    z <- ave(d$x, d$cohort, FUN = function(v) pmin(pmax(scale(v), -2), 2))
    d$z <- z / sqrt(sum((z - ave(z, d$cohort))^2) / (nrow(d) - length(unique(d$cohort))))
    without <- coxph(Surv(time, event) ~ age + stage + strata(cohort), d)
    fit <- coxph(Surv(time, event) ~ z + age + stage + strata(cohort), d)
    z <- coef(summary(fit))["z", ]
    c(log_hr_measured = z[["coef"]], se_measured = z[["se(coef)"]],
      p_measured = max(z[["Pr(>|z|)"]], anova(without, fit)[2, 4]),
      n_measured = fit$n, events_measured = fit$nevent)
  }))
  data.frame(assay = name, feature = colnames(values), rows, q_measured = p.adjust(rows[, "p_measured"], "BH"))
}
genes <- do.call(rbind, lapply(genes, function(x) x[, shared]))
table <- rbind(fits("mirna", mirna, d[d$cohort == "A", ]), fits("mrna", genes, d))
write.table(format(table, digits = 10, trim = TRUE), "expected.tsv", sep = "\t", quote = FALSE, row.names = FALSE)
