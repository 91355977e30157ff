library(testthat)
library(integrateomics)

test_check("integrateomics")
