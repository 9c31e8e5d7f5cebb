// The quick plan's grid: it grows on demand and takes a block pasted from a spreadsheet.
(() => {
  const table = document.getElementById("quick-grid");
  const head = table.tHead.rows[0];
  const body = table.tBodies[0];
  const FIRST_WEEK = 2;
  const DOTTED_DATE = /\.\s?\d\d?\./;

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
      head.appendChild(emptyCopy(head.lastElementChild)).textContent = table.dataset.week.replace("#", head.cells.length - FIRST_WEEK);
      for (const row of body.rows) row.append(emptyCopy(row.lastElementChild));
    }
    while (body.rows.length < rows) body.append(emptyCopy(body.lastElementChild));
    for (const input of body.querySelectorAll("input")) {
      const cell = input.parentElement;
      input.ariaLabel = `${head.cells[cell.cellIndex].textContent}, ${cell.parentElement.rowIndex}`;
    }
    return true;
  }

  const isFigure = (text) => /^[-–−]?[\d\s.,']*$/.test(text) && !DOTTED_DATE.test(text);
  const says = (text, word) => new RegExp(`(^|\\s)${word}(\\s|:|$)`, "i").test(text ?? "");
  const isTotal = (text) => text?.toLowerCase().replace(/^grand |s?:?$/g, "") === table.dataset.total.toLowerCase();

  // Headers are words, dates, or week numbers that count up.
  function isHeader([corner, ...cells]) {
    const filled = cells.filter(Boolean);
    const weeks = filled.filter(isFigure).map(Number);
    const counts = weeks.length > 2 && weeks.slice(1).every((week, at) => week === weeks[at] + 1 || (weeks[at] % 100 >= 52 && week % 100 === 1));
    return !corner || counts || (filled.length > 0 && weeks.length === 0);
  }

  // A whole table as the grid's rows. A null leaves its cell as it is.
  function asProducts(block) {
    const header = block.length > 1 && isHeader(block[0]) ? block[0] : [];
    const rows = block.slice(header.length ? 1 : 0).filter(([sku]) => !isTotal(sku));
    const stock = header.findIndex((text, at) => at > 0 && says(text, table.dataset.stock));
    const described = rows.every((row) => /\p{L}{2}/u.test(row[1] ?? "") || row[1] === "") && rows.some((row) => row[1]);
    const isWeek = (_text, at) => at > (described ? 1 : 0) && at !== stock && !isTotal(header[at]);
    document.getElementById("left-out").hidden = rows.length === block.length && !described;
    return rows.map((row) => [row[0], row[stock] ?? null, ...row.filter(isWeek)]);
  }

  table.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    const cell = event.target.closest("td");
    if (!cell || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const pasted = text.split(/\r?\n/).map((line) => line.split("\t").map((value) => value.trim()));
    const [top, left] = [cell.parentElement.sectionRowIndex, cell.cellIndex];
    const block = left === 0 ? asProducts(pasted) : pasted;
    if (!grow(top + block.length, left + Math.max(...block.map((line) => line.length)))) return;
    block.forEach((line, row) => {
      line.forEach((value, offset) => {
        if (value !== null) body.rows[top + row].cells[left + offset].firstElementChild.value = value;
      });
    });
  });

  document.getElementById("add-product").addEventListener("click", () => grow(body.rows.length + 1, 0));
  document.getElementById("add-week").addEventListener("click", () => grow(0, head.cells.length + 1));
  grow(0, 0);
})();
