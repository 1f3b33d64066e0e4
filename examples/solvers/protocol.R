# Speaks pyl1's protocol for a solver in R, with or without --batch. `solve` gets the first line's words and the rows,
# and returns the coefficients. An error is a refusal.
serve <- function(solve) {
  input <- file("stdin", "r")
  while (length(first_line <- readLines(input, n = 1)) > 0) {
    words <- strsplit(first_line, " ")[[1]]
    rows <- as.integer(words[3])
    cells <- matrix(scan(input, nlines = rows, quiet = TRUE), nrow = rows, byrow = TRUE)
    tryCatch(
      cat("coef", sprintf("%.17g", solve(words, cells)), "\n"),
      error = function(error) cat("refused:", gsub("\n", " ", conditionMessage(error)), "\n")
    )
    cat("end\n")
    flush(stdout())
  }
}
