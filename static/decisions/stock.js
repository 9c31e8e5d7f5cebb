// The stock table takes what a spreadsheet gives it. A browser would join a pasted column into one number.
(() => {
  const table = document.getElementById("count");
  const boxes = [...table.querySelectorAll("[data-stock]")];

  function refuse(box) {
    box.setCustomValidity(table.dataset.tooLong);
    box.reportValidity();
    box.addEventListener("blur", () => box.setCustomValidity(""), { once: true });
  }

  table.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    const rows = text.split(/\r?\n/);
    const first = boxes.indexOf(event.target);
    if (rows.length === 1 && !text.includes("\t")) return;
    event.preventDefault();
    if (text.includes("\t")) {
      const block = document.getElementById("id_pasted");
      block.value = [block.value.trim(), text].filter(Boolean).join("\n");
      block.focus();
    } else if (first < 0 || first + rows.length > boxes.length) {
      refuse(event.target);
    } else {
      rows.forEach((row, offset) => { boxes[first + offset].value = row.trim(); });
    }
  });

  // The server takes only so many fields, and an empty box says nothing.
  table.closest("form").addEventListener("formdata", ({ formData }) => {
    for (const box of boxes) if (!box.value) formData.delete(box.name);
  });

  // Enter goes down the column, as in a spreadsheet, instead of starting the run.
  table.addEventListener("keydown", (event) => {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || !event.target.matches("input")) return;
    event.preventDefault();
    const next = boxes[boxes.indexOf(event.target.closest("tr").querySelector("[data-stock]")) + step];
    next?.focus();
    next?.select();
  });
})();
