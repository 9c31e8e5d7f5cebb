// Editing in the weekly table. The edits live in two hidden fields, so they outlast searching and paging.
(() => {
  const form = document.getElementById("edits");
  if (!form) return;
  const edits = new Map(Object.entries(stored("edits") ?? {}));
  const locks = new Set(stored("locks") ?? []);
  const LEAVING = { Enter: [1, 0], Tab: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  const planned = new WeakMap();
  const undoable = [];
  let broken = {};
  let unsaved = "unsaved" in form.dataset;
  let asking, timer;

  function stored(name) {
    try {
      return JSON.parse(form.elements[name].value);
    } catch {
      return null;
    }
  }

  const keyOf = (cell) => cell.id.slice("cell-".length);
  const cellOf = (key) => document.getElementById(`cell-${key}`);
  const isEditable = (cell) => Boolean(cell?.id.startsWith("cell-"));
  const chosen = () => cells.range().flat().filter(isEditable);

  function asPlanned(cell) {
    if (!planned.has(cell)) planned.set(cell, { value: cells.valueOf(cell), text: cell.textContent, title: cell.matches(".broken") || cell.title === form.dataset.locked ? "" : cell.title });
    return planned.get(cell);
  }

  const isChanged = (cell) => edits.has(keyOf(cell)) && (edits.get(keyOf(cell)) || "0") !== (asPlanned(cell).value || "0");

  function paint(cell) {
    const key = keyOf(cell);
    const original = asPlanned(cell);
    const locked = locks.has(key) || Number(key.split("-")[1]) < Number(form.elements.first_weeks?.value);
    const changed = isChanged(cell);
    if (edits.has(key) && !cell.querySelector("input")) {
      cell.textContent = changed ? edits.get(key) : original.text;
      cell.dataset.value = changed ? edits.get(key) : original.value;
    }
    cell.classList.toggle("changed", changed);
    cell.classList.toggle("locked", locked);
    cell.classList.toggle("broken", key in broken);
    cell.title = broken[key] ?? (original.title || (locked ? form.dataset.locked : ""));
    cell.ariaInvalid = key in broken ? "true" : null;
  }

  function paintAll() {
    document.querySelectorAll(".scroll td[id^=cell-]").forEach(paint);
  }

  // One step that Ctrl+Z takes back.
  function change(act) {
    undoable.push({ edits: new Map(edits), locks: new Set(locks) });
    act();
    changed();
  }

  function changed() {
    unsaved = true;
    form.elements.edits.value = JSON.stringify(Object.fromEntries(edits));
    form.elements.locks.value = JSON.stringify([...locks]);
    document.getElementById("edit-bar").hidden = false;
    clearTimeout(timer);
    timer = setTimeout(preview, 30);
  }

  function undo() {
    const earlier = undoable.pop();
    if (!earlier) return;
    // A cell stays among the edits, so that the server sends its product's figures as they were.
    for (const key of edits.keys()) edits.set(key, earlier.edits.get(key) ?? originals.get(key));
    locks.clear();
    for (const key of earlier.locks) locks.add(key);
    paintAll();
    changed();
  }

  const originals = new Map();

  function write(cell, text) {
    const key = keyOf(cell);
    const wasChanged = isChanged(cell);
    originals.set(key, asPlanned(cell).value);
    edits.set(key, text.trim());
    if (isChanged(cell)) locks.add(key);
    else if (wasChanged) locks.delete(key);
    paint(cell);
  }

  function toggleLocks() {
    const keys = chosen().map(keyOf);
    const lock = keys.some((key) => !locks.has(key));
    if (!keys.length) return;
    change(() => keys.forEach((key) => (lock ? locks.add(key) : locks.delete(key))));
    chosen().forEach(paint);
  }

  // Typing replaces the quantity, and the arrow keys then leave the cell. After F2 they move within the text.
  function open(cell, typed) {
    asPlanned(cell);
    const before = cells.valueOf(cell);
    const input = Object.assign(document.createElement("input"), { value: typed ?? before, inputMode: "decimal" });
    input.ariaLabel = `${cell.parentElement.cells[0].dataset.value}, ${cell.closest("table").rows[0].cells[cell.cellIndex].title}`;
    cell.append(input);
    input.focus();
    input.addEventListener("blur", () => {
      const text = input.value;
      queueMicrotask(() => {
        input.remove();
        if (text !== before) change(() => write(cell, text));
      });
    }, { once: true });
    input.addEventListener("keydown", (event) => {
      const step = LEAVING[event.key];
      if (event.key === "Escape") input.value = before;
      else if (!step || (typed === undefined && /Left|Right/.test(event.key))) return;
      event.preventDefault();
      event.stopPropagation();
      cells.choose(cell);
      if (step) cells.move(...step.map((size) => (event.shiftKey ? -size : size)));
    });
  }

  async function preview() {
    asking?.abort();
    asking = new AbortController();
    const warning = document.getElementById("connection-lost");
    try {
      const response = await fetch(form.dataset.preview, { method: "POST", body: new FormData(form), signal: asking.signal });
      if (!response.ok) throw new Error(response.statusText);
      show(await response.json());
      warning.hidden = true;
    } catch (error) {
      if (error.name !== "AbortError") warning.hidden = false;
    }
  }

  // Cell by cell, so that the cursor stays where it is. The server has escaped all text.
  function refill(row, html, first = 0) {
    const fresh = Object.assign(document.createElement("table"), { innerHTML: html }).rows[0].cells;
    [...fresh].forEach((cell, index) => Object.assign(row.cells[first + index], { innerHTML: cell.innerHTML, className: cell.className, title: cell.title }));
  }

  function show(answer) {
    const marked = Object.keys({ ...broken, ...answer.broken });
    broken = answer.broken;
    marked.map(cellOf).filter(Boolean).forEach(paint);
    document.getElementById("outcome").innerHTML = answer.outcome;
    for (const row of document.querySelectorAll(".scroll tr[data-line]")) refill(row, answer.loads[row.dataset.line]);
    for (const [product, sums] of Object.entries(answer.sums)) {
      document.querySelectorAll(`.scroll tr[data-row="${product}"] .sum`).forEach((cell, index) => (cell.textContent = sums[index]));
      const stock = document.querySelector(`.scroll tr[data-stock="${product}"]`);
      if (stock) refill(stock, answer.stocks[product], Number(stock.closest("table").dataset.fixedColumns));
    }
  }

  function restore() {
    if (edits.size) preview();
    else broken = Object.fromEntries([...document.querySelectorAll(".scroll td.broken[id]")].map((cell) => [keyOf(cell), cell.title]));
    paintAll();
  }

  document.addEventListener("keydown", (event) => {
    const cell = cells.current();
    if (event.target === form.elements.first_weeks && event.key === "Enter") {
      event.preventDefault();
      form.requestSubmit(form.elements.optimize);
    }
    if (!cell || event.altKey || event.defaultPrevented) return;
    if (event.ctrlKey || event.metaKey) return void (event.key === "z" && undo());
    if (/^[lf]$/i.test(event.key)) toggleLocks();
    else if (/^(Delete|Backspace)$/.test(event.key) && chosen().length) change(() => chosen().forEach((each) => write(each, "")));
    else if (!isEditable(cell)) return;
    else if (/^(Enter|F2)$/.test(event.key)) open(cell);
    else if (/^[\d.,]$/.test(event.key)) open(cell, event.key);
    else return;
    event.preventDefault();
  });
  document.addEventListener("dblclick", ({ target }) => isEditable(target) && open(target));
  // A block from a spreadsheet fills the cells from the first chosen one on. One figure fills all the chosen cells.
  document.addEventListener("paste", (event) => {
    if (!cells.current()) return;
    event.preventDefault();
    const lines = event.clipboardData.getData("text").replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    const corner = cells.range()[0][0];
    const rows = corner.closest("table").rows;
    const block = lines.flat().length === 1 && chosen().length
      ? chosen().map((cell) => [cell, lines[0][0]])
      : lines.flatMap((line, down) => line.map((text, across) => [rows[corner.parentElement.rowIndex + down]?.cells[corner.cellIndex + across], text]));
    if (block.some(([cell]) => !cell)) return alert(form.dataset.tooLarge);
    if (block.some(([cell, text]) => !isEditable(cell) && cells.valueOf(cell) !== text.trim())) return alert(form.dataset.readOnly);
    change(() => block.filter(([cell]) => isEditable(cell)).forEach(([cell, text]) => write(cell, text)));
  });
  form.elements.first_weeks?.addEventListener("input", paintAll);
  document.getElementById("lock").addEventListener("click", toggleLocks);
  document.addEventListener("htmx:afterSettle", restore);
  form.addEventListener("submit", () => (unsaved = false));
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
  restore();
})();
