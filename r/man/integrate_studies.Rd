\name{integrate_studies}
\alias{integrate_studies}
\alias{integrateomics}
\title{Impute missing assays across studies, and model survival}
\description{
Runs the \command{integrate} program on studies in memory. Each assay that only some studies
measured is learnt from those studies and imputed in the others. With \code{survival}, Cox models
are fitted too, and judged on patients that they have not seen. The studies may also all have the same one
assay. The session's random numbers are neither
used nor changed.
}
\usage{
integrate_studies(studies, impute = list(), survival = NULL, ...,
  assays = list(), clinical = list(), output = NULL, threads = NULL,
  cache = FALSE, verbose = interactive())
}
\arguments{
\item{studies}{A named list of studies; see below.}
\item{impute}{The keys of the config's \code{impute} section, such as \code{list(method = "auto")}.}
\item{survival}{The keys of its \code{survival} section, such as \code{list(covariates = ~ age + stage)}, or
  the formula alone. \code{list()} takes the defaults, and \code{NULL} only imputes.
  \code{model = "signature"} saves a short signature, and \code{horizons = c("1y", "3y")} says when the AUC is taken.
  \code{signatures} is a named list of published ones to judge, each a named vector of weights or a data frame.}
\item{\dots}{Any other top-level key of the config, such as \code{seed}, \code{anchor}, \code{features} or
  \code{outputs}. The program's \file{docs/config.md} lists them all. Where a key takes a file, give its path
  or the data: a data frame, a vector of ids for \code{features}, or a named vector for \code{map},
  \code{aliases} and \code{weights}.}
\item{assays}{Keys for an assay in every study, such as \code{list(mrna = list(log = "none"))}.}
\item{clinical}{Keys for every study's clinical table, such as
  \code{list(time = "os", event = "dead", unit = "months")}.}
\item{output}{A folder in which to keep the program's files too. By default none is kept.}
\item{threads}{How many processors to use; by default all. The results do not depend on it.}
\item{cache}{Whether to use the program's cache, which keeps a copy of the data on disk and makes a
  repeated imputation quick.}
\item{verbose}{Whether to report each stage as a message.}
}
\section{Studies}{
A study is a list with these elements.
\describe{
\item{An element for each assay}{A numeric matrix with features in rows and samples in columns, both named; or a
  data frame or tibble with a column of ids, which is read as a file would be. An \code{ExpressionSet}, a
  \code{SummarizedExperiment}, a \code{DGEList} or an \code{EList} will do. To set keys, write
  \code{list(data = x, log = "none")}; \code{value} chooses among an experiment's matrices.}
\item{\code{clinical}}{Optional. A data frame with outcomes and covariates, and the samples' ids as row names
  or in a column. Usual column names are recognised, as is a \code{Surv} column. Otherwise write
  \code{list(data = x, time = "os", event = "dead", unit = "months")}, or name an \code{endpoint} such as
  \code{"PFI"}. Nested columns are passed over.}
\item{\code{sample_sheet}}{Optional. A data frame of the samples, which needs no outcomes. It says which patient
  each is from and which are normal tissue.}
\item{\code{holdout}}{Optional. The samples whose measured values only judge the imputation: their ids, a
  fraction, or \code{"all"}.}
\item{\code{where}, \code{split_by}, \code{batch}}{Optional. They name columns of either table:
  \code{where = list(stage = c(3, 4), age = list(min = 18))} keeps some samples, \code{split_by = "cancer"} makes a
  study of each value, and \code{batch = "plate"} centres within batches.}
\item{\code{role}}{Optional. \code{"reference"} makes a study, such as a set of other cancers, only teach
  \code{method = "auto"} and the ridge models.}
}
A study may instead be a \code{MultiAssayExperiment}, whose experiments are the assays, or one matrix or
experiment, which is taken for the assay that the other studies share. To add keys, write
\code{list(data = object, holdout = 0.5)}.

The first table of samples that comes with a study's objects is its clinical table, unless you give one. The others
make its sample sheet, unless you give one. \code{clinical = FALSE} leaves them all out, but for a study with
\code{where}, \code{split_by} or \code{batch}, whose sample sheet they then are.
}
\section{Covariates}{
Give their names, or a formula such as \code{Surv(months, status) ~ log(age) + factor(grade)}. The left side is
optional, and gives way to a study's own \code{time}, \code{event} or \code{endpoint}.

A factor is categorical whatever its labels, and its first level is the reference; an ordered factor is treated alike.
A term is worked out in each study's table, and again by \code{predict}, so it must come from the patient's own
row: \code{scale(age)} and \code{poly(age, 2)} are refused, as are interactions and \code{strata()}.
}
\section{Errors and warnings}{
The program's errors and warnings become conditions of class \code{integrate_error} and
\code{integrate_warning}. Their advice is in R's terms, and they name your object, as in \code{studies$A$clinical[13, ]}.
An interrupt stops the program.
}
\value{An \link{integrate_result}.}
\seealso{
\code{\link{predict.integrate_result}}, \code{\link{coef.integrate_result}}, \code{\link{plot.integrate_result}},
\code{\link{integrated_data}}, \code{\link{open_report}}
}
\examples{
if (!is.null(integrate_program(required = FALSE))) {
  studies <- demo_studies()[c("SYN-A", "SYN-D")]
  result <- integrate_studies(studies,
    impute = list(method = "auto"),
    survival = ~ age + stage,
    clinical = list(unit = "days")
  )
  print(result)
  head(result$cox)
}
}
