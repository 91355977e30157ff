# A stand-in for the program, whose `schema` is that of a recent one.
local_program <- function(script, envir = parent.frame()) {
  testthat::skip_on_os("windows")
  path <- withr::local_tempfile(.local_envir = envir)
  writeLines(c("#!/bin/sh", script), path)
  Sys.chmod(path, "0700")
  withr::local_options(integrateomics.program = path, .local_envir = envir)
}

recent <- "[ \"$1\" = schema ] && echo '{\"properties\": {\"split_by\": {}}}' && exit"

test_that("the program's errors and warnings name the user's objects", {
  need_program()
  clinical <- small_studies()[[2]]$clinical
  unclear <- within(clinical, event[13] <- "maybe")
  expect_fault(analyse(changed(2, "clinical", unclear)), "studies$`B-2`$clinical[13, ]: ")
  expect_fault(analyse(survival = list(tie = "efron")), "survival$tie: unknown key \"tie\"; did you mean \"ties\"")
  expect_fault(analyse(sed = 3), "sed: unknown key")
  mrna <- small_studies()$C$mrna
  expect_fault(analyse(changed("C", "mrna", list(data = mrna, log = "ln"))), "studies$C$mrna$log: ")
  expect_fault(analyse(changed("C", "mrna", cbind(mrna, "201" = 1:30))), "studies$C$mrna: ")
  names(clinical)[2] <- "time"
  expect_warning(analyse(changed(2, "clinical", clinical)), "^studies\\$`B-2`\\$clinical.*unit")
  expect_length(list.files(tempdir(), "^integrate-"), 0)
})

test_that("what cannot be a study is refused by name", {
  need_program()
  mrna <- small_studies()$C$mrna
  expect_fault(analyse(unname(small_studies())), "studies: give every element a name")
  expect_fault(analyse(c(small_studies(), D = "file.tsv")), "studies$D is of class character")
  expect_fault(analyse(changed("C", "mrna", unname(mrna))), "studies$C$mrna lacks row names")
  expect_fault(analyse(changed("C", "mrna", format(mrna))), "studies$C$mrna is not numeric")
  expect_fault(analyse(changed("C", "mrna", mrna[, 1])), "studies$C has no assay")
  expect_fault(analyse(changed("A", "holdout", 1:5)), "studies$A$holdout: give")
  expect_fault(analyse(assays = list(rna = list(log = "none"))), "assays$rna: no study")
  expect_fault(analyse(survival = list(tau = NA)), "survival$tau is NA")
})

test_that("a missing, old or failing program is explained", {
  withr::local_options(integrateomics.program = "no-such-program")
  expect_fault(integrate_studies(small_studies()), "go install")
  expect_null(integrate_program(required = FALSE))
  local_program("echo '{\"properties\": {\"outputs\": {}}}'")
  expect_fault(integrate_studies(small_studies()), "too old")
  local_program(c(recent, "echo broken >&2; exit 7"))
  expect_fault(integrate_studies(small_studies()), "status 7\nbroken")
})

test_that("an interrupt stops the program", {
  noted <- withr::local_tempfile()
  local_program(c(recent, paste("echo $$ >", shQuote(noted)), paste("kill -INT", Sys.getpid()), "exec sleep 60"))
  expect_identical(tryCatch(integrate_studies(small_studies()), interrupt = function(i) "interrupted"), "interrupted")
  expect_false(tools::pskill(as.integer(readLines(noted)), 0))
  expect_length(list.files(tempdir(), "^integrate-"), 0)
})
