// Clicks in the picture of the sheet fill the boxes above it, which can also be typed into.
(() => {
  const NAMES = ["figures", "names", "periods"];
  const box = (name) => document.querySelector(`#pointing input[name="${name}"]`);
  const letterOf = (column) => String.fromCharCode(64 + column);
  const columnOf = (letters) => [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
  let chosen = "figures";

  // Rows and columns count from 1, as the table's own do after its headers.
  function figures() {
    const found = /^([A-Z]+)(\d+):([A-Z]*)(\d*)$/.exec(box("figures").value.trim().toUpperCase());
    if (!found) return null;
    const right = found[3] ? columnOf(found[3]) : Infinity;
    const bottom = found[4] ? Number(found[4]) : Infinity;
    return { left: columnOf(found[1]), top: Number(found[2]), right, bottom };
  }

  function paint() {
    if (!box("figures")) return;
    const range = figures();
    for (const cell of document.querySelectorAll("#pointing tbody td")) {
      const row = cell.parentElement.rowIndex;
      const column = cell.cellIndex;
      const inRows = range && row >= range.top && row <= range.bottom;
      const inColumns = range && column >= range.left && column <= range.right;
      const marks = (name) => {
        const line = box(name)?.value.trim().toUpperCase();
        return (inRows && line === letterOf(column)) || (inColumns && line === String(row));
      };
      cell.className = NAMES.slice(1).find(marks) ?? (inRows && inColumns ? "figure" : "");
    }
    for (const name of NAMES) box(name)?.classList.toggle("chosen", name === chosen);
  }

  function point(row, column) {
    const range = figures();
    if (chosen !== "figures") {
      // A cell above or below the figures stands for its row, and one beside them for its column.
      const isRow = column === 0 || (row > 0 && range && (row < range.top || row > range.bottom));
      box(chosen).value = isRow ? row : letterOf(column);
      chosen = "periods";
    } else if (row && column) {
      const ends = range && range.right === Infinity && row >= range.top && column >= range.left;
      const cell = letterOf(column) + row;
      box("figures").value = ends ? `${letterOf(range.left)}${range.top}:${cell}` : `${cell}:`;
    }
  }

  document.addEventListener("focusin", ({ target }) => {
    if (target.closest("#pointing") && NAMES.includes(target.name)) chosen = target.name;
    paint();
  });
  document.addEventListener("click", ({ target }) => {
    const cell = target.closest("#pointing :is(td, th)");
    if (cell && (cell.cellIndex || cell.parentElement.rowIndex)) point(cell.parentElement.rowIndex, cell.cellIndex);
    paint();
  });
  for (const type of ["input", "htmx:afterSettle"]) document.addEventListener(type, paint);
  paint();
})();
