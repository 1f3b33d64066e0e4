# pyl1 check --routine lwmed --level optimal --precision double --batch -- Rscript examples/solvers/matrix_stats.R FALSE
# The argument is weightedMedian's `interpolate`, which is TRUE by default. LWMED's weights count by their magnitude.
source(file.path(dirname(sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))), "protocol.R"))

serve(function(words, cells) {
  if (all(cells[, 2] == 0)) stop("all weights are zero")
  interpolate <- as.logical(commandArgs(trailingOnly = TRUE)[1])
  matrixStats::weightedMedian(cells[, 1], abs(cells[, 2]), interpolate = interpolate)
})
