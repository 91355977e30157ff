"use strict";

// A format is a number of decimals, or "p" for a p-value.
function formatted(value, format = "3") {
  if (value === null) return "–";
  if (format === "p") return value < 0.001 ? value.toExponential(1) : value.toFixed(3);
  return value.toFixed(Number(format)).replace("-", "−");
}

// Makes a table with embedded rows sortable and searchable, a page at a time.
function enliven(box) {
  const data = box.querySelector("script");
  const rows = JSON.parse(data.textContent);
  const formats = data.dataset.formats.match(/\S+/g) ?? []; // of the numeric columns
  const body = box.querySelector("tbody");
  const headers = [...box.querySelectorAll("th")];
  const [search, status, previous, next] = ["input", "output", ".previous", ".next"].map((s) => box.querySelector(s));
  const pageSize = body.rows.length;
  const collator = new Intl.Collator("en", { numeric: true });
  const isNumeric = (column) => headers[column].classList.contains("n");
  const firstNumeric = headers.findIndex((_, column) => isNumeric(column));
  const formatOf = (column) => formats[column - firstNumeric];
  const count = (n) => n.toLocaleString("en");
  let start = 0;

  function show() {
    const wanted = search.value.trim().toLowerCase();
    const found = rows.filter((row) => row.some((value) => typeof value === "string" && value.toLowerCase().includes(wanted)));
    const end = Math.min(start + pageSize, found.length);
    body.replaceChildren();
    for (const row of found.slice(start, end)) {
      const line = body.insertRow();
      row.forEach((value, column) => {
        const cell = line.insertCell();
        cell.className = headers[column].className;
        cell.textContent = isNumeric(column) ? formatted(value, formatOf(column)) : value;
      });
    }
    status.textContent = found.length ? `${count(start + 1)}–${count(end)} of ${count(found.length)}` : "No match";
    previous.disabled = start === 0;
    next.disabled = end === found.length;
  }

  function sortBy(column) {
    const order = headers[column].getAttribute("aria-sort");
    const ascending = order ? order === "descending" : !isNumeric(column) || formatOf(column) === "p";
    const compare = isNumeric(column) ? (a, b) => a - b : collator.compare;
    // Undefined values go last either way.
    rows.sort(({ [column]: a }, { [column]: b }) =>
      a === null || b === null ? (a === null) - (b === null) : compare(a, b) * (ascending ? 1 : -1));
    headers.forEach((header) => header.removeAttribute("aria-sort"));
    headers[column].setAttribute("aria-sort", ascending ? "ascending" : "descending");
    turnTo(0);
  }

  function turnTo(row) {
    start = row;
    show();
  }

  headers.forEach((header, column) => {
    const button = Object.assign(document.createElement("button"), { type: "button", textContent: header.textContent });
    button.addEventListener("click", () => sortBy(column));
    header.replaceChildren(button);
  });
  search.addEventListener("input", () => turnTo(0));
  previous.addEventListener("click", () => turnTo(start - pageSize));
  next.addEventListener("click", () => turnTo(start + pageSize));
  const controls = box.querySelector(".controls");
  box.querySelector(".scroll").before(controls);
  controls.hidden = false;
  box.classList.add("live");
  sortBy(firstNumeric);
}

document.querySelectorAll(".table > script").forEach((data) => enliven(data.parentElement));

// Paper cannot be unfolded.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)));
