// Makes the forecast's table behave like a spreadsheet, and sends only the cells that were changed.
(() => {
  const form = document.querySelector("[data-grid]");
  if (!form) return;
  const rows = [...form.querySelectorAll("tbody tr")].map((row) => [...row.querySelectorAll("input")]);
  const cells = rows.flat();
  // After a refused save, a cell's default value is what was typed and not what is stored.
  const refused = new Set(cells.filter((cell) => "unsaved" in cell.dataset));
  const changed = (cell) => refused.has(cell) || cell.value !== cell.defaultValue;
  const mark = (cell) => cell.toggleAttribute("data-unsaved", changed(cell));
  let saving = false;

  function placeOf(cell) {
    const row = rows.findIndex((inputs) => inputs.includes(cell));
    return [row, rows[row]?.indexOf(cell)];
  }

  form.addEventListener("input", (event) => mark(event.target));
  form.addEventListener("focusin", (event) => event.target.select?.());

  form.addEventListener("keydown", (event) => {
    const cell = event.target;
    const [row, column] = placeOf(cell);
    if (row < 0 || event.shiftKey || event.altKey) return;
    const target = {
      ArrowUp: rows[row - 1]?.[column],
      ArrowDown: rows[row + 1]?.[column],
      ArrowLeft: cell.selectionStart === 0 && rows[row][column - 1],
      ArrowRight: cell.selectionEnd === cell.value.length && rows[row][column + 1],
    }[event.key];
    if (!target) return;
    event.preventDefault();
    target.focus();
  });

  form.addEventListener("paste", (event) => {
    const [row, column] = placeOf(event.target);
    const block = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    if (row < 0 || block.flat().length < 2) return;
    event.preventDefault();
    const fits = block.every((line, down) => rows[row + down]?.[column + line.length - 1]);
    form.querySelector("[data-overflow]").hidden = fits;
    if (!fits) return;
    block.forEach((line, down) => line.forEach((text, across) => {
      const cell = rows[row + down][column + across];
      cell.value = text.trim();
      mark(cell);
    }));
  });

  form.addEventListener("formdata", (event) => {
    for (const cell of cells) if (!changed(cell)) event.formData.delete(cell.name);
  });
  form.addEventListener("submit", () => { saving = true; });
  addEventListener("pageshow", () => { saving = false; });
  addEventListener("beforeunload", (event) => {
    if (!saving && cells.some(changed)) event.preventDefault();
  });
})();
