#!/usr/bin/env Rscript
# Times integrate beside R, and prints the tables of docs/speed.md. Run it from the checkout on an idle machine:
#   INTEGRATE_SHARED=/path/to/shared Rscript scripts/benchmark.R [speed] [genome] [scale] [release]
# Needs Go, git, GNU time, 25 GB of temporary space, Debian's python3-sklearn and python3-pandas,
# and R with OpenBLAS, survival, data.table, yaml and jsonlite.
library(data.table)
parts <- if (length(commandArgs(TRUE))) commandArgs(TRUE) else c("speed", "genome", "scale")
scratch <- function(...) file.path(tempdir(), ...)
program <- scratch("integrate")

# Runs a command, and gives its output, its seconds and its peak memory in GiB.
measure <- function(command, arguments, env = character()) {
  errors <- scratch("errors")
  seconds <- system.time(output <- system2("/usr/bin/time", shQuote(c("-f", "%M", command, arguments)), stdout = TRUE, stderr = errors, env = env))[[3]]
  if (!is.null(attr(output, "status"))) stop(paste(readLines(errors), collapse = "\n"))
  list(output = output, seconds = seconds, gib = as.numeric(tail(readLines(errors), 1)) / 2^20)
}
median_of <- function(times, once) median(replicate(times, once()))
row <- function(...) cat("|", paste(..., sep = " | "), "|\n")
go_benchmark <- function(name, unit) {
  line <- grep("^Benchmark", measure("go", c("test", "./survival", "-run", "^$", "-bench", name))$output, value = TRUE)
  fields <- strsplit(line, "[[:space:]]+")[[1]]
  as.numeric(fields[match(unit, fields) - 1])
}
cold_run <- function(config, ...) {
  unlink(scratch(c("cache", "out")), recursive = TRUE)
  measure(program, c("run", config, "--out", scratch("out"), ...), paste0("INTEGRATE_CACHE=", scratch("cache")))
}
# A peer gets OpenBLAS's best kernel.
peer <- function(...) {
  avx512 <- any(grepl("avx512f", readLines("/proc/cpuinfo")))
  measure("env", c("-u", "OPENBLAS_L2_SIZE", if (avx512) "OPENBLAS_CORETYPE=SkylakeX", ...))
}

# With "release", the same tables are taken for the first release, to compare with.
build_first_release <- function() {
  measure("git", c("clone", "--quiet", ".", scratch("first")))
  measure("git", c("-C", scratch("first"), "checkout", "--quiet", "81be312"))
  measure("go", c("-C", scratch("first"), "build", "-o", scratch("first-release"), "./cmd/integrate"), "CGO_ENABLED=0")
  scratch("first-release")
}

genome <- function(shared) {
  studies <- scratch("genome")
  write_genome <- function(targets) peer("Rscript", file.path(shared, "reference/genome_wide.R"), studies, targets)
  ours <- function(...) {
    done <- cold_run(file.path(studies, "config.yaml"), "--set", "survival.model=combined", ...)
    c(done$seconds, done$gib, jsonlite::fromJSON(scratch("out", "summary.json"))$assays$r2, NA)
  }
  theirs <- function() {
    done <- peer("/usr/bin/python3", file.path(shared, "reference/peer_sklearn.py"), studies, scratch("sklearn"))
    said <- strsplit(done$output, " ")[[1]]
    c(done$seconds, done$gib, as.numeric(said[c(2, 4)]))
  }
  show <- function(work, x) row(work, sprintf("%.2f s", x[1]), sprintf("%.2f GiB", x[2]), sprintf("%.4f", x[3]))
  row("Work", "Time", "Peak memory", "R²")
  row("---", "---", "---", "---")
  write_genome("1000")
  both <- apply(replicate(5, cbind(theirs(), ours(), ours("--set", "survival.bootstrap=40"))), 1:2, median)
  show("scikit-learn, 1,000 targets", both[, 1])
  row("the same by its own timer, without starting Python", sprintf("%.2f s", both[4, 1]), "", "")
  show("integrate, 1,000 targets", both[, 2])
  row("each bootstrap replicate", sprintf("%.2f s", (both[1, 3] - both[1, 2]) / 40), sprintf("%.2f GiB", both[2, 3]), "")
  for (targets in c("40000", "400000")) {
    write_genome(targets)
    show(sprintf("integrate, %s targets", prettyNum(targets, big.mark = ",")), ours())
  }
  unlink(c(studies, scratch(c("cache", "out"))), recursive = TRUE)
}

speed <- function(shared) {
  in_r <- function(...) peer("Rscript", ...)
  compare <- function(work, baseline, ours, unit = "s") row(work, paste(signif(baseline, 3), unit), paste(signif(ours, 3), unit), sprintf("%.1f×", baseline / ours))
  complete <- function(file) jsonlite::fromJSON(measure(program, c("complete", file, "--out", scratch("filled.arrow"), "--json"))$output)
  row("Work", "R", "integrate", "Ratio")
  row("---", "---", "---", "---")

  for (size in list(c(1148, 1225, 230, 426), c(3000, 2000, 600, 1200), c(1200, 21000, 400, 20000))) {
    said <- as.numeric(strsplit(in_r(file.path(shared, "reference/time_smc.R"), size, scratch("m.tsv"))$output, " ")[[1]][c(2, 4, 6)])
    stopifnot(complete(scratch("m.tsv"))$rank == said[1])
    ours <- median_of(5, function() complete(scratch("m.tsv"))$seconds$impute)
    compare(sprintf("SMC, %d × %d, m = %d, %d", size[1], size[2], size[3], size[4]), said[2], ours)
    compare("the same, against R's two SVDs alone", said[3], ours)
  }

  write_matrix(matrix(rnorm(2e7), 20000), "g", "s", scratch("m.tsv"))
  compare("Reading a 20,000 × 1,000 TSV, against `fread`", median_of(5, function() { gc(); system.time(fread(scratch("m.tsv")))[[3]] }),
          median_of(5, function() complete(scratch("m.tsv"))$seconds$read))
  loop <- as.numeric(strsplit(in_r("survival/testdata/time_screen.R")$output, " ")[[1]][1])
  compare("Screening a feature in 500 patients, against `coxph.fit`", loop, go_benchmark("Screen", "µs/feature"), "µs")
  ovarian <- file.path(shared, "data/ovarian/config.yaml")
  compare("The whole ovarian run, cold, with its report", median_of(5, function() in_r(file.path(shared, "reference/pipeline.R"), ovarian, scratch("r"))$seconds),
          median_of(5, function() cold_run(ovarian)$seconds))
}

write_matrix <- function(x, row_prefix, column_prefix, file) {
  colnames(x) <- paste0(column_prefix, seq_len(ncol(x)))
  fwrite(data.table(feature = paste0(row_prefix, seq_len(nrow(x))), round(x, 5)), file, sep = "\t")
}

# Writes a donor study and recipient studies that share 50 factors, and gives their entries for a config.
write_studies <- function(anchors, sizes) {
  gaussian <- function(rows, cols) matrix(rnorm(rows * cols), rows)
  loadings <- lapply(c(mrna = anchors, mirna = 1000), function(features) t(seq_len(50)^-0.8 * gaussian(50, features)))
  lapply(seq_along(sizes), function(k) {
    name <- paste0("S", k)
    factors <- gaussian(50, sizes[k])
    assays <- sapply(if (k == 1) names(loadings) else "mrna", simplify = FALSE, function(assay) {
      x <- loadings[[assay]] %*% factors
      write_matrix(x + 0.5 * rnorm(length(x)), assay, paste0(name, "_"), file <- scratch(paste0(name, assay, ".tsv")))
      file
    })
    death <- rexp(sizes[k], exp(0.5 * factors[1, ]) / 1000)
    end <- runif(sizes[k], 0, 3000)
    fwrite(list(sample = paste0(name, "_", seq_along(end)), time = ceiling(pmin(death, end)), event = +(death < end)), file <- scratch(paste0(name, ".tsv")), sep = "\t")
    list(name = name, assays = assays, clinical = list(path = file, unit = "days"))
  })
}

scale <- function() {
  run <- function(work, studies, ...) {
    yaml::write_yaml(list(anchor = "mrna", studies = studies, survival = list(components = 2)), scratch("config.yaml"))
    done <- cold_run(scratch("config.yaml"), ...)
    row(work, sprintf("%.1f s", done$seconds), sprintf("%.2f GiB", done$gib))
  }
  row("Work", "Time", "Peak memory")
  row("---", "---", "---")
  studies <- write_studies(1000, c(1000, rep(5000, 20)))
  run("10,000 recipients in 2 studies, 1,000 anchors", studies[1:3])
  run("100,000 recipients in 20 studies, 1,000 anchors", studies)
  run("the same, without survival", studies, "--set", "survival=")
  run("5,000 samples × 20,000 anchors (0.75 GiB as float64)", write_studies(20000, c(1000, 4000)))
  for (work in c("Cox", "Concord")) row(paste0("`", work, "` on a million patients"), sprintf("%.1f s", go_benchmark(paste0(work, "Million"), "ns/op") / 1e9), "")
}

set.seed(1)
setDTthreads(parallel::detectCores())
invisible(measure("go", c("build", "-o", program, "./cmd/integrate"), "CGO_ENABLED=0"))
if ("release" %in% parts) program <- build_first_release()
shared <- function() normalizePath(Sys.getenv("INTEGRATE_SHARED"), mustWork = TRUE)
if ("speed" %in% parts) speed(shared())
cat("\n")
if ("genome" %in% parts) genome(shared())
cat("\n")
if ("scale" %in% parts) scale()
