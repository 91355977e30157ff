# As much of FlatBuffers as the headers of an Arrow file need. Positions count from 0.

int16 <- function(x) writeBin(as.integer(x), raw(), size = 2, endian = "little")

int32 <- function(x) writeBin(as.integer(x), raw(), endian = "little")

int64 <- function(x) as.raw(rep(x, each = 8) %/% 256^(0:7) %% 256)

padded <- function(bytes) c(bytes, raw(-length(bytes) %% 8))

# An object is its bytes, a multiple of 8, and the position among them that a reference points to.
flat_object <- function(bytes, entry) list(bytes = padded(bytes), entry = entry)

flat_vector <- function(bytes, count) flat_object(c(raw(4), int32(count), bytes), 4)

flat_string <- function(text) flat_vector(c(charToRaw(text), raw(1)), nchar(text, "bytes"))

flat_references <- function(objects) {
  count <- length(objects)
  bytes <- lapply(objects, `[[`, "bytes")
  starts <- 8 * ceiling(count / 2) + cumsum(lengths(bytes)) - lengths(bytes)
  offsets <- starts + vapply(objects, `[[`, 0, "entry") - 4 * (seq_len(count) - 1)
  flat_vector(c(padded(int32(offsets)), unlist(bytes)), count)
}

# Each field is a scalar's bytes, an object, or NULL, and gets 8 bytes of the table.
flat_table <- function(...) {
  fields <- list(...)
  places <- 8 * seq_along(fields)
  index <- padded(int16(c(4 + 2 * length(fields), 8 + max(places), ifelse(lengths(fields) > 0, places, 0))))
  table <- c(int32(length(index)), raw(4 + max(places)))
  for (k in rev(seq_along(fields))) { # the first field's object ends the table, where flat_named() replaces it
    field <- fields[[k]]
    if (is.list(field)) {
      offset <- length(table) + field$entry - places[k]
      table <- c(table, field$bytes)
      field <- int32(offset)
    }
    table[places[k] + seq_along(field)] <- as.raw(field)
  }
  flat_object(c(index, table), length(index))
}

# A table for each name, which is its first field. The other fields are laid out only once.
flat_named <- function(names, ...) {
  blank <- flat_string("")
  table <- flat_table(blank, ...)
  start <- utils::head(table$bytes, -length(blank$bytes))
  lapply(names, function(name) flat_object(c(start, flat_string(name)$bytes), table$entry))
}

flat_buffer <- function(root) c(int32(8 + root$entry), raw(4), root$bytes)

# Reads an unsigned number of the given size at each position.
number_at <- function(bytes, at, size) {
  digits <- as.numeric(bytes[rep(at, each = size) + seq_len(size)])
  colSums(matrix(digits, size) * 256^(seq_len(size) - 1))
}

follow <- function(bytes, at) at + number_at(bytes, at, 4)

# Where each table keeps its field number n, which must be present.
field_at <- function(bytes, tables, n) {
  back <- number_at(bytes, tables, 4)
  tables + number_at(bytes, tables - (back - 2^32 * (back >= 2^31)) + 4 + 2 * n, 2)
}

# The positions of the elements of the vector in a table's field number n.
elements_at <- function(bytes, table, n, size) {
  vector <- follow(bytes, field_at(bytes, table, n))
  vector + 4 + size * (seq_len(number_at(bytes, vector, 4)) - 1)
}

strings_at <- function(bytes, starts, sizes) {
  ended <- bytes[sequence(sizes + 1, starts + 1)]
  ended[cumsum(sizes + 1)] <- as.raw(0)
  text <- readBin(ended, character(), length(starts))
  Encoding(text) <- "UTF-8"
  text
}
