# plot() draws a table of the result with base graphics. The report has these figures and more.

# From Okabe and Ito's palette, which the colour-blind can tell apart.
plot_colours <- c("#0072B2", "#E69F00", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#000000")

# More rows than this cannot be read in one figure.
most_rows_drawn <- 30

# Each figure's table and the function that draws it. The default is the first that a result has.
figures <- function() {
  list(
    survival = list(table = "kaplan_meier", draw = draw_survival),
    imputation = list(table = "features", draw = draw_imputation),
    prediction = list(table = "prediction", draw = draw_prediction),
    roc = list(table = "roc", draw = draw_roc),
    calibration = list(table = "calibration", draw = draw_calibration),
    hazard_ratios = list(table = "cox", draw = draw_hazard_ratios),
    signature = list(table = "signature", draw = draw_signature),
    associations = list(table = "associations", draw = draw_associations),
    risk = list(table = "scores", draw = draw_risk)
  )
}

plot.integrate_result <- function(x, which = NULL, ...) {
  possible <- Filter(function(figure) NROW(x[[figure$table]]) > 0, figures())
  if (length(possible) == 0) fail("this result has no table to draw")
  figure <- possible[[one_of(which %||% names(possible)[1], names(possible), "which")]]
  invisible(figure$draw(x[[figure$table]], x, list(...)))
}

# Starts a figure. `style` holds the user's arguments, which override the figure's own.
start_figure <- function(x, y, style, ...) {
  if (!any(is.finite(x)) || !any(is.finite(y))) fail("this figure's table has no values; choose another with which")
  corners <- list(range(x, finite = TRUE), range(y, finite = TRUE))
  do.call(graphics::plot, c(corners, utils::modifyList(list(type = "n", las = 1, bty = "l", ...), style)))
}

colours_for <- function(count, style) rep_len(style[["col"]] %||% plot_colours, count)

# Keeps the rows of a table that are out of sample, if it has any.
honest_rows <- function(table) {
  fit <- c(setdiff(table$fit, "apparent"), "apparent")[1]
  table[table$fit == fit, ]
}

draw_survival <- function(curves, result, style) {
  curves <- honest_rows(curves)
  groups <- split(curves, factor(curves$risk_group, unique(curves$risk_group)))
  start_figure(c(0, max(curves$time)), 0:1, style,
               xlab = "Days", ylab = "Survival", main = sprintf("Survival by risk group (%s)", curves$fit[1]))
  colours <- colours_for(length(groups), style)
  for (k in seq_along(groups)) {
    graphics::lines(c(0, groups[[k]]$time), c(1, groups[[k]]$survival), type = "s", col = colours[k], lwd = 2)
  }
  graphics::legend("bottomleft", paste(names(groups), "risk"), col = colours, lwd = 2, bty = "n")
  curves
}

draw_imputation <- function(features, result, style) {
  groups <- split(features$r2, paste(features$assay, "in", features$cohort))
  groups <- lapply(groups, sort, decreasing = TRUE)
  start_figure(0:1, c(max(-1, min(0, features$r2, na.rm = TRUE)), 1), style,
               xlab = "Share of the features, best first", ylab = expression(R^2), main = "Accuracy of the imputation")
  graphics::abline(h = 0, lty = 3)
  colours <- colours_for(length(groups), style)
  for (k in seq_along(groups)) {
    graphics::lines(seq_along(groups[[k]]) / length(groups[[k]]), groups[[k]], col = colours[k], lwd = 2)
  }
  graphics::legend("topright", names(groups), col = colours, lwd = 2, bty = "n")
  features
}

# A row for each estimate, with its interval and a line at the value that means nothing.
draw_forest <- function(labels, estimate, low, high, null, style, ...) {
  margins <- graphics::par("mai")
  widest <- max(graphics::strwidth(labels, "inches"))
  graphics::par(mai = replace(margins, 2, min(widest + 0.4, graphics::par("fin")[1] / 2)))
  on.exit(graphics::par(mai = margins))
  rows <- rev(seq_along(labels))
  start_figure(range(null, estimate, low, high, finite = TRUE), c(0.5, length(rows) + 0.5), style,
               yaxt = "n", ylab = "", ...)
  graphics::axis(2, rows, labels, las = 1, tick = FALSE, gap.axis = -1)
  graphics::abline(v = null, lty = 3)
  graphics::segments(low, rows, high, rows, col = colours_for(1, style))
  graphics::points(estimate, rows, pch = 19, col = colours_for(1, style))
}

draw_prediction <- function(models, result, style) {
  if (any(models$cohort == "pooled")) models <- models[models$cohort == "pooled", ]
  low <- models[["c_low"]] %||% NA_real_ # an older result has no interval
  draw_forest(models$model, models$c, low, models[["c_high"]] %||% NA_real_, 0.5, style,
              xlab = "Harrell's C, with its 95% interval", main = "Prediction, out of sample")
  models
}

draw_hazard_ratios <- function(cox, result, style) {
  cox <- cox[cox$model == "integrated" & cox$cohort == "all", ]
  draw_forest(cox$term, cox$hr, cox$hr_low, cox$hr_high, 1, style,
              log = "x", xlab = "Hazard ratio, with its 95% interval", main = "The paper's Cox model")
  cox
}

draw_signature <- function(signature, result, style) {
  signature <- signature[utils::head(order(-abs(signature$weight)), most_rows_drawn), ]
  signature <- signature[order(-signature$weight), ]
  draw_forest(terms_of(signature), signature$weight, 0, signature$weight, 0, style,
              xlab = "Weight", main = "The signature")
  signature
}

draw_roc <- function(roc, result, style) {
  roc <- roc[roc$model == c(intersect(saved_name(result), roc$model), roc$model)[1], ]
  curves <- split(roc, roc$horizon)
  start_figure(0:1, 0:1, style,
               xlab = "False positive rate", ylab = "Sensitivity", main = paste("ROC curves of", roc$model[1]))
  graphics::abline(0, 1, lty = 3)
  colours <- colours_for(length(curves), style)
  for (k in seq_along(curves)) {
    graphics::lines(c(0, curves[[k]]$false_positive_rate), c(0, curves[[k]]$sensitivity), col = colours[k], lwd = 2)
  }
  graphics::legend("bottomright", paste(names(curves), "days"), col = colours, lwd = 2, bty = "n")
  roc
}

draw_calibration <- function(bins, result, style) {
  bins <- honest_rows(bins)
  horizons <- split(bins, bins$horizon)
  start_figure(0:1, 0:1, style,
               xlab = "Predicted survival", ylab = "Observed survival", main = sprintf("Calibration (%s)", bins$fit[1]))
  graphics::abline(0, 1, lty = 3)
  colours <- colours_for(length(horizons), style)
  for (k in seq_along(horizons)) {
    graphics::lines(horizons[[k]]$predicted, horizons[[k]]$observed, type = "b", pch = 19, col = colours[k])
  }
  graphics::legend("topleft", paste(names(horizons), "days"), col = colours, pch = 19, bty = "n")
  bins
}

draw_associations <- function(features, result, style) {
  features <- features[!is.na(features$p), ]
  height <- -log10(pmax(features$p, .Machine$double.xmin))
  start_figure(features$log_hr, height, style, xlab = "Log hazard ratio for one SD",
               ylab = expression(-log[10](p)), main = "Associations with survival")
  assays <- unique(features$assay)
  colours <- colours_for(length(assays), style)
  shades <- ifelse(features$q < 0.05, colours[match(features$assay, assays)], "grey")
  graphics::points(features$log_hr, height, pch = 20, col = shades)
  graphics::legend("top", paste0(assays, ", q < 0.05"), col = colours, pch = 20, bty = "n")
  features
}

draw_risk <- function(scores, result, style) {
  scores <- scores[order(scores[["risk"]]), ]
  start_figure(seq_len(nrow(scores)), scores[["risk"]], style,
               xlab = "Patients, by risk", ylab = "Log relative hazard", main = "Risk")
  graphics::points(scores[["risk"]], pch = 20, col = colours_for(1, style))
  scores
}
