# Installing the program from a release archive, which holds FOLDER/integrate and has SHA256SUMS beside it.

# R's own limit of a minute is too short for an archive on a slow line.
download_seconds <- 600

program_file <- function() if (.Platform$OS.type == "windows") "integrate.exe" else "integrate"

installed_program <- function() file.path(tools::R_user_dir("integrateomics", "data"), program_file())

install_program <- function(archive, sha256 = NULL) {
  if (missing(archive) || !is_string(archive)) {
    fail("archive: give the path or address of a release archive, such as integrate_", release_name())
  }
  if (!is.null(sha256) && !(is_string(sha256) && grepl("^[0-9A-Fa-f]{64}$", sha256))) {
    fail("sha256: give the archive's sum as 64 hexadecimal digits")
  }
  target <- installed_program()
  with_folder(function(folder) {
    copy <- file.path(folder, "archive")
    problem <- fetch(archive, copy)
    if (!is.null(problem)) fail("cannot read ", archive, ": ", problem)
    expected <- tolower(sha256 %||% listed_sum(archive, folder))
    actual <- digest::digest(file = copy, algo = "sha256")
    if (actual != expected) {
      fail(archive, " has the SHA-256 sum ", actual, ", not ", expected, ". Nothing was installed; download it again")
    }
    put_in_place(unpack_program(copy, archive, folder), target, archive)
  })
  message("Installed ", target)
  chosen <- getOption("integrateomics.program")
  if (!is.null(chosen)) message("The option integrateomics.program still chooses ", chosen, "; set it to NULL.")
  invisible(target)
}

# How the name of the archive for this computer ends.
release_name <- function() {
  system <- tolower(Sys.info()[["sysname"]])
  processor <- if (grepl("arm|aarch", Sys.info()[["machine"]], ignore.case = TRUE)) "arm64" else "amd64"
  ending <- if (system == "windows") "zip" else "tar.gz"
  sprintf("%s_%s_%s.%s", utils::packageVersion("integrateomics"), system, processor, ending)
}

is_address <- function(source) grepl("^(https?|file)://", source, ignore.case = TRUE)

# Copies a file or an address to a path. Gives what went wrong, or NULL.
fetch <- function(source, path) {
  if (!is_address(source)) {
    if (!utils::file_test("-f", source)) return("there is no such file")
    return(if (!file.copy(source, path)) "it could not be copied")
  }
  old <- options(timeout = max(download_seconds, getOption("timeout")))
  on.exit(options(old))
  reasons <- character()
  note <- function(condition) reasons <<- c(reasons, conditionMessage(condition))
  status <- tryCatch(
    utils::download.file(source, path, mode = "wb", quiet = TRUE) |>
      withCallingHandlers(warning = note) |>
      suppressWarnings(),
    error = note
  )
  # The error says only that it failed, and the warning before it why.
  if (!identical(status, 0L)) c(reasons[length(reasons) - 1], reasons, "the download failed")[1]
}

# The archive's sum, from the file SHA256SUMS beside it.
listed_sum <- function(archive, folder) {
  if (is_address(archive)) archive <- sub("[?#].*", "", archive)
  name <- sub(".*[/\\\\]", "", archive)
  sums <- paste0(substr(archive, 1, nchar(archive) - nchar(name)), "SHA256SUMS")
  if (is_address(archive)) name <- utils::URLdecode(name)
  copy <- file.path(folder, "sums")
  problem <- fetch(sums, copy)
  if (!is.null(problem)) {
    fail("cannot read ", sums, ": ", problem, ". Put the release's SHA256SUMS beside the archive, or give sha256")
  }
  lines <- grep("^[0-9A-Fa-f]{64} [ *]", readLines(copy, warn = FALSE), value = TRUE, useBytes = TRUE)
  at <- match(name, trimws(substring(lines, 67)))
  if (is.na(at)) fail(sums, " does not list ", name, "; keep the archive's released name, or give sha256")
  substr(lines[at], 1, 64)
}

# Takes the program, and nothing else, out of an archive.
unpack_program <- function(copy, archive, folder) {
  is_zip <- identical(readBin(copy, raw(), 2), charToRaw("PK"))
  entries <- tryCatch(
    if (is_zip) utils::unzip(copy, list = TRUE)$Name else utils::untar(copy, list = TRUE, tar = "internal"),
    error = function(error) character()
  )
  entry <- entries[grepl("^integrate[^/\\\\]*/[^/\\\\]+$", entries) & basename(entries) == program_file()]
  if (length(entry) == 1 && is_zip) utils::unzip(copy, entry, exdir = folder)
  if (length(entry) == 1 && !is_zip) utils::untar(copy, entry, exdir = folder, tar = "internal")
  program <- file.path(folder, entry)
  if (length(entry) != 1 || !utils::file_test("-f", program) || nzchar(Sys.readlink(program))) {
    fail(archive, " holds no program for this computer; give the release's integrate_", release_name())
  }
  program
}

# An installed program is replaced only by one that runs, and in one step.
put_in_place <- function(program, target, archive) {
  staging <- tempfile("new-", dirname(target))
  on.exit(unlink(staging, recursive = TRUE))
  staged <- file.path(staging, basename(target))
  if (!dir.create(staging, showWarnings = FALSE, recursive = TRUE) || !file.copy(program, staged)) {
    fail("cannot write to ", dirname(target), "; set the environment variable R_USER_DATA_DIR to another folder")
  }
  Sys.chmod(staged, "0755")
  if (!is_recent(staged)) {
    fail("the program in ", archive, " does not run on this computer, or is too old; give integrate_", release_name())
  }
  if (!suppressWarnings(file.rename(staged, target))) fail("cannot replace ", target, "; stop any run that uses it")
}
