awkward <- c(0.1, 1 / 3, -2^-1074, .Machine$double.xmax, 2^53 + 2, 1e5, 0, 123456789012, NA)

test_that("a table comes back as it went", {
  withr::local_seed(1)
  numbers <- c(awkward, rnorm(20000) * 10^runif(20000, -300, 300))
  text <- c("007", "1e5", "a\tb", "say \"no\"", "'=x", "two\nlines", "#1", "back\\", "\u00e9", NA)
  table <- data.frame(
    id = as.character(seq_along(numbers)), value = numbers, note = rep_len(text, length(numbers)), chosen = numbers > 0
  )
  path <- withr::local_tempfile()
  write_table(table, path)
  expect_identical(read_table(path), table)
  write_table(table[0, 1:2], path)
  expect_identical(read_table(path), table[0, 1:2])
})

test_that("a matrix passes through the program unchanged, as Arrow and as text", {
  need_program()
  withr::local_seed(1)
  values <- matrix(rnorm(2000), 200, dimnames = list(c("=a", "\u00e9", sprintf("%03d", 1:198)), c("id", 1:9)))
  values[151:200, 8:10] <- NA
  folder <- withr::local_tempdir()
  write_arrow(values, file.path(folder, "in"), batch_cells = 1)
  for (out in c("out.arrow", "out.tsv")) {
    run_program(c("complete", "in", "--method=mean", "--out", out), folder, FALSE)
    filled <- read_matrix(file.path(folder, out))
    expect_false(anyNA(filled))
    expect_identical(replace(filled, is.na(values), NA), values)
  }
})

test_that("names survive being simplified for a file", {
  studies <- small_studies()
  names(studies) <- c("007", "B/2.x", "B:2.x")
  names(studies[[1]])[2] <- "mi.rna \u00e9?"
  result <- analyse(studies, NULL)
  expect_setequal(names(result$imputed), c("B/2.x", "B:2.x"))
  imputed <- result$imputed[["B:2.x"]][["mi.rna \u00e9?"]]
  expect_identical(dimnames(imputed), list(rownames(studies[[1]][[2]]), colnames(studies[[3]]$mrna)))
  expect_setequal(result$cohorts$study, names(studies))
  expect_setequal(names(integrated_data(result)), c("mrna", "mi.rna \u00e9?"))
})

test_that("rows without a name are set aside, and missing values are gaps", {
  mrna <- small_studies()$C$mrna
  rownames(mrna)[1:2] <- NA
  mrna[5, 1:3] <- NA
  result <- analyse(changed("C", "mrna", mrna), NULL)
  expect_equal(result$layout$m2, 28)
  expect_equal(sum(result$exclusions$study == "C"), 2)
  expect_equal(result$cohorts$anchor_gaps, c(0, 0, 3))
})
