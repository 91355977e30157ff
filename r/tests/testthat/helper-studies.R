# With INTEGRATE_REQUIRED set, a missing program is a failure and no reason to skip.
need_program <- function() {
  if (!nzchar(Sys.getenv("INTEGRATE_REQUIRED"))) {
    testthat::skip_if(is.null(integrate_program(required = FALSE)), "the program is not installed")
  }
}

expect_fault <- function(call, text) testthat::expect_error(call, text, fixed = TRUE, class = "integrate_error")

# Three studies driven by three hidden factors. The ids look like numbers, and some like formulas.
small_studies <- function() {
  withr::local_seed(1)
  genes <- matrix(rnorm(90), 30, dimnames = list(sprintf("G%d", 1:30), NULL))
  mirnas <- matrix(rnorm(24), 8, dimnames = list(c(sprintf("%03d", 1:6), "=1+1", "mi\u00e9 \"x\""), NULL))
  study <- function(ids, loadings) {
    hidden <- matrix(rnorm(3 * length(ids)), 3, dimnames = list(NULL, ids))
    clinical <- data.frame(
      sample = ids, os_days = 1000 * rexp(length(ids), exp(hidden[1, ])), event = rbinom(length(ids), 1, 0.8),
      age = rnorm(length(ids), 60, 8), stage = sample(c("I", "II", "III"), length(ids), TRUE), row.names = NULL
    )
    assays <- lapply(loadings, function(x) 8 + x %*% hidden + rnorm(nrow(x) * length(ids), sd = 0.3))
    c(assays, list(clinical = clinical))
  }
  list(
    A = study(sprintf("%04d", 1:80), list(mrna = genes, mirna = mirnas)),
    "B-2" = study(as.character(101:170), list(mrna = genes)),
    C = study(as.character(201:260), list(mrna = genes))
  )
}

analyse <- function(studies = small_studies(), survival = list(), ...) {
  need_program()
  integrate_studies(studies, impute = list(method = "ridge"), survival = survival, ...)
}

changed <- function(study, element, value) {
  studies <- small_studies()
  studies[[study]][[element]] <- value
  studies
}

# All but what records where the data came from.
findings <- function(result) unclass(result)[setdiff(names(result), c("summary", "exclusions"))]

samples_of <- function(study) data.frame(study$clinical[-1], row.names = study$clinical$sample)

# Changes each study's clinical table.
with_columns <- function(change, studies = small_studies()) {
  lapply(studies, function(study) replace(study, "clinical", list(change(study$clinical))))
}

# The paper's model as coxph fits it, to the user's own covariates and the run's score and components.
coxph_of <- function(result, studies, terms) {
  testthat::skip_if_not_installed("survival")
  given <- do.call(rbind, lapply(studies[-1], `[[`, "clinical"))
  derived <- grep("^score$|_PC", names(result$scores), value = TRUE)
  data <- merge(given, result$scores[c("sample", "cohort", derived)])
  model <- stats::reformulate(c(terms, derived, "strata(cohort)"), quote(survival::Surv(os_days, event)))
  environment(model) <- list2env(list(strata = survival::strata))
  survival::coxph(model, data)
}

# A model's coefficients under coxph's names for them, in one order.
as_coxph_names <- function(values) {
  names(values) <- gsub("=", "", names(values))
  values[order(names(values))]
}

# The run's own patients are the simplest whose risks are known, and predict() warns of them.
predict_again <- function(...) {
  withCallingHandlers(predict(...), integrate_warning = function(warning) {
    if (grepl("trained the model", conditionMessage(warning))) invokeRestart("muffleWarning")
  })
}

terms_for <- function(studies, covariates, ...) {
  grep("=", names(coef(analyse(studies, list(covariates = covariates), ...))), value = TRUE)
}

with_site <- function(values) {
  with_columns(function(table) cbind(table, site = values[rep_len(seq_along(values), nrow(table))]))
}
