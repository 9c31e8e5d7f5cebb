// Editing a plan by hand. The edits live in two hidden fields, so they outlast searching and paging.
(() => {
  const form = document.getElementById("edits");
  const edits = new Map(Object.entries(stored("edits") ?? {}));
  const locks = new Set(stored("locks") ?? []);
  const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  const plannedSums = new WeakMap();
  let broken = {};
  let unsaved = "unsaved" in form.dataset;
  let chosen, asking, timer, sent;

  function stored(name) {
    try {
      return JSON.parse(form.elements[name].value);
    } catch {
      return null;
    }
  }

  const keyOf = (input) => input.id.slice("cell-".length);
  const inputOf = (key) => document.getElementById(`cell-${key}`);
  const isCell = (element) => element.matches?.(".editable input");

  function paint(input) {
    const key = keyOf(input);
    const cell = input.parentElement;
    const locked = locks.has(key) || Number(key.split("-")[1]) < Number(form.elements.first_weeks.value);
    cell.classList.toggle("changed", edits.has(key));
    cell.classList.toggle("locked", locked);
    cell.classList.toggle("broken", key in broken);
    input.title = broken[key] ?? (locked ? form.dataset.locked : "");
    input.ariaInvalid = key in broken ? "true" : null;
  }

  function paintAll() {
    document.querySelectorAll(".editable input").forEach(paint);
  }

  function store() {
    form.elements.edits.value = JSON.stringify(Object.fromEntries(edits));
    form.elements.locks.value = JSON.stringify([...locks]);
  }

  function record(input) {
    const key = keyOf(input);
    const text = input.value.trim();
    if ((text || "0") !== (input.defaultValue || "0")) {
      edits.set(key, text);
      locks.add(key);
    } else if (edits.delete(key)) locks.delete(key);
    unsaved = true;
    paint(input);
  }

  function previewSoon() {
    store();
    clearTimeout(timer);
    timer = setTimeout(preview, 30);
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

  // The server has escaped all text in `outcome` and `loads`.
  function show(answer) {
    const marked = Object.keys({ ...broken, ...answer.broken });
    broken = answer.broken;
    marked.map(inputOf).filter(Boolean).forEach(paint);
    document.getElementById("outcome").innerHTML = answer.outcome;
    for (const row of document.querySelectorAll(".editable tr[data-line]")) row.outerHTML = answer.loads[row.dataset.line];
    for (const row of document.querySelectorAll(".editable tr[data-row]")) {
      const cells = [...row.querySelectorAll(".sum")];
      if (!plannedSums.has(row)) plannedSums.set(row, cells.map((cell) => cell.textContent));
      (answer.sums[row.dataset.row] ?? plannedSums.get(row)).forEach((text, index) => {
        if (cells[index].textContent !== text) cells[index].textContent = text;
      });
    }
  }

  function restore() {
    for (const [key, text] of edits) if (inputOf(key)) inputOf(key).value = text;
    paintAll();
    preview();
  }

  function neighbour(input, down, across) {
    const row = input.closest("tr");
    return row.parentElement.rows[row.sectionRowIndex + down]?.cells[input.parentElement.cellIndex + across]?.querySelector("input");
  }

  function toggleLock(input) {
    if (!locks.delete(keyOf(input))) locks.add(keyOf(input));
    unsaved = true;
    store();
    paint(input);
    input.focus();
  }

  function leavesCell(input, key) {
    if (input.selectionEnd - input.selectionStart === input.value.length) return true;
    if (key === "ArrowLeft") return input.selectionEnd === 0;
    return key !== "ArrowRight" || input.selectionStart === input.value.length;
  }

  document.addEventListener("input", (event) => {
    if (event.target === form.elements.first_weeks) paintAll();
    if (!isCell(event.target)) return;
    record(event.target);
    previewSoon();
  });
  document.addEventListener("focusin", (event) => {
    if (isCell(event.target)) (chosen = event.target).select();
  });
  document.addEventListener("keydown", (event) => {
    const input = event.target;
    if (input === form.elements.first_weeks && event.key === "Enter") {
      event.preventDefault();
      form.requestSubmit(form.elements.optimize);
    }
    if (!isCell(input) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key.toLowerCase() === "l") {
      event.preventDefault();
      toggleLock(input);
    } else if (event.key in MOVES && !event.shiftKey && leavesCell(input, event.key)) {
      event.preventDefault();
      neighbour(input, ...MOVES[event.key])?.focus();
    }
  });
  // A block from a spreadsheet fills the cells from here on.
  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (!isCell(event.target) || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const block = text.split(/\r?\n/).flatMap((line, down) => line.split("\t").map((value, across) => [neighbour(event.target, down, across), value]));
    if (block.some(([input]) => !input)) return alert(form.dataset.tooLarge);
    for (const [input, value] of block) {
      input.value = value;
      record(input);
    }
    previewSoon();
  });
  document.getElementById("lock").addEventListener("click", () => chosen?.isConnected && toggleLock(chosen));
  document.addEventListener("htmx:afterSettle", restore);
  // A double click must not save two plans.
  form.addEventListener("submit", (event) => {
    if (sent) event.preventDefault();
    [sent, unsaved] = [true, false];
  });
  addEventListener("pageshow", () => (sent = false));
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
  restore();
})();
