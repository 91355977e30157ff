samples_of <- function(study) data.frame(study$clinical[-1], row.names = study$clinical$sample)

expression_set <- function(values, table) Biobase::ExpressionSet(values, Biobase::AnnotatedDataFrame(table))

test_that("ExpressionSets give the same as matrices", {
  skip_if_not_installed("Biobase")
  plain <- small_studies()
  studies <- lapply(plain, function(study) expression_set(study$mrna, samples_of(study)))
  studies$A <- list(mrna = studies$A, mirna = Biobase::ExpressionSet(plain$A$mirna))
  result <- analyse(studies, list(covariates = "age"))
  expect_identical(findings(result), findings(analyse(plain, list(covariates = "age"))))
  scored <- predict(result, plain$C$mrna, covariates = plain$C$clinical)
  expect_identical(predict(result, studies$C)$scores, scored$scores)
  expect_warning(from_object <- predict(result, studies$C, clinical = list()), "no external validation")
  expect_warning(from_matrix <- predict(result, plain$C), "no external validation")
  expect_identical(from_object$concordance, from_matrix$concordance)

  studies$C <- expression_set(plain$C$mrna, samples_of(plain$C)["stage"])
  expect_message(imputed <- analyse(studies, NULL)$imputed, "studies\\$C; leaving it out")
  expect_identical(imputed, result$imputed)
  expect_error(analyse(studies), "studies$C$clinical", fixed = TRUE)
})

test_that("SummarizedExperiments give the same as matrices", {
  skip_if_not_installed("SummarizedExperiment")
  plain <- small_studies()
  experiment <- function(study, ...) SummarizedExperiment::SummarizedExperiment(list(...), colData = samples_of(study))
  studies <- list(
    A = list(data = experiment(plain$A, plain$A$mrna), mirna = plain$A$mirna),
    "B-2" = experiment(plain[[2]], logcounts = plain[[2]]$mrna),
    C = list(mrna = list(data = experiment(plain$C, counts = 0 * plain$C$mrna, vst = plain$C$mrna), value = "vst"))
  )
  expect_identical(findings(analyse(studies)), findings(analyse(plain)))
})

test_that("MultiAssayExperiments are paired by their sample maps, and come back as one", {
  skip_if_not_installed("MultiAssayExperiment")
  plain <- small_studies()
  multi_assay <- function(study, primary = study$clinical$sample) {
    assays <- study[names(study) != "clinical"]
    for (name in names(assays)) colnames(assays[[name]]) <- paste0(name, rev(seq_along(primary)))
    map <- lapply(assays, function(values) data.frame(primary, colname = colnames(values)))
    suppressMessages(
      MultiAssayExperiment::MultiAssayExperiment(assays, samples_of(study), MultiAssayExperiment::listToMap(map))
    )
  }
  studies <- lapply(plain, multi_assay)
  studies$A <- list(data = studies$A, holdout = 0.25, mirna = list(log = "none"))
  plain$A$holdout <- 0.25
  result <- analyse(studies)
  expect_identical(findings(result), findings(analyse(plain)))

  whole <- integrated_data(result, "MultiAssayExperiment")
  expect_identical(whole[["mirna"]], integrated_data(result)$mirna)
  expect_equal(c(table(whole$study)), c(A = 80, "B-2" = 70, C = 60))

  studies$C <- multi_assay(plain$C, rep(plain$C$clinical$sample[1:30], 2))
  expect_error(analyse(studies), "several samples of patient 201")
})
