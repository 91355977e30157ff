expression_set <- function(values, table) Biobase::ExpressionSet(values, Biobase::AnnotatedDataFrame(table))

test_that("ExpressionSets give the same as matrices", {
  skip_if_not_installed("Biobase")
  plain <- small_studies()
  studies <- lapply(plain, function(study) expression_set(study$mrna, samples_of(study)))
  studies$A <- list(mrna = studies$A, mirna = Biobase::ExpressionSet(plain$A$mirna))
  result <- analyse(studies, list(covariates = "age"))
  expect_identical(findings(result), findings(analyse(plain, list(covariates = "age"))))
  scored <- predict_again(result, plain$C$mrna, covariates = plain$C$clinical)
  expect_identical(predict_again(result, studies$C)$scores, scored$scores)
  expect_warning(from_object <- predict(result, studies$C, clinical = list()), "trained the model")
  expect_warning(from_matrix <- predict(result, plain$C), "trained the model")
  expect_identical(from_object$concordance, from_matrix$concordance)

  studies$C <- expression_set(plain$C$mrna, samples_of(plain$C)["stage"])
  expect_identical(analyse(studies, NULL)$imputed, result$imputed)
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

test_that("an object's row names are its samples, also where they are numbers", {
  skip_if_not_installed("Biobase")
  plain <- small_studies()
  for (ids in list(201:260, 1:60, 60:1)) {
    plain$C$clinical$sample <- colnames(plain$C$mrna) <- as.character(ids)
    table <- samples_of(plain$C)
    rownames(table) <- if (!identical(ids, 1:60)) ids
    result <- analyse(replace(plain, "C", list(expression_set(plain$C$mrna, table))))
    expect_identical(result$scores, analyse(plain)$scores)
  }
})

test_that("nested columns of colData are passed over, and encoded ones are read", {
  skip_if_not_installed("SummarizedExperiment")
  plain <- with_columns(function(table) within(table, stage <- factor(stage, c("III", "II", "I"), 3:1)))
  experiment <- SummarizedExperiment::SummarizedExperiment(list(plain$C$mrna), colData = samples_of(plain$C))
  experiment$qc <- S4Vectors::DataFrame(reads = 1:60, genes = 1:60)
  experiment$one <- data.frame(reads = 1:60)
  experiment$fits <- rep(list(S4Vectors::DataFrame(a = 1), mean), 30)
  experiment$drugs <- S4Vectors::splitAsList(rep(c("a", "b"), 60), rep(1:60, 2))
  experiment$components <- matrix(0, 60, 2)
  experiment$stage <- S4Vectors::Rle(experiment$stage)
  studies <- replace(plain, "C", list(experiment))
  expect_identical(findings(analyse(studies, ~ stage)), findings(analyse(plain, ~ stage)))
})

test_that("a DGEList gives its counts and its table of samples", {
  skip_if_not_installed("edgeR")
  plain <- small_studies()
  plain$C$mrna <- round(2^plain$C$mrna)
  counts <- edgeR::DGEList(plain$C$mrna, samples = samples_of(plain$C))
  quietly <- function(...) suppressWarnings(analyse(...), "integrate_warning") # counts of 30 genes differ in depth
  expected <- findings(quietly(plain, ~ age))
  expect_identical(findings(quietly(replace(plain, "C", list(counts)), ~ age)), expected)
  unnamed <- edgeR::DGEList(`rownames<-`(plain$C$mrna, NULL), genes = data.frame(symbol = rownames(plain$C$mrna)))
  studies <- replace(plain, "C", list(list(mrna = unnamed, clinical = plain$C$clinical)))
  expect_identical(findings(quietly(studies, ~ age)), expected)
  plain$C$mrna <- edgeR::calcNormFactors(edgeR::DGEList(plain$C$mrna))
  expect_message(result <- quietly(plain, ~ age), "norm.factors are not used")
  expect_identical(findings(result), expected)
})

test_that("a table without outcomes tells tumours from normals, and serves where", {
  skip_if_not_installed("SummarizedExperiment")
  studies <- small_studies()
  ids <- colnames(studies$C$mrna)
  sheet <- data.frame(patient_id = rep(paste0("p", 1:30), 2), sample_type = rep(c("Normal", "Tumor"), each = 30),
                      site = rep(c("x", "y"), 30), row.names = ids)
  experiment <- SummarizedExperiment::SummarizedExperiment(list(studies$C$mrna), colData = sheet)
  outcomes <- within(studies$C$clinical[1:30, ], sample <- paste0("p", 1:30))
  imputed <- function(study, ...) colnames(analyse(replace(studies, "C", list(study)), ...)$imputed$C$mirna)
  expect_identical(imputed(experiment, NULL), ids[31:60])
  expect_warning(expect_identical(imputed(experiment), ids[31:60]), "has no outcomes")
  expect_identical(imputed(list(data = experiment, clinical = FALSE), NULL), ids)
  expect_identical(imputed(list(data = experiment, clinical = outcomes, where = list(site = "y"))), ids[seq(32, 60, 2)])
  expect_identical(imputed(list(data = experiment, clinical = FALSE, where = list(site = "y"))), ids[seq(32, 60, 2)])

  for (survival in list(NULL, list())) {
    result <- analyse(studies[1:2], survival)
    new <- predict(result, list(data = experiment, where = list(site = "y")), type = "imputed")
    expect_identical(colnames(new$mirna), ids[seq(32, 60, 2)])
  }

  whole <- analyse(replace(studies, "C", list(experiment)), NULL)$integrated$samples
  expect_identical(whole$patient[whole$study == "C"], paste0("p", 1:30))
})

test_that("a returned MultiAssayExperiment joins the user's by patient", {
  skip_if_not_installed("MultiAssayExperiment")
  need_program()
  own <- get(utils::data("miniACC", package = "MultiAssayExperiment", envir = environment()))
  two <- suppressWarnings(suppressMessages(own[, , c("RNASeq2GeneNorm", "RPPAArray")]))
  study <- list(data = two, clinical = FALSE)
  result <- integrate_studies(list(ACC = study), list(method = "ridge"), anchor = "RNASeq2GeneNorm")
  whole <- integrated_data(result, "MultiAssayExperiment")
  map <- MultiAssayExperiment::sampleMap(whole)
  expect_identical(map$primary, substr(map$colname, 1, 12))
  names(whole) <- paste0(names(whole), "_whole")
  joined <- c(own, whole)
  expect_setequal(rownames(MultiAssayExperiment::colData(joined)), rownames(MultiAssayExperiment::colData(own)))
  expect_length(unique(map$primary), 79)
})

test_that("an object's table that says nothing of use does no harm", {
  skip_if_not_installed("SummarizedExperiment")
  studies <- small_studies()
  table <- data.frame(reads = 1:60, row.names = colnames(studies$C$mrna))
  experiment <- SummarizedExperiment::SummarizedExperiment(list(studies$C$mrna), colData = table)
  expect_silent(result <- analyse(changed("C", "mrna", experiment)))
  expect_identical(result$scores, analyse(studies)$scores)
  one <- predict_again(result, experiment[, "207"], centre_as = "C", type = "lp")
  expect_equal(one, predict(result)["207"], tolerance = 1e-10)
})
