# Matrices travel as Arrow: a column of row ids, then a column of doubles for each sample. That is
# R's own layout, so it is exact and takes no time, where text takes two seconds a million cells.
# Field numbers and codes are those of the format's Message.fbs, Schema.fbs and File.fbs.

arrow_message <- function(kind, header, body_size) {
  version_5 <- int16(4)
  bytes <- flat_buffer(flat_table(version_5, as.raw(kind), header, int64(body_size)))
  c(int32(c(-1, length(bytes))), bytes)
}

arrow_schema <- function(samples) {
  field <- function(name, code, type) flat_table(flat_string(name), as.raw(1), as.raw(code), type)
  double <- flat_table(int16(2))
  fields <- c(list(field("feature", 5, flat_table(NULL))), lapply(samples, field, 3, double))
  # This key tells the program that it need not guess which columns are samples.
  verbatim <- flat_table(flat_string("integrate.matrix"), flat_string("1"))
  arrow_message(1, flat_table(NULL, flat_references(fields), flat_references(list(verbatim))), 0)
}

write_batch <- function(values, connection) {
  ids <- enc2utf8(rownames(values))
  ids[is.na(ids)] <- "" # as after a look-up of symbols; the program lists these rows as set aside
  text <- list(int32(c(0, cumsum(nchar(ids, "bytes")))), charToRaw(paste(ids, collapse = "")))
  # Every column starts with an empty bitmap of nulls, since NA is written as NaN.
  sizes <- c(0, lengths(text), rep(c(0, 8 * nrow(values)), ncol(values)))
  spans <- 8 * ceiling(sizes / 8)
  nodes <- flat_vector(rep(int64(c(nrow(values), 0)), ncol(values) + 1), ncol(values) + 1)
  buffers <- flat_vector(int64(c(rbind(cumsum(spans) - spans, sizes))), length(sizes))
  header <- arrow_message(3, flat_table(int64(nrow(values)), nodes, buffers), sum(spans))
  writeBin(c(header, unlist(lapply(text, padded))), connection)
  writeBin(as.double(values), connection, endian = "little")
}

write_arrow <- function(values, path, batch_cells = 4e6) {
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeBin(arrow_schema(enc2utf8(colnames(values))), connection)
  rows <- seq_len(nrow(values))
  for (batch in split(rows, as.integer((rows - 1) %/% max(64, batch_cells %/% ncol(values))))) {
    write_batch(as.matrix(values[batch, , drop = FALSE]), connection)
  }
  writeBin(int32(c(-1, 0)), connection)
}

# Reads a matrix as the program writes it: an uncompressed file of the form above.
read_arrow <- function(path) {
  connection <- file(path, "rb")
  on.exit(close(connection))
  read_at <- function(start, size) {
    seek(connection, start)
    readBin(connection, raw(), size)
  }
  end <- file.size(path) - 10
  last <- read_at(max(0, end), 10)
  if (!identical(last[5:10], charToRaw("ARROW1"))) fail(path, " is not a whole Arrow file; run the analysis again")
  footer <- read_at(end - number_at(last, 0, 4), number_at(last, 0, 4))
  root <- follow(footer, 0)
  fields <- follow(footer, elements_at(footer, follow(footer, field_at(footer, root, 1)), 1, 4))
  titles <- follow(footer, field_at(footer, fields[-1], 0))
  batches <- lapply(elements_at(footer, root, 3, 24), function(block) {
    header <- read_at(number_at(footer, block, 8), number_at(footer, block + 8, 4))[-(1:8)]
    read_batch(header, readBin(connection, raw(), number_at(footer, block + 16, 8)))
  })
  values <- do.call(rbind, c(list(matrix(0, 0, length(titles))), batches))
  colnames(values) <- strings_at(footer, titles + 4, number_at(footer, titles, 4))
  values
}

read_batch <- function(header, body) {
  batch <- follow(header, field_at(header, follow(header, 0), 2))
  nodes <- elements_at(header, batch, 1, 16)
  rows <- number_at(header, nodes[1], 8)
  nulls <- number_at(header, nodes[-1] + 8, 8)
  starts <- number_at(header, elements_at(header, batch, 2, 16), 8)
  ends <- number_at(body, starts[2] + 4 * (0:rows), 4)
  numbers <- readBin(body, double(), length(body) / 8, endian = "little") # each buffer starts at a multiple of 8
  values <- vapply(seq_along(nulls), function(j) {
    column <- numbers[starts[2 * j + 3] / 8 + seq_len(rows)]
    if (nulls[j] > 0) column[!as.logical(rawToBits(body[starts[2 * j + 2] + seq_len(ceiling(rows / 8))]))[1:rows]] <- NA
    column
  }, numeric(rows))
  matrix(values, rows, dimnames = list(strings_at(body, starts[3] + ends[-(rows + 1)], diff(ends)), NULL))
}
