one_assay <- function() lapply(small_studies(), function(study) list(data = study$mrna, clinical = study$clinical))

test_that("studies of one assay give a signature, which scores new patients from its genes alone", {
  need_program()
  studies <- one_assay()
  survival <- list(covariates = ~ age, model = "signature", signature_size = 4, horizons = c("6m", "1y"))
  result <- integrate_studies(studies[1:2], survival = survival)
  expect_named(coef(result), c("age", result$signature$feature))
  expect_length(result$signature$feature, 4)
  expect_setequal(result$auc$horizon, c(365.25 / 2, 365.25))

  genes <- studies$C$data[result$signature$feature, ]
  z <- pmin(pmax(scale(t(genes)), -2), 2)
  expected <- drop(cbind(studies$C$clinical$age, z) %*% coef(result))
  risk <- predict(result, genes, covariates = studies$C$clinical, type = "lp")
  expect_equal(risk - mean(risk), expected - mean(expected), tolerance = 1e-8)

  validation <- predict(result, studies$C, times = "1y")
  expect_identical(unique(validation$auc$horizon), 365.25)
  expect_gt(min(vapply(validation[c("roc", "risk_groups", "calibration_slope")], nrow, 0)), 0)
  withr::local_pdf(withr::local_tempfile())
  expect_identical(unique(plot(validation, "roc")$model), "signature")
})

test_that("a published signature may be a vector, a table or a file", {
  weights <- c(G1 = 0.5, G2 = -1 / 3, ABSENT = 1, G4 = 2)
  table <- data.frame(gene = names(weights), weight = unname(weights))
  file <- withr::local_tempfile()
  write_table(table, file)
  signatures <- list(
    "70" = weights, "a/b" = table, path = file, rows = data.frame(weight = weights), matrix = cbind(weights)
  )
  warnings <- capture_warnings(judged <- analyse(survival = list(signatures = signatures))$signatures)
  expect_match(warnings, "survival$signatures$`70`: only 3 of the 4 genes", fixed = TRUE, all = FALSE)
  expect_setequal(judged$signature, names(signatures))
  expect_identical(unique(judged$share_found), 0.75)
  expect_length(unique(judged$c), 1)
  expect_fault(analyse(survival = list(signatures = weights)), "give a list that names each signature")
  expect_fault(analyse(survival = list(signatures = list(a = names(weights)))), "signatures$a: give each feature")
  expect_fault(analyse(survival = list(signatures = list(a = c(G1 = 1, G2 = Inf)))), "survival$signatures$a[2, ]")
})

test_that("the associations' intervals are the program's", {
  result <- analyse()
  table <- result$associations
  limits <- exp(confint(result, model = "associations"))
  expect_identical(rownames(limits), table$feature)
  expect_equal(unname(limits), cbind(table$ci_low, table$ci_high))
})

test_that("a gap in a covariate can be filled, also within a formula", {
  studies <- with_columns(function(table) within(table, age[1:5] <- NA))
  filled <- suppressWarnings(analyse(studies, list(covariates = ~ log(age), missing_covariates = "fill")))
  expect_equal(sum(!is.na(predict(filled))), 130)
  expect_equal(sum(!is.na(predict(suppressWarnings(analyse(studies, ~ log(age)))))), 120)
})
