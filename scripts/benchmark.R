#!/usr/bin/env Rscript
# Times integrate beside R, and prints the tables of docs/speed.md. Run it from the checkout on an idle machine:
#   INTEGRATE_SHARED=/path/to/shared Rscript scripts/benchmark.R [PART...] [release]
# A part is speed, genome, targets, donors, reference, borrowing or scale; the default is all.
# TURNS sets the number of turns of which genome, donors and reference give the median.
# Needs Go, git, GNU time, 25 GB of temporary space, Debian's python3-sklearn and python3-pandas,
# and R with OpenBLAS, survival, data.table, yaml and jsonlite.
library(data.table)
parts <- commandArgs(TRUE)
turns <- function(usual) as.integer(Sys.getenv("TURNS", usual))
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
warm_run <- function(config, ...) {
  unlink(scratch("out"), recursive = TRUE)
  measure(program, c("run", config, "--out", scratch("out"), ...), paste0("INTEGRATE_CACHE=", scratch("cache")))
}
cold_run <- function(config, ...) {
  unlink(scratch("cache"), recursive = TRUE)
  warm_run(config, ...)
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

write_genome <- function(shared, targets) {
  peer("Rscript", file.path(shared, "reference/genome_wide.R"), scratch("genome"), targets)
  scratch("genome", "config.yaml")
}
header <- function(...) {
  row(...)
  cat(strrep("| --- ", ...length()), "|\n", sep = "")
}
# These give seconds, GiB, R² and the seconds by a peer's own timer.
figures_of_run <- function(done, r2 = "r2") {
  c(done$seconds, done$gib, jsonlite::fromJSON(scratch("out", "summary.json"))$assays[[r2]], NA)
}
figures_of_peer <- function(...) {
  done <- peer("/usr/bin/python3", ...)
  said <- strsplit(done$output, " ")[[1]]
  c(done$seconds, done$gib, as.numeric(said[c(2, 4)]))
}
show <- function(work, x) row(work, sprintf("%.2f s", x[1]), sprintf("%.2f GiB", x[2]), sprintf("%.4f", x[3]))
show_peer <- function(work, x) {
  show(work, x)
  row("the same by its own timer, without starting Python", sprintf("%.2f s", x[4]), "", "")
}
# Takes turns at some pieces of work, and gives a column of medians for each.
in_turns <- function(count, once) apply(replicate(count, once()), 1:2, median)
combined <- c("--set", "survival.model=combined")

genome <- function(shared) {
  config <- write_genome(shared, "1000")
  medians <- in_turns(turns(5), function() {
    cbind(
      figures_of_peer(file.path(shared, "reference/peer_sklearn.py"), dirname(config), scratch("sklearn")),
      figures_of_run(cold_run(config, combined)),
      figures_of_run(cold_run(config, combined, "--set", "survival.bootstrap=40"))
    )
  })
  header("Work", "Time", "Peak memory", "R²")
  show_peer("scikit-learn, 1,000 targets", medians[, 1])
  show("integrate, 1,000 targets", medians[, 2])
  each <- (medians[1, 3] - medians[1, 2]) / 40
  row("each bootstrap replicate", sprintf("%.2f s", each), sprintf("%.2f GiB", medians[2, 3]), "")
}

targets <- function(shared) {
  header("Work", "Time", "Peak memory", "R²")
  for (count in c("40000", "400000")) {
    done <- cold_run(write_genome(shared, count), combined)
    show(sprintf("integrate, %s targets", prettyNum(count, big.mark = ",")), figures_of_run(done))
  }
}

# The eight cancers are the donors, but for 74 patients who are the recipients. R² is on the cancers left out.
donors <- function(shared) {
  data <- file.path(shared, "data/pancancer")
  sheet <- fread(file.path(data, "clinical.tsv"), select = c("sample", "cancer"))
  sheet$cancer[seq_len(74)] <- "recipient"
  fwrite(sheet, scratch("cancers.tsv"), sep = "\t")
  genes <- list(mrna = list(path = file.path(data, "mrna.tsv.gz"), log = "none"))
  studies <- list(
    list(
      name = "TCGA", assays = c(genes, mirna = file.path(data, "mirna.tsv.gz")), sample_sheet = scratch("cancers.tsv"),
      where = list(cancer = list(not = "recipient")), split_by = "cancer"
    ),
    list(name = "R", assays = genes, sample_sheet = scratch("cancers.tsv"), where = list(cancer = "recipient"))
  )
  yaml::write_yaml(list(studies = studies, impute = list(method = "auto")), scratch("config.yaml"))
  medians <- in_turns(turns(5), function() {
    cbind(
      figures_of_peer(file.path(shared, "reference/peer_sklearn_studies.py"), data),
      figures_of_run(cold_run(scratch("config.yaml")), "r2_across_studies")
    )
  })
  header("Work", "Time", "Peak memory", "R²")
  show_peer("scikit-learn, eight donor studies", medians[, 1])
  show("integrate, eight donor studies", medians[, 2])
}

# Writes 33 cancers of new patients with the 40 leading factors of the genome-wide donors, and gives the study.
write_reference <- function(folder, patients) {
  assays <- sapply(c("mrna", "target"), simplify = FALSE, function(assay) {
    values <- as.matrix(fread(file.path(folder, "D", paste0(assay, ".tsv"))), rownames = 1)
    values - rowMeans(values)
  })
  components <- eigen(crossprod(assays$mrna), symmetric = TRUE)$vectors[, seq_len(40)]
  factors <- matrix(rnorm(40 * patients), 40, dimnames = list(NULL, paste0("P", seq_len(patients))))
  files <- sapply(names(assays), simplify = FALSE, function(assay) {
    loadings <- assays[[assay]] %*% components / sqrt(nrow(components))
    file <- file.path(folder, paste0("reference-", assay, ".tsv"))
    for (rows in split(seq_len(nrow(loadings)), (seq_len(nrow(loadings)) - 1) %/% 1000)) {
      values <- 8 + loadings[rows, , drop = FALSE] %*% factors + rnorm(length(rows) * patients)
      fwrite(data.table(id = rownames(loadings)[rows], round(values, 3)), file, sep = "\t", append = rows[1] > 1)
    }
    file
  })
  sheet <- file.path(folder, "reference-cancers.tsv")
  fwrite(list(sample = colnames(factors), cancer = paste0("C", seq_len(patients) %% 33)), sheet, sep = "\t")
  list(name = "pan", role = "reference", split_by = "cancer", sample_sheet = sheet, assays = files)
}

reference <- function(shared) {
  plain <- write_genome(shared, "1000")
  settings <- yaml::read_yaml(plain)
  study <- write_reference(dirname(plain), 10000)
  settings$studies <- c(settings$studies, list(study))
  config <- file.path(dirname(plain), "with-reference.yaml")
  yaml::write_yaml(settings, config)
  medians <- in_turns(turns(1), function() {
    cbind(
      figures_of_peer("scripts/peer_reference.py", study$assays$mrna, study$assays$target),
      figures_of_run(cold_run(plain, combined)),
      figures_of_run(cold_run(config, combined)),
      figures_of_run(warm_run(config, combined)),
      figures_of_run(warm_run(config, combined, "--set", "seed=2"))
    )
  })
  medians[3, ] <- NA # the reference's factors come from the donors, so R² would flatter it
  header("Work", "Time", "Peak memory", "R²")
  show_peer("scikit-learn reads the reference and fits one `Ridge`", medians[, 1])
  show("integrate, without the reference", medians[, 2])
  show("integrate, with it", medians[, 3])
  show("the same again", medians[, 4])
  show("the same with another seed", medians[, 5])
}

# Gives R² without and with the other cancers as references, and the share of held-out values inside the intervals.
borrow_once <- function(data, mirna, cancer, held_out) {
  pan <- list(
    assays = list(
      mrna = list(path = file.path(data, "mrna.tsv.gz"), log = "none"), mirna = file.path(data, "mirna.tsv.gz")
    ),
    sample_sheet = file.path(data, "clinical.tsv")
  )
  writeLines(held_out, scratch("holdout.txt"))
  has_donors <- length(held_out) < sum(fread(pan$sample_sheet)$cancer == cancer)
  holdout <- if (has_donors) list(samples = scratch("holdout.txt")) else "all"
  studies <- list(
    c(pan, list(name = "own", where = list(cancer = cancer), holdout = holdout)),
    c(pan, list(name = "pan", role = "reference", split_by = "cancer"))
  )
  yaml::write_yaml(list(studies = studies, impute = list(method = "auto")), scratch("config.yaml"))
  warm_run(scratch("config.yaml"))
  judged <- if (has_donors) "own-holdout" else "own"
  scores <- fread(scratch("out", "imputation.tsv"))
  r2 <- setNames(scores$r2, scores$method)[scores$judged_on == judged]
  imputed <- as.matrix(fread(scratch("out", "imputed", paste0(judged, ".mirna.tsv"))), rownames = 1)
  truth <- mirna[rownames(imputed), colnames(imputed)]
  covered <- abs(truth - rowMeans(truth) - imputed) <= fread(scratch("out", "uncertainty.tsv"))$half_width_90
  unname(c(r2["auto-without-references"], r2["auto"], mean(covered)))
}

# The donors are drawn as in reference/borrow.R, among the patients with an outcome.
borrowing <- function(shared) {
  data <- file.path(shared, "data/pancancer")
  mirna <- log2(1 + as.matrix(fread(cmd = paste("gzip -cd", shQuote(file.path(data, "mirna.tsv.gz")))), rownames = 1))
  cancers <- split(fread(file.path(data, "clinical.tsv")), by = "cancer")
  header("Donors", "Mean R² without", "With", "Inside the 90% intervals")
  for (size in c("None", "50", "Half")) {
    figures <- sapply(names(cancers), function(name) {
      patients <- cancers[[name]]
      followed <- patients$sample[!is.na(patients$time) & !is.na(patients$event)]
      count <- c(None = 0, `50` = 50, Half = length(followed) %/% 2)[[size]]
      rowMeans(sapply(1:2, function(seed) {
        set.seed(seed)
        borrow_once(data, mirna, name, setdiff(patients$sample, followed[sample(length(followed), count)]))
      }))
    })
    means <- rowMeans(figures)
    with_range <- sprintf("%.3f (%.3f to %.3f)", means[2], min(figures[2, ]), max(figures[2, ]))
    row(size, sprintf("%.3f", means[1]), with_range, sprintf("%.1f%%", 100 * means[3]))
  }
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

scale_up <- function() {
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
# A part's argument is evaluated only if it is used, so scale needs no shared folder.
all_parts <- list(
  speed = speed, genome = genome, targets = targets, donors = donors, reference = reference, borrowing = borrowing,
  scale = function(shared) scale_up()
)
parts <- setdiff(parts, "release")
stopifnot("unknown part; see the head of this script" = parts %in% names(all_parts))
for (part in if (length(parts)) parts else names(all_parts)) {
  all_parts[[part]](shared())
  unlink(scratch(c("genome", "cache", "out")), recursive = TRUE)
  cat("\n")
}
