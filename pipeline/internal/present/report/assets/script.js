"use strict";

// Makes a table with embedded rows sortable and searchable, a page at a time.
function enliven(box) {
  const rows = JSON.parse(box.querySelector("script").textContent);
  const body = box.querySelector("tbody");
  const headers = [...box.querySelectorAll("th")];
  const [search, status, previous, next] = ["input", "output", ".previous", ".next"].map((s) => box.querySelector(s));
  const pageSize = body.rows.length;
  const collator = new Intl.Collator("en", { numeric: true });
  const isNumeric = (column) => headers[column].classList.contains("n");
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
        cell.textContent = isNumeric(column) ? (value === null ? "–" : value.toFixed(3).replace("-", "−")) : value;
      });
    }
    status.textContent = found.length ? `${count(start + 1)}–${count(end)} of ${count(found.length)}` : "No match";
    previous.disabled = start === 0;
    next.disabled = end === found.length;
  }

  function sortBy(column) {
    const order = headers[column].getAttribute("aria-sort");
    const ascending = order ? order === "descending" : !isNumeric(column);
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
  sortBy(headers.findIndex((_, column) => isNumeric(column)));
}

document.querySelectorAll(".table > script").forEach((data) => enliven(data.parentElement));

// Paper cannot be unfolded.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)));
