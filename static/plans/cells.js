// The weekly table as a spreadsheet: a cursor, a range chosen with Shift or the mouse, and copying to Excel.
window.cells = (() => {
  const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-15, 0], PageDown: [15, 0], Home: [0, -Infinity], End: [0, Infinity] };
  let anchor, cursor, dragging;

  const cellOf = (element) => element.closest?.(".scroll > [role=grid] :is(td, th)");
  const placeOf = (cell) => [cell.parentElement.rowIndex, cell.cellIndex];
  const clamp = (index, items) => items[Math.max(0, Math.min(index, items.length - 1))];
  const between = (items, one, other) => [...items].slice(Math.min(one, other), Math.max(one, other) + 1);

  // The chosen cells, row by row.
  function range() {
    if (!cursor?.isConnected) return [];
    const [from, to] = [anchor, cursor].map(placeOf);
    return between(cursor.closest("table").rows, from[0], to[0]).map((row) => between(row.cells, from[1], to[1]));
  }

  function choose(cell, extend = false) {
    const table = cell.closest("table");
    for (const old of table.querySelectorAll("[aria-selected]")) old.removeAttribute("aria-selected");
    for (const old of table.querySelectorAll("[tabindex='0']")) old.tabIndex = -1;
    if (!extend || !anchor?.isConnected) anchor = cell;
    cursor = cell;
    for (const chosen of range().flat()) chosen.setAttribute("aria-selected", "true");
    cell.tabIndex = 0;
    cell.focus({ preventScroll: true });
    if (cell.cellIndex > 0 && !cell.closest("thead")) cell.scrollIntoView({ block: "nearest", inline: "nearest" });
    else cell.focus();
  }

  function move(down, across, extend = false) {
    const [row, column] = placeOf(cursor);
    // A line's heading has no cells of its own, and a narrow screen hides the totals.
    const rows = [...cursor.closest("table").rows].filter((each) => !each.matches(".group") || each.rowIndex === row);
    const target = clamp(rows.indexOf(cursor.parentElement) + down, rows);
    const shown = [...target.cells].filter((cell) => cell.offsetWidth > 0);
    choose(clamp(shown.indexOf(clamp(column, target.cells)) + across, shown), extend);
  }

  // As a spreadsheet reads it: every digit, no thousands mark, and no text that it would take for a formula.
  function valueOf(cell) {
    const text = (cell.dataset.value ?? cell.firstChild?.textContent ?? "").trim().replace(/\s*[\t\r\n]\s*/g, " ");
    if (cell.tagName === "TH") return /^'*\s*[=+\-@]/.test(text) ? `'${text}` : text.replace(/^"/, "'\"");
    return "value" in cell.dataset ? text : text.replaceAll(cell.closest("table").dataset.thousands, "");
  }

  function enter() {
    for (const table of document.querySelectorAll(".scroll > [role=grid]")) {
      const first = table.querySelector("tr[data-row] > td:not(.sum)");
      if (first && !table.querySelector("[tabindex='0']")) first.tabIndex = 0;
    }
  }

  document.addEventListener("focusin", ({ target }) => target === cellOf(target) && target !== cursor && choose(target));
  document.addEventListener("mousedown", (event) => {
    const cell = cellOf(event.target);
    if (!cell || event.button !== 0 || event.target.closest("a, input")) return;
    event.preventDefault();
    dragging = true;
    getSelection().removeAllRanges();
    choose(cell, event.shiftKey);
  });
  document.addEventListener("mouseover", ({ target }) => dragging && cellOf(target) && choose(cellOf(target), true));
  document.addEventListener("mouseup", () => (dragging = false));
  document.addEventListener("keydown", (event) => {
    if (event.target !== cursor || event.altKey) return;
    const far = event.ctrlKey || event.metaKey;
    if (event.key in STEPS) move(...STEPS[event.key].map((step) => (far && step ? step * Infinity : step)), event.shiftKey);
    else if (event.key === "Enter" && cursor.querySelector("a")) cursor.querySelector("a").click();
    else if (far && event.key === "a") {
      move(-Infinity, -Infinity);
      move(Infinity, Infinity, true);
    } else return;
    event.preventDefault();
  });
  document.addEventListener("copy", (event) => {
    if (document.activeElement !== cursor) return;
    event.preventDefault();
    event.clipboardData.setData("text/plain", range().map((row) => `${row.map(valueOf).join("\t")}\r\n`).join(""));
  });
  document.addEventListener("htmx:afterSettle", enter);
  enter();

  return { range, choose, move, valueOf, current: () => (document.activeElement === cursor ? cursor : null) };
})();
