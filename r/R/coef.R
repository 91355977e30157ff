# coef() and confint() pick rows of the result's tables.

coef.integrate_result <- function(object, model = NULL, ...) {
  estimates <- estimates_of(object, model)
  stats::setNames(estimates$log_hr, estimates$term)
}

confint.integrate_result <- function(object, parm, level = 0.95, model = NULL, ...) {
  if (!is.numeric(level) || length(level) != 1 || !isTRUE(level > 0 && level < 1)) {
    fail("level: give a number between 0 and 1, such as 0.95")
  }
  estimates <- estimates_of(object, model)
  if (is.null(estimates[["se"]])) {
    others <- names(Filter(function(table) !is.null(table[["se"]]), all_estimates(object)))
    fail("a penalised model's weights have no valid intervals; set model to one of ", quoted(others))
  }
  shares <- c(1 - level, 1 + level) / 2
  limits <- estimates$log_hr + outer(estimates$se, stats::qnorm(shares))
  dimnames(limits) <- list(estimates$term, paste(format(100 * shares, trim = TRUE, digits = 3), "%"))
  if (missing(parm)) limits else limits[rows_of(parm, estimates$term), , drop = FALSE]
}

rows_of <- function(parm, terms) {
  rows <- stats::setNames(seq_along(terms), terms)[parm]
  if (anyNA(rows)) fail("parm: the model has no term ", parm[is.na(rows)][1], "; see names(coef(result))")
  rows
}

# One model's terms, log hazard ratios and, if it has them, standard errors. The default is the saved model.
estimates_of <- function(result, model) {
  estimates <- all_estimates(result)
  if (length(estimates) == 0) fail("this result has no coefficients; use one from integrate_studies() with survival")
  estimates[[one_of(model %||% c(saved_name(result), names(estimates))[1], names(estimates), "model")]]
}

saved_name <- function(result) unique(result[["prediction"]]$model[result[["prediction"]]$saved])

all_estimates <- function(result) {
  estimates <- list()
  cox <- result[["cox"]]
  if (NROW(cox) > 0) estimates$paper <- cox[cox$model == "integrated" & cox$cohort == "all", c("term", "log_hr", "se")]
  signature <- result[["signature"]]
  if (NROW(signature) > 0) estimates$signature <- data.frame(term = terms_of(signature), log_hr = signature$weight)
  weights <- result[["weights"]] # of a saved signature, these have the covariates too
  if (NROW(weights) > 0) estimates[[weights$model[1]]] <- data.frame(term = terms_of(weights), log_hr = weights$weight)
  features <- result[["associations"]]
  if (NROW(features) > 0) estimates$associations <- data.frame(term = terms_of(features), features[c("log_hr", "se")])
  estimates
}

# The features of a table, each with its assay in front if two assays use the name.
terms_of <- function(table) {
  reused <- table$feature %in% table$feature[duplicated(table$feature)] & !is.na(table$assay)
  ifelse(reused, paste0(table$assay, ":", table$feature), table$feature)
}
