# Matrices travel as Arrow: a column of row ids, then a column of doubles for each sample. That is
# R's own layout, so it is exact, where text would take two seconds a million cells.
# Values move a column of a batch at a time: larger pieces cost more in fresh memory than they save in calls.
# Field numbers and codes are those of the format's Message.fbs, Schema.fbs and File.fbs.

arrow_message <- function(kind, header, body_size) {
  version_5 <- int16(4)
  bytes <- flat_buffer(flat_table(version_5, as.raw(kind), header, int64(body_size)))
  c(int32(c(-1, length(bytes))), bytes)
}

# `verbatim` tells the program that the first column is the ids and that all the others are samples.
arrow_schema <- function(names, is_text, verbatim) {
  nullable <- as.raw(1)
  fields <- vector("list", length(names))
  fields[is_text] <- flat_named(names[is_text], nullable, as.raw(5), flat_table(NULL))
  fields[!is_text] <- flat_named(names[!is_text], nullable, as.raw(3), flat_table(int16(2)))
  metadata <- if (verbatim) flat_references(list(flat_table(flat_string("integrate.matrix"), flat_string("1"))))
  arrow_message(1, flat_table(NULL, flat_references(fields), metadata), 0)
}

# The offsets and the bytes of a column of text.
text_buffers <- function(text) {
  text <- enc2utf8(text)
  text[is.na(text)] <- "" # as after a look-up of symbols; the program lists these rows as set aside
  list(int32(c(0, cumsum(nchar(text, "bytes")))), charToRaw(paste(text, collapse = "")))
}

# column(j) gives the batch's part of column j.
write_batch <- function(column, is_text, rows, connection) {
  text <- vector("list", length(is_text))
  text[is_text] <- lapply(lapply(which(is_text), column), text_buffers)
  # Every column starts with an empty bitmap of nulls, since NA is written as NaN.
  sizes <- unlist(lapply(text, function(buffers) c(0, if (is.null(buffers)) 8 * rows else lengths(buffers))))
  spans <- 8 * ceiling(sizes / 8)
  nodes <- flat_vector(rep(int64(c(rows, 0)), length(is_text)), length(is_text))
  buffers <- flat_vector(int64(c(rbind(cumsum(spans) - spans, sizes))), length(sizes))
  writeBin(arrow_message(3, flat_table(int64(rows), nodes, buffers), sum(spans)), connection)
  for (j in seq_along(is_text)) {
    values <- if (is_text[j]) unlist(lapply(text[[j]], padded)) else as.double(column(j))
    writeBin(values, connection, endian = "little")
  }
}

# Makes the function that gives some rows of each column. A matrix's row names are its first column.
columns_of <- function(values, rows) {
  if (is.data.frame(values)) return(function(j) .subset2(values, j)[rows])
  if (!is.matrix(values)) { # a sparse matrix, or one on disk
    return(columns_of(as.matrix(values[rows, , drop = FALSE]), seq_along(rows)))
  }
  function(j) {
    if (j == 1) return(rownames(values)[rows])
    before <- (j - 2) * nrow(values)
    .subset(values, (before + rows[1]):(before + rows[length(rows)]))
  }
}

# Writes a matrix, or a data frame of text and numbers. The program holds one batch at a time.
write_arrow <- function(values, path, batch_cells = 4e6) {
  is_matrix <- !is.data.frame(values)
  names <- enc2utf8(c(if (is_matrix) "feature", colnames(values)))
  is_text <- if (is_matrix) seq_along(names) == 1 else unname(vapply(values, is.character, NA))
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeBin(arrow_schema(names, is_text, verbatim = is_matrix), connection)
  height <- max(64, batch_cells %/% ncol(values))
  for (first in seq(1, nrow(values), by = height)) {
    rows <- first:min(nrow(values), first + height - 1)
    write_batch(columns_of(values, rows), is_text, length(rows), connection)
  }
  writeBin(int32(c(-1, 0)), connection)
}

read_at <- function(connection, start, count, what = raw()) {
  seek(connection, start)
  readBin(connection, what, count, endian = "little")
}

read_footer <- function(connection, path) {
  end <- file.size(path) - 10
  last <- read_at(connection, max(0, end), 10)
  if (!identical(last[5:10], charToRaw("ARROW1"))) fail(path, " is not a whole Arrow file; run the analysis again")
  size <- number_at(last, 0, 4)
  read_at(connection, end - size, size)
}

# Gives a batch's ids, and for each sample its number of nulls and where its bitmap and its values start in the file.
locate_batch <- function(block, footer, connection) {
  start <- number_at(footer, block, 8)
  header_size <- number_at(footer, block + 8, 4)
  header <- read_at(connection, start + 8, header_size - 8)
  batch <- follow(header, field_at(header, follow(header, 0), 2))
  nodes <- elements_at(header, batch, 1, 16)
  rows <- number_at(header, nodes[1], 8)
  buffers <- start + header_size + number_at(header, elements_at(header, batch, 2, 16), 8)
  ends <- read_at(connection, buffers[2], rows + 1, integer())
  text <- read_at(connection, buffers[3], ends[rows + 1])
  samples <- seq_along(nodes[-1])
  list(
    ids = strings_at(text, ends[-(rows + 1)], diff(ends)), nulls = number_at(header, nodes[-1] + 8, 8),
    bitmaps = buffers[2 * samples + 2], values = buffers[2 * samples + 3]
  )
}

read_column <- function(batch, j, connection) {
  rows <- length(batch$ids)
  column <- read_at(connection, batch$values[j], rows, double())
  if (batch$nulls[j] > 0) {
    present <- rawToBits(read_at(connection, batch$bitmaps[j], ceiling(rows / 8)))
    column[present[seq_len(rows)] == 0] <- NA
  }
  column
}

# Reads a matrix as the program writes it: an uncompressed file of the form above.
read_arrow <- function(path) {
  connection <- file(path, "rb")
  on.exit(close(connection))
  footer <- read_footer(connection, path)
  root <- follow(footer, 0)
  fields <- follow(footer, elements_at(footer, follow(footer, field_at(footer, root, 1)), 1, 4))
  titles <- follow(footer, field_at(footer, fields[-1], 0))
  samples <- strings_at(footer, titles + 4, number_at(footer, titles, 4))
  batches <- lapply(elements_at(footer, root, 3, 24), locate_batch, footer, connection)
  ids <- as.character(unlist(lapply(batches, `[[`, "ids")))
  values <- matrix(0, length(ids), length(samples), dimnames = list(ids, samples))
  above <- 0L
  for (batch in batches) {
    rows <- above + seq_along(batch$ids)
    for (j in seq_along(samples)) values[rows, j] <- read_column(batch, j, connection)
    above <- above + length(rows)
  }
  values
}
