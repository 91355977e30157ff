\name{integrate_result}
\alias{integrate_result}
\alias{read_results}
\alias{print.integrate_result}
\alias{summary.integrate_result}
\alias{integrated_data}
\alias{open_report}
\title{The result of an analysis}
\description{
A result is a list. It also carries the model and the report, and refers to no file, so it can be kept with
\code{\link{saveRDS}}. \code{print} gives the answer in a few sentences, and \code{summary} all that the
program printed. \code{read_results} makes a result of an output folder, such as one from the command line.
}
\usage{
integrated_data(result, as = c("matrices", "MultiAssayExperiment"))

open_report(result, file = tempfile("report-", fileext = ".html"),
  browse = interactive())

read_results(folder)

\method{print}{integrate_result}(x, ...)

\method{summary}{integrate_result}(object, ...)
}
\arguments{
\item{result, x, object}{A result.}
\item{as}{The form in which to give the data.}
\item{file}{Where to write the report, a page that works offline.}
\item{browse}{Whether to open it in the browser.}
\item{folder}{The output folder of a run.}
\item{\dots}{Not used.}
}
\section{Elements}{
\describe{
\item{\code{signature}, \code{auc}, \code{associations}, \code{prediction}, \code{imputation} and so on}{Each table that the program
  wrote, as a data frame under its file's name. The program's \file{docs/outputs.md} describes the columns.}
\item{\code{imputed}}{The imputed matrices on the centred scale, by cohort and then by assay.}
\item{\code{integrated}}{The \code{assays} that \code{integrated_data} gives, and a data frame of their
  \code{samples}: study, outcome, covariates, and which assays were imputed.}
\item{\code{compare}}{The tables of each method in \code{impute$compare}.}
\item{\code{summary}}{The answer, the warnings, the settings and the program's version.}
}
}
\value{
\code{integrated_data} gives a list with one matrix for each assay, with features in rows and the samples of all
studies in columns, measured where measured and otherwise imputed; or those matrices and the table of samples
as a \code{MultiAssayExperiment}, whose primary ids are the patients, so that it joins your own. An id that two studies
use becomes \code{STUDY:ID}. \code{open_report} gives the path of the page, invisibly.
}
\examples{
if (!is.null(integrate_program(required = FALSE))) {
  result <- integrate_studies(demo_studies()[c(1, 4)], clinical = list(unit = "days"))
  result$imputation
  str(integrated_data(result))
  open_report(result)
}
}
