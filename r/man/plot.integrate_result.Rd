\name{plot.integrate_result}
\alias{plot.integrate_result}
\title{Draw a result}
\description{
Draws one of a result's tables with base graphics. The report has more figures; see \code{\link{open_report}}.
}
\usage{
\method{plot}{integrate_result}(x, which = NULL, ...)
}
\arguments{
\item{x}{An \link{integrate_result}.}
\item{which}{The figure. The default is the first of these that the result has a table for.
  \describe{
  \item{\code{"survival"}}{Kaplan-Meier curves of the risk groups, out of sample.}
  \item{\code{"imputation"}}{The accuracy of each imputed feature.}
  \item{\code{"prediction"}}{Each model's C.}
  \item{\code{"roc"}}{The saved model's ROC curve at each horizon.}
  \item{\code{"calibration"}}{Observed against predicted survival.}
  \item{\code{"hazard_ratios"}}{The terms of the paper's Cox model.}
  \item{\code{"signature"}}{The signature's weights, up to the 30 largest.}
  \item{\code{"associations"}}{A volcano plot of the features.}
  \item{\code{"risk"}}{Each patient's risk, in order.}
  }}
\item{\dots}{Arguments for \code{\link[graphics]{plot.default}}, such as \code{main}, \code{xlim} and \code{col}.}
}
\value{The rows that were drawn, invisibly.}
\examples{
if (!is.null(integrate_program(required = FALSE))) {
  result <- integrate_studies(demo_studies()[c(1, 4)], survival = list(),
    clinical = list(unit = "days"))
  plot(result)
  plot(result, "prediction")
}
}
