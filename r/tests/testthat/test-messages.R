test_that("advice is given in R's terms", {
  need_program()
  reword <- rewording("/tmp/run", root = "newdata")
  advice <- matrix(ncol = 2, byrow = TRUE, c(
    "better: write \"method: auto\" (or ridge)\n  under impute, or add --set\n  impute.method=auto.",
    "better: write impute = list(method = \"auto\") (or \"ridge\").",
    "set log: none or log: log2p1 to say which", "set log = \"none\" or log = \"log2p1\" to say which",
    "or try scale: true", "or try scale = TRUE",
    "set map: to the annotation", "set map to the annotation",
    "or set survival.ridge: 1", "or set survival = list(ridge = 1)",
    "set studies.B-2.x.clinical.divide: {age: 365.25}",
    "set studies$`B-2.x`$clinical = list(data = ..., divide = list(age = 365.25))",
    "write where: {stage: [3, IV], cancer: {not: OV}}",
    "write where = list(stage = c(3, \"IV\"), cancer = list(not = \"OV\"))",
    "or write {name: age, type: categorical}", "or write list(name = \"age\", type = \"categorical\")",
    "with --set assays.mrna.map=FILE, or with --max-absent 1",
    "with newdata$mrna = list(data = ..., map = FILE), or with max_absent = 1",
    "add --set clinical.time=os --set clinical.event=dead if",
    "add newdata$clinical = list(data = ..., time = \"os\", event = \"dead\") if",
    "as in --times 1095,1825", "as in times = c(1095, 1825)",
    "(see exclusions.tsv)", "(see result$exclusions)"
  ))
  expect_identical(reword(advice[, 1]), advice[, 2])
  prose <- c("cohort B has no model: none of its patients died", "a block of rows and columns: use method nnm",
             "/home/me/scores.tsv: no such file", "gene A--b is absent")
  expect_identical(reword(prose), prose)
})

test_that("the folder is taken off paths with either kind of slash", {
  paths <- c("C:/Temp/run/studies$A", "C:\\Temp\\run\\studies$A", "C:/Temp/run\\studies$A")
  expect_identical(without_folder(paths, "C:/Temp/run"), rep("studies$A", 3))
})

test_that("a result and its warnings speak of no flag or YAML", {
  need_program()
  studies <- small_studies()
  names(studies$C$clinical)[2] <- "time"
  warnings <- capture_warnings(result <- integrate_studies(studies, list(method = "mean"), ~ age))
  expect_match(warnings, "or years (as in clinical = list(data = ..., unit = ...))", fixed = TRUE, all = FALSE)
  said <- paste(capture.output(print(result), summary(result)), collapse = " ")
  said <- gsub(" +", " ", said)
  expect_match(said, "impute = list(method", fixed = TRUE)
  expect_false(grepl("--[a-z]|method: |unit: |[.]tsv", said))
})
