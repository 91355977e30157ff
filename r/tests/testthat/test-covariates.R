test_that("a factor of numbers is categorical, however it is named", {
  studies <- with_site(factor(1:3))
  for (covariates in list("site", list(list(name = "site")), list(name = "site", type = "auto"), ~ site)) {
    expect_identical(terms_for(studies, covariates), c("site=2", "site=3"))
  }
  expect_identical(terms_for(studies, "Site"), c("Site=2", "Site=3"))
  expect_identical(terms_for(studies, "place", clinical = list(columns = c(place = "site"))), c("place=2", "place=3"))
  expect_identical(terms_for(studies, list(list(name = "site", reference = 2))), c("site=1", "site=3"))
  expect_length(terms_for(studies, list(list(name = "site", type = "numeric"))), 0)
})

test_that("a factor's first level is the reference, in any locale", {
  for (levels in list(c("ER-", "ER+"), c("ER+", "ER-"), c("10", "9"), c("B", "a"), c("a_b", "a1"), c("<60", "60+"))) {
    expect_identical(terms_for(with_site(factor(levels, levels)), "site"), paste0("site=", levels[2]))
  }
  expect_identical(terms_for(with_site(factor(c("mid", "high"), c("low", "mid", "high"))), "site"), "site=high")
  recode <- list(site = c("1" = "male", "2" = "female"))
  expect_identical(terms_for(with_site(factor(1:2)), "site", clinical = list(recode = recode)), "site=female")
})

test_that("a formula gives coxph's model, and predict works its terms out again", {
  studies <- small_studies()
  terms <- c("log(age)", "I(age > 60)", "relevel(factor(stage), \"II\")")
  result <- analyse(studies, reformulate(terms))
  expect_equal(as_coxph_names(coef(result)), as_coxph_names(coef(coxph_of(result, studies, terms))), tolerance = 1e-6)
  again <- predict_again(result, studies$C$mrna, covariates = studies$C$clinical, type = "lp")
  expect_equal(again, predict(result)[names(again)], tolerance = 1e-10)
  expect_identical(findings(analyse(studies, list(covariates = ~ age + stage))),
                   findings(analyse(studies, list(covariates = c("age", "stage")))))
  expect_identical(findings(analyse(studies, ~ 1)), findings(analyse(studies)))
})

test_that("a formula's left side is the outcome", {
  skip_if_not_installed("survival")
  studies <- with_columns(function(table) {
    with(table, data.frame(sample, age, fu_years = os_days / 365.25, s = event + 1))
  })
  expected <- analyse(survival = ~ age)$scores
  expect_equal(analyse(studies, Surv(fu_years, s) ~ age)$scores, expected)
  expect_equal(analyse(studies, Surv(fu_years * 12, s == 2) ~ age, clinical = list(unit = "months"))$scores, expected)
  expect_fault(analyse(survival = Surv(pfi_t, pfi) ~ age), "studies$A$clinical has no column for Surv(pfi_t, pfi)")
})

test_that("a formula that would mean something else than in coxph is refused", {
  expect_fault(analyse(survival = ~ age * stage), "age:stage is an interaction")
  expect_fault(analyse(survival = ~ age + strata(stage)), "strata() is not modelled")
  expect_fault(analyse(survival = ~ .), "name each covariate")
  for (term in c("scale(age)", "poly(age, 2)", "I(age > median(age))", "cut(age, 3)", "I(age/max(age))")) {
    expect_fault(analyse(survival = reformulate(term)), paste(term, "is not one value from each patient's own row"))
  }
  expect_fault(analyse(survival = ~ log(event)), "log(event) is not finite")
  expect_fault(analyse(survival = ~ log(age), clinical = list(divide = list(age = 12))), "do not reach age")
})

test_that("a Surv object's events stay events, whatever its columns are called", {
  skip_if_not_installed("survival")
  studies <- with_columns(function(table) {
    with(table, data.frame(sample, is_alive = survival::Surv(os_days, event), PFI.time = os_days, PFI = event))
  })
  expected <- analyse()$scores
  expect_identical(analyse(studies, clinical = list(unit = "days"))$scores, expected)
  expect_identical(analyse(studies, Surv(PFI.time, PFI) ~ 1, clinical = list(unit = "days"))$scores, expected)
})
