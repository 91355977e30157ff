test_that("the Cox model is survival's, on the times that were given", {
  skip_if_not_installed("survival")
  studies <- small_studies()
  result <- analyse(studies, list(covariates = "age"))
  given <- rbind(studies[[2]]$clinical, studies[[3]]$clinical)
  given <- given[match(result$scores$sample, given$sample), ]
  expect_identical(result$scores$time, given$os_days)
  expect_identical(result$scores$age, given$age)
  strata <- survival::strata
  ours <- result$cox[result$cox$model == "integrated" & result$cox$cohort == "all", ]
  model <- reformulate(c(ours$term, "strata(cohort)"), quote(survival::Surv(time, event)))
  expect_equal(ours$log_hr, unname(coef(survival::coxph(model, result$scores))), tolerance = 1e-6)
})

test_that("keys reach the config at every level", {
  studies <- small_studies()
  studies$A$holdout <- colnames(studies$A$mrna)[1:20]
  studies$C$mrna <- list(data = 2^studies$C$mrna, log = "log2")
  studies$C$clinical$os_days <- NULL
  studies$C$clinical$followed <- small_studies()$C$clinical$os_days / 365.25
  studies$C$clinical <- list(data = studies$C$clinical, time = "followed", unit = "years")
  weights <- c(G1 = 0.1, G2 = -1 / 3)
  result <- analyse(studies, list(score = list(weights = weights)), features = sprintf("G%d", 1:12), seed = 100000,
                    assays = list(mrna = list(log = "none")))
  expect_equal(result$summary$seed, 100000)
  expect_equal(result$layout$m2, 12)
  scores <- split(result$scores, result$scores$cohort)
  expect_setequal(scores$`A-holdout`$sample, studies$A$holdout)
  expect_equal(scores$C$time, small_studies()$C$clinical$os_days)
  expect_equal(scores$C$score, c(scale(t(small_studies()$C$mrna[1:2, ]), scale = FALSE) %*% weights))
})

test_that("a whole study can judge, under other names for its samples and features", {
  studies <- small_studies()
  parts <- split(1:80, rep(c("A", "D"), c(50, 30)))
  studies[names(parts)] <- lapply(parts, function(part) lapply(studies$A[1:2], function(values) values[, part]))
  studies$D$holdout <- "all"
  plain <- analyse(studies, NULL)
  expect_equal(unique(plain$imputation$samples[startsWith(plain$imputation$cohort, "D")]), 30)

  ids <- colnames(studies$D$mirna)
  colnames(studies$D$mirna) <- paste0("slide", 30:1)
  studies$D$sample_sheet <- data.frame(sample = c(ids, colnames(studies$D$mirna)), patient = paste0("P", ids))
  rownames(studies$D$mrna)[1] <- "OLD1"
  studies$D$mrna <- list(data = studies$D$mrna, aliases = c(OLD1 = "G1"))
  renamed <- analyse(studies, NULL)
  expect_identical(renamed$imputation, plain$imputation)
  expect_identical(renamed$renamings$from, "OLD1")
})

test_that("a model with several input assays predicts from each", {
  studies <- small_studies()
  for (name in c("A", "C")) {
    studies[[name]]$protein <- studies[[name]]$mrna[1:10, ]
    studies[[name]]$mrna <- studies[[name]]$mrna[11:30, ]
  }
  need_program()
  result <- integrate_studies(studies, list(method = "ridge", inputs = "own"))
  new <- predict_again(result, studies$C[c("protein", "mrna")], integrated = TRUE)
  expect_equal(new$imputed$new$mirna, result$imputed$C$mirna, tolerance = 1e-10)
  expect_identical(dim(integrated_data(new)$mirna), c(8L, 60L))
})

test_that("factors, row names and Surv columns mean what they do in R", {
  skip_if_not_installed("survival")
  studies <- lapply(small_studies(), function(study) {
    study$clinical <- with(study$clinical, data.frame(
      os = survival::Surv(os_days, event), stage = factor(stage, c("III", "II", "I"), 3:1), row.names = sample
    ))
    study
  })
  result <- analyse(studies, list(covariates = "stage"), clinical = list(unit = "days"))
  expect_setequal(grep("^stage", result$cox$term, value = TRUE), c("stage=1", "stage=2"))
  expect_equal(sum(result$scores$event), sum(sapply(small_studies()[-1], function(study) sum(study$clinical$event))))
})

test_that("the integrated data are measured where measured", {
  studies <- small_studies()
  result <- analyse(studies, NULL)
  mirna <- integrated_data(result)$mirna
  samples <- result$integrated$samples
  expect_identical(colnames(mirna), samples$sample)
  expect_identical(samples$id, unlist(lapply(studies, function(study) colnames(study$mrna)), use.names = FALSE))
  measured <- mirna[rownames(studies$A$mirna), samples$study == "A"]
  expect_equal(unname(measured), unname(studies$A$mirna), tolerance = 1e-14)
  expect_false(anyNA(mirna))
  expect_error(integrated_data(analyse(studies, NULL, outputs = character())), "among its outputs")
})

test_that("an output folder reads back as the same result, in either format", {
  folder <- withr::local_tempdir()
  result <- analyse(output = folder, output_format = "tsv")
  expect_identical(findings(read_results(folder)), findings(result))
  expect_identical(findings(analyse()), findings(result))
  expect_true(all(sub("[.]tsv$", "", list.files(folder, "[.]tsv$")) %in% names(result)))
})

test_that("a result predicts and shows its report in a new process", {
  studies <- small_studies()
  result <- analyse(studies, list(covariates = "age"))
  saved <- withr::local_tempfile()
  saveRDS(list(result = result, study = studies$C), saved)
  script <- "library(integrateomics); path <- commandArgs(TRUE); options(integrateomics.program = path[2])
    with(readRDS(path[1]), saveRDS(list(predict(result, study), readLines(open_report(result))), path[1]))"
  writeLines(script, file <- withr::local_tempfile())
  processx::run(file.path(R.home("bin"), "Rscript"), c(file, saved, integrate_program()))
  again <- readRDS(saved)
  expect_equal(again[[1]]$scores$risk, result$scores$risk[result$scores$cohort == "C"], tolerance = 1e-10)
  expect_equal(again[[1]]$imputed$new$mirna, result$imputed$C$mirna, tolerance = 1e-10)
  expect_gt(nrow(again[[1]]$concordance), 0)
  expect_match(again[[2]][1], "<!doctype html>", ignore.case = TRUE)
  expect_output(print(result), "3 studies")
  expect_false(any(grepl(basename(tempdir()), capture.output(summary(result), print(again[[1]]), again[[2]]))))
})

test_that("one patient is scored as in the run", {
  studies <- small_studies()
  result <- analyse(studies, list(covariates = "age"))
  patient <- studies$C$mrna[, "207", drop = FALSE]
  ages <- studies$C$clinical[c("sample", "age")]
  scored <- predict_again(result, patient, covariates = ages, centre_as = "C", times = c(100, 200))
  expect_equal(scored$scores$risk, result$scores$risk[result$scores$sample == "207"], tolerance = 1e-10)
  expect_gt(scored$scores$survival_100, scored$scores$survival_200)
  expect_error(predict(result, patient), "centre_as")
  expect_error(predict(result, list(protein = patient)), "input assays: mrna")
})

test_that("the demo's studies give the demo's results", {
  need_program()
  folder <- withr::local_tempdir()
  run_program(c("demo", "--out=.", "--no-cache"), folder, FALSE)
  demo <- read_results(file.path(folder, "results"))
  result <- integrate_studies(demo_studies(), demo$summary$settings$impute["method"], clinical = list(unit = "days"))
  expect_identical(result$imputed, demo$imputed)
})

test_that("the ovarian analysis matches the one in plain R", {
  data <- file.path(Sys.getenv("INTEGRATE_SHARED"), "data", "ovarian")
  skip_if_not(dir.exists(data), "INTEGRATE_SHARED is not set")
  need_program()
  studies <- sapply(c("TCGA", "E-MTAB-386", "GSE14764", "GSE51088", "GSE19829"), simplify = FALSE, function(name) {
    files <- list.files(file.path(data, name), "gz$", full.names = TRUE)
    assays <- lapply(files, function(file) as.matrix(read.delim(file, row.names = 1, check.names = FALSE)))
    c(setNames(assays, stem(stem(files))), list(clinical = read.delim(file.path(data, name, "clinical.tsv"))))
  })
  studies$TCGA$holdout <- readLines(file.path(data, "TCGA", "holdout.txt"))
  result <- suppressWarnings(integrate_studies(studies, list(method = "smc"), list()))
  for (name in c("layout", "imputation", "scores", "cox", "concordance")) {
    expected <- read.delim(file.path(data, "expected", paste0(name, ".tsv")))
    keys <- names(Filter(is.character, expected))
    row_of <- function(table) do.call(paste, table[keys])
    got <- result[[name]][match(row_of(expected), row_of(result[[name]])), names(expected)]
    numbers <- setdiff(names(expected), keys)
    expect_lt(max(abs(as.matrix(got[numbers] - expected[numbers]))), 1e-6, label = name)
  }
})
