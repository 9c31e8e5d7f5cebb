// Tables of inputs: rows are added, removed and pasted into, and keep names such as demand-3-mean.
(() => {
  const controls = (row) => [...row.querySelectorAll("input, select")];

  function renumber(table) {
    const rows = [...table.querySelector("tbody").rows];
    rows.forEach((row, index) => {
      row.cells[0].textContent = index + 1;
      row.querySelector("[data-remove-row]").disabled = rows.length === 1;
      for (const control of controls(row)) {
        control.name = control.name.replace(/-\d+-/, `-${index}-`);
        control.id = `id_${control.name}`;
        control.ariaLabel = control.ariaLabel.replace(/\d+/, index + 1);
      }
    });
    table.querySelector("[data-row-count]").value = rows.length;
    table.querySelector("[data-add-row]").disabled = rows.length >= table.dataset.most;
  }

  // A new row starts as a copy of the last, which is usually close to what is wanted.
  function resize(table, wanted) {
    const body = table.querySelector("tbody");
    const count = Math.min(Math.max(Math.round(wanted) || body.rows.length, 1), table.dataset.most);
    while (body.rows.length > count) body.lastElementChild.remove();
    while (body.rows.length < count) {
      const last = body.lastElementChild;
      const copy = body.appendChild(last.cloneNode(true));
      for (const error of copy.querySelectorAll(".errorlist")) error.remove();
      controls(copy).forEach((control, index) => {
        control.value = controls(last)[index].value;
        control.removeAttribute("aria-invalid");
        control.removeAttribute("aria-describedby");
      });
    }
    renumber(table);
  }

  // Only uniform demand has a lowest and a highest value.
  function showRange(table) {
    const cells = [...table.querySelectorAll('[data-column="low"], [data-column="high"]')];
    const uniform = [...table.querySelectorAll("select")].some((select) => select.value === "uniform");
    const needed = uniform || cells.some((cell) => cell.querySelector("input")?.value);
    for (const cell of cells) cell.hidden = !needed;
  }

  function paste(table, target, block) {
    const body = table.querySelector("tbody");
    const boxes = (row) => controls(row).filter((control) => control.matches("input") && !control.parentElement.hidden);
    const top = target.closest("tr").sectionRowIndex;
    const left = boxes(body.rows[top]).indexOf(target);
    const width = Math.max(...block.map((cells) => cells.length));
    // Spreadsheets often have their weeks across, so a row too long for one line runs down instead.
    if (block.length === 1 && left + width > boxes(body.rows[top]).length) {
      return paste(table, target, block[0].map((cell) => [cell]));
    }
    const fits = top + block.length <= table.dataset.most && left + width <= boxes(body.rows[top]).length;
    table.querySelector("[data-overflow]").hidden = fits;
    if (!fits) return;
    resize(table, Math.max(body.rows.length, top + block.length));
    block.forEach((cells, down) => {
      cells.forEach((text, across) => (boxes(body.rows[top + down])[left + across].value = text.trim()));
    });
  }

  for (const table of document.querySelectorAll(".entries")) {
    const body = table.querySelector("tbody");
    renumber(table);
    showRange(table);
    table.addEventListener("click", ({ target }) => {
      if (target.matches("[data-add-row]")) {
        resize(table, body.rows.length + 1);
        body.lastElementChild.querySelector("input").focus();
      } else if (target.matches("[data-remove-row]")) {
        const row = target.closest("tr");
        (row.nextElementSibling ?? row.previousElementSibling).querySelector("input").focus();
        row.remove();
        renumber(table);
      }
    });
    table.addEventListener("change", ({ target }) => {
      if (target.matches("[data-row-count]")) resize(table, target.valueAsNumber);
      if (!target.matches("select")) return;
      // The weeks of one product share a pattern, so a choice carries on down.
      if (target.name.startsWith("demand-")) {
        for (const row of [...body.rows].slice(target.closest("tr").sectionRowIndex)) row.querySelector("select").value = target.value;
      }
      showRange(table);
    });
  }

  document.addEventListener("paste", (event) => {
    const { target } = event;
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    const table = target.closest("tbody") && target.closest(".entries");
    if (!target.matches("input") || !/[\t\n]/.test(text)) return;
    if (target.matches(".number-list")) {
      event.preventDefault();
      target.value = text.trim().split(/\s*[\t\n]\s*/).join("; ");
    } else if (table) {
      event.preventDefault();
      paste(table, target, text.split(/\r?\n/).map((line) => line.split("\t")));
    }
  });

  // One form holds several sections, and Enter should press the button of the section that it is in.
  document.addEventListener("keydown", (event) => {
    const button = event.target.closest("[data-enter]")?.querySelector('button[name="action"]');
    if (event.key !== "Enter" || !event.target.matches("input") || !button) return;
    event.preventDefault();
    if (event.target.matches("[data-row-count]")) event.target.dispatchEvent(new Event("change", { bubbles: true }));
    else button.click();
  });
})();
