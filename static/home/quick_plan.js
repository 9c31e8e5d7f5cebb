// The quick plan's grid: it grows on demand and takes a block pasted from a spreadsheet.
(() => {
  const table = document.getElementById("quick-grid");
  const head = table.tHead.rows[0];
  const body = table.tBodies[0];
  const FIRST_WEEK = 2;
  const form = table.closest("form");
  const KEPT = `quick-plan-${table.dataset.plant}`;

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

  const cells = () => [...body.rows].map((row) => [...row.querySelectorAll("input")]);

  function write(block, top, left) {
    const inputs = cells();
    block.forEach((line, row) => line.forEach((value, offset) => (inputs[top + row][left + offset].value = value)));
  }

  const fits = (block, top, left) => grow(top + block.length, left + Math.max(...block.map((line) => line.length)));

  function tell(notes, isRefused) {
    const box = document.getElementById("pasted");
    box.textContent = notes.join(" ");
    box.classList.toggle("bad", isRefused);
    box.hidden = notes.length === 0;
  }

  // The server reads a whole table as it would read a file. It replaces the rows from `top` on.
  async function pasteTable(text, top) {
    const sent = new URLSearchParams({ text });
    for (const hidden of form.querySelectorAll('input[type="hidden"]')) sent.set(hidden.name, hidden.value);
    const response = await fetch(table.dataset.reader, { method: "POST", body: sent }).catch(() => null);
    const answer = response?.ok ? await response.json().catch(() => null) : null;
    tell(answer?.notes ?? [table.dataset.unread], !answer?.rows);
    if (!answer?.rows || !fits(answer.rows, top, 0)) return;
    for (const input of cells().slice(top).flat()) input.value = "";
    write(answer.rows, top, 0);
    if (answer.start) form.elements.start.value = answer.start;
  }

  table.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    const cell = event.target.closest("td");
    if (!cell || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const block = text.split(/\r?\n/).map((line) => line.split("\t").map((value) => value.trim()));
    const [top, left] = [cell.parentElement.sectionRowIndex, cell.cellIndex];
    if (left === 0 && text.includes("\t")) pasteTable(text, top);
    else if (fits(block, top, left)) write(block, top, left);
  });

  // A browser cannot bring back cells that a script added, so the whole form is kept for Back.
  const fields = () => [...form.elements].filter((field) => field.name && field.type !== "hidden" && !table.contains(field));
  const stateOf = (field) => (field.type === "checkbox" ? "checked" : "value");

  window.addEventListener("pagehide", () => {
    const grid = cells().map((row) => row.map((input) => input.value));
    const others = Object.fromEntries(fields().map((field) => [field.name, field[stateOf(field)]]));
    sessionStorage.setItem(KEPT, JSON.stringify({ grid, others }));
  });

  window.addEventListener("pageshow", () => {
    const kept = JSON.parse(sessionStorage.getItem(KEPT));
    const isBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
    if (!kept || !isBack || !fits(kept.grid, 0, 0)) return;
    write(kept.grid, 0, 0);
    for (const field of fields()) field[stateOf(field)] = kept.others[field.name] ?? field[stateOf(field)];
  });

  document.getElementById("add-product").addEventListener("click", () => grow(body.rows.length + 1, 0));
  document.getElementById("add-week").addEventListener("click", () => grow(0, head.cells.length + 1));
  grow(0, 0);
})();
