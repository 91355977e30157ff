\name{demo_studies}
\alias{demo_studies}
\title{Four synthetic studies}
\description{
Gives the studies of \command{integrate demo}. All have genes and outcomes, and the first also has
miRNA and a holdout. Every value is simulated, and times are in days.
}
\usage{
demo_studies(seed = 1)
}
\arguments{
\item{seed}{The seed of the simulation.}
}
\value{A list of studies for \code{\link{integrate_studies}}.}
\examples{
if (!is.null(integrate_program(required = FALSE))) {
  str(demo_studies(), max.level = 2, give.attr = FALSE)
}
}
