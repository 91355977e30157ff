test_that("a data frame may have its genes in a column", {
  mrna <- small_studies()$C$mrna
  expected <- analyse(survival = NULL)$imputed
  genes <- rownames(mrna)
  numbers <- data.frame(mrna, row.names = NULL, check.names = FALSE)
  forms <- list(
    row_names = as.data.frame(mrna),
    first = cbind(gene = genes, numbers),
    factor = cbind(gene = factor(genes), numbers),
    reordered = cbind(gene = genes, numbers)[30:1, ],
    annotated = cbind(Geneid = genes, Chr = "chr1", Length = 1001:1030, numbers),
    named_and_annotated = cbind(as.data.frame(mrna), biotype = "protein_coding"),
    samples_in_rows = data.frame(sample = colnames(mrna), t(mrna), row.names = NULL)
  )
  if (requireNamespace("tibble", quietly = TRUE)) forms$tibble <- tibble::as_tibble(mrna, rownames = "gene")
  if (requireNamespace("Matrix", quietly = TRUE)) forms$sparse <- Matrix::Matrix(mrna, sparse = TRUE)
  for (name in names(forms)) {
    expect_equal(analyse(changed("C", "mrna", forms[[name]]), NULL)$imputed, expected, label = name, tolerance = 1e-12)
  }
})

test_that("a first column of numbers is the ids only if it is named so", {
  studies <- lapply(small_studies(), function(study) {
    rownames(study$mrna) <- sprintf("%d", 99990:100019)
    study
  })
  expected <- analyse(studies, NULL)$imputed
  numbers <- data.frame(studies$C$mrna, row.names = NULL, check.names = FALSE)
  studies$C$mrna <- cbind(entrez_id = as.double(99990:100019), numbers)[30:1, ]
  expect_equal(analyse(studies, NULL)$imputed, expected, tolerance = 1e-12)
  expect_fault(analyse(changed("C", "mrna", numbers)), "studies$C$mrna lacks row names")
})

test_that("row names that are numbers are the ids only if no column is", {
  studies <- small_studies()
  expected <- analyse(studies)$scores
  table <- studies$C$clinical
  expect_identical(analyse(changed("C", "clinical", data.frame(table[-1], row.names = 201:260)))$scores, expected)
  left_over <- data.frame(within(table, sample <- as.integer(sample)), row.names = 260:201)
  expect_identical(analyse(changed("C", "clinical", left_over))$scores, expected)
})

test_that("where, split_by and batch reach the program, whatever their columns are called", {
  studies <- with_columns(function(table) {
    cbind(table, path = rep(c("a", "b"), length.out = nrow(table)), tumour.kind = factor(table$stage))
  })
  chosen <- studies
  chosen$C$where <- list(path = "a", tumour.kind = c("I", "II"), age = list(min = 50))
  kept <- with(studies$C$clinical, sample[path == "a" & stage != "III" & age >= 50])
  expect_identical(colnames(analyse(chosen, NULL)$imputed$C$mirna), kept)
  new <- predict_again(analyse(studies[1:2]), chosen$C[c("mrna", "where")], covariates = chosen$C$clinical, type = "lp")
  expect_named(new, kept)
  chosen$C$clinical$flag <- rep(c(TRUE, FALSE, NA), 20)
  chosen$C$where <- list(flag = c(TRUE, NA))
  expect_identical(colnames(analyse(chosen, NULL)$imputed$C$mirna), as.character(201:260)[c(TRUE, FALSE, TRUE)])
  chosen$C$where <- list(flag = TRUE)
  expect_length(colnames(analyse(chosen, NULL)$imputed$C$mirna), 20)

  studies$C$split_by <- "path"
  studies$`B-2`$batch <- "path"
  result <- analyse(studies, NULL)
  expect_named(result$imputed, c("B-2", "C-a", "C-b"), ignore.order = TRUE)
  expect_identical(result$summary$settings$studies$batch[2], "path")
})

test_that("an endpoint chooses among Surv columns", {
  skip_if_not_installed("survival")
  studies <- with_columns(function(table) {
    with(table, data.frame(sample, os = survival::Surv(os_days, event), pfi = survival::Surv(os_days / 2, event)))
  })
  scores <- analyse(studies, clinical = list(endpoint = "PFI", unit = "days"))$scores
  expect_equal(scores$time[scores$cohort == "C"], small_studies()$C$clinical$os_days / 2)
  studies$A$endpoint <- studies$`B-2`$endpoint <- studies$C$endpoint <- "PFI"
  expect_identical(analyse(studies, clinical = list(unit = "days"))$scores, scores)
  studies$C$endpoint <- NULL
  expect_fault(analyse(studies), "several outcomes")
})

test_that("a reference teaches, and is neither imputed nor written out", {
  need_program()
  studies <- small_studies()
  part <- function(samples) lapply(studies$A[c("mrna", "mirna")], function(values) values[, samples])
  sheet <- data.frame(cancer = rep(c("X", "Y", "Z"), each = 20), row.names = colnames(studies$A$mrna)[21:80])
  reference <- c(part(21:80), list(role = "reference", sample_sheet = sheet, split_by = "cancer"))
  result <- integrate_studies(list(A = part(1:20), C = studies$C$mrna, pan = reference), list(method = "auto"))
  expect_named(result$imputed, "C")
  expect_setequal(result$integrated$samples$study, c("A", "C"))
  expect_match(result$summary$answer, "reference", all = FALSE)
})
