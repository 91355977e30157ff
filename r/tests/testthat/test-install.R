# A folder as a release has it, with a script for the program. R's folder for data is a new one.
local_release <- function(schema = "{\"properties\": {\"split_by\": {}}}", envir = parent.frame()) {
  testthat::skip_on_os("windows")
  withr::local_envvar(R_USER_DATA_DIR = withr::local_tempdir(.local_envir = envir), .local_envir = envir)
  withr::local_options(integrateomics.program = NULL, .local_envir = envir)
  folder <- withr::local_tempdir(.local_envir = envir)
  file.path(folder, write_release(folder, sprintf("echo '%s'", schema)))
}

write_release <- function(folder, script, name = "integrate_9.0.0_linux_amd64") {
  withr::local_dir(folder)
  dir.create(file.path(name, "docs"), recursive = TRUE)
  writeLines(c("#!/bin/sh", script), file.path(name, "integrate"))
  writeLines("not the program", file.path(name, "docs", "integrate"))
  archive <- paste0(name, ".tar.gz")
  utils::tar(archive, name, compression = "gzip", tar = "internal")
  cat(sum_of(archive), "  ", archive, "\n", sep = "", file = "SHA256SUMS", append = TRUE)
  archive
}

sum_of <- function(path) digest::digest(file = path, algo = "sha256")

test_that("an archive is installed, and its program is then the one in use", {
  archive <- local_release()
  expect_message(path <- install_program(archive), "Installed")
  expect_identical(integrate_program(), normalizePath(path))
  expect_identical(list.files(dirname(path), recursive = TRUE, include.dirs = TRUE), "integrate")

  skip_if_not(nzchar(Sys.which("zip")))
  unlink(path)
  withr::local_dir(dirname(archive))
  utils::zip("renamed", sub("[.]tar[.]gz$", "", basename(archive)), flags = "-qr", zip = "zip")
  expect_fault(install_program("renamed.zip"), "SHA256SUMS does not list renamed.zip")
  expect_message(install_program("renamed.zip", toupper(sum_of("renamed.zip"))), "Installed")
  expect_true(file.exists(path))
})

test_that("a bad archive leaves the installed program as it was", {
  archive <- local_release()
  folder <- dirname(archive)
  path <- suppressMessages(install_program(archive))
  installed <- sum_of(path)
  expect_fault(install_program(archive, strrep("0", 64)), "Nothing was installed")
  expect_fault(install_program(archive, "abc"), "64 hexadecimal digits")
  expect_fault(install_program(file.path(folder, write_release(folder, "exit 1", "integrate_other"))), "does not run")
  expect_fault(install_program(file.path(folder, write_release(folder, "exit 1", "tool"))), "holds no program")
  sums <- file.path(folder, "SHA256SUMS")
  expect_fault(install_program(sums, sum_of(sums)), "holds no program")
  cat("more", file = archive, append = TRUE)
  expect_fault(install_program(archive), "Nothing was installed")
  unlink(sums)
  expect_fault(install_program(archive), "or give sha256")
  expect_fault(install_program(file.path(folder, "absent.tar.gz")), "there is no such file")
  expect_fault(install_program(), "give the path or address")
  expect_identical(sum_of(path), installed)
  expect_identical(list.files(dirname(path)), "integrate")
})

test_that("an archive and its sum are fetched from an address", {
  skip_if_not_installed("httpuv")
  archive <- local_release()
  withr::local_envvar(no_proxy = "127.0.0.1")
  port <- httpuv::randomPort(host = "127.0.0.1")
  server <- httpuv::startServer("127.0.0.1", port, list(staticPaths = list("/v9" = dirname(archive))))
  withr::defer(server$stop())
  address <- sprintf("http://127.0.0.1:%d/v9/", port)
  expect_fault(install_program(paste0(address, "absent.tar.gz")), "404")
  expect_message(path <- install_program(paste0(address, basename(archive), "?download=1")), "Installed")
  expect_identical(integrate_program(), normalizePath(path))
  cat("more", file = archive, append = TRUE)
  expect_fault(install_program(paste0(address, basename(archive))), "Nothing was installed")
})
