// The quick plan's grid: it grows on demand and takes a block pasted from a spreadsheet.
(() => {
  const table = document.getElementById("quick-grid");
  const head = table.tHead.rows[0];
  const body = table.tBodies[0];
  const FIRST_WEEK = 2;

  function emptyCopy(element) {
    const copy = element.cloneNode(true);
    for (const error of copy.querySelectorAll(".errorlist")) error.remove();
    for (const input of copy.querySelectorAll("input")) {
      input.value = "";
      input.removeAttribute("aria-invalid");
    }
    return copy;
  }

  function grow(rows, columns) {
    const fits = rows <= Number(table.dataset.products) && columns - FIRST_WEEK <= Number(table.dataset.weeks);
    document.getElementById("too-large").hidden = fits;
    if (!fits) return false;
    while (head.cells.length < columns) {
      head.appendChild(emptyCopy(head.lastElementChild)).textContent = `${table.dataset.week} ${head.cells.length - FIRST_WEEK}`;
      for (const row of body.rows) row.append(emptyCopy(row.lastElementChild));
    }
    while (body.rows.length < rows) body.append(emptyCopy(body.lastElementChild));
    for (const input of body.querySelectorAll("input")) {
      const cell = input.parentElement;
      input.ariaLabel = `${head.cells[cell.cellIndex].textContent}, ${cell.parentElement.rowIndex}`;
    }
    return true;
  }

  table.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    const cell = event.target.closest("td");
    if (!cell || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const block = text.split(/\r?\n/).map((line) => line.split("\t"));
    const top = cell.parentElement.sectionRowIndex;
    const column = (offset) => (cell.cellIndex === 0 && offset > 0 ? offset + 1 : cell.cellIndex + offset);
    if (!grow(top + block.length, column(Math.max(...block.map((line) => line.length)) - 1) + 1)) return;
    block.forEach((line, row) => {
      line.forEach((value, offset) => {
        body.rows[top + row].cells[column(offset)].firstElementChild.value = value.trim();
      });
    });
  });

  document.getElementById("add-product").addEventListener("click", () => grow(body.rows.length + 1, 0));
  document.getElementById("add-week").addEventListener("click", () => grow(0, head.cells.length + 1));
  grow(0, 0);
})();
